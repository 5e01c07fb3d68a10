package integration

import (
	"bytes"
	"flag"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

var (
	crashSeed = flag.Uint64("crash.seed", 1, "seed of TestCrash's writes and kills")
	crashTime = flag.Duration("crash.time", 12*time.Second, "how long TestCrash goes on killing")
)

const (
	crashWriters = 6
	// crashMinKills are made however slow the machine is.
	crashMinKills = 3
	// crashCutOffSize is what the cut-off upload sends: far more than any writer's object.
	crashCutOffSize = 2 << 20
)

// TestCrash kills the server again and again while it writes. The seed fixes
// what is drawn; how the writers interleave is up to the machine.
func TestCrash(t *testing.T) {
	t.Parallel()
	data := filepath.Join(t.TempDir(), "data")
	random := rand.New(rand.NewPCG(*crashSeed, 0))
	writers := make([]*crashWriter, crashWriters)
	for i := range writers {
		writers[i] = newCrashWriter(i, *crashSeed)
	}
	account := crashStart(t, data)
	account.createContainers()

	var kills, orphaned, landed int
	for end := time.Now().Add(*crashTime); kills < crashMinKills || time.Now().Before(end); kills++ {
		account.startCutOffUpload(data)
		account.killWhileWriting(writers, random)
		orphans := crashCheck(t, data)
		if len(orphans) == 0 {
			t.Fatal("check names no orphan, though an upload was cut off")
		}
		orphaned += len(orphans)

		account = crashStart(t, data)
		stored := account.readBack()
		for _, w := range writers {
			if w.reconcile(t, stored) {
				landed++
			}
		}
		if len(stored) > 0 {
			t.Fatalf("objects that nobody finished writing are there: %v", stored)
		}
		await(t, "the sweep", func() bool {
			return !crashHasBlob(t, data, func(f fs.FileInfo) bool { return slices.Contains(orphans, f.Name()) })
		})
	}

	account.server.stop()
	if orphans := crashCheck(t, data); len(orphans) > 0 {
		t.Errorf("orphans outlived the sweep: %v", orphans)
	}
	acknowledged := 0
	for _, w := range writers {
		acknowledged += w.acknowledged
	}
	t.Logf("seed %d: %d kills, %d writes acknowledged, %d of %d unanswered writes landed, %d orphans swept",
		*crashSeed, kills, acknowledged, landed, kills*crashWriters, orphaned)
}

// crashAccount is the owner's account on one run of the server.
type crashAccount struct {
	t          *testing.T
	server     *process
	url, token string
}

func crashStart(t *testing.T, data string) crashAccount {
	t.Helper()
	a := crashAccount{t: t, server: serve(t, "--data", data)}
	a.token, a.url = a.server.login("test:tester", "testing")
	return a
}

func (a crashAccount) fetch(method, path string, header ...string) response {
	a.t.Helper()
	return fetch(a.t, method, a.url+path, nil, append(header, "X-Auth-Token", a.token)...)
}

func (a crashAccount) createContainers() {
	a.t.Helper()
	for _, r := range []response{
		a.fetch(http.MethodPut, "/"+crashPlain),
		a.fetch(http.MethodPut, "/"+crashVersioned, "X-Versions-Enabled", "true"),
		a.fetch(http.MethodPut, "/"+crashArchive),
		a.fetch(http.MethodPut, "/"+crashStacked, "X-Versions-Location", crashArchive),
	} {
		if r.status != http.StatusCreated {
			a.t.Fatalf("creating a container got %d: %s", r.status, r.body)
		}
	}
}

// startCutOffUpload leaves half an upload on the disk, so that every kill makes an orphan.
func (a crashAccount) startCutOffUpload(data string) {
	a.t.Helper()
	target, err := url.Parse(a.url + crashCutOff().path())
	if err != nil {
		a.t.Fatal(err)
	}
	conn, err := net.Dial("tcp", target.Host)
	if err != nil {
		a.t.Fatal(err)
	}
	a.t.Cleanup(func() { conn.Close() })
	_, err = fmt.Fprintf(conn, "PUT %s HTTP/1.1\r\nHost: %s\r\nX-Auth-Token: %s\r\nContent-Length: %d\r\n\r\n%s",
		target.Path, target.Host, a.token, 2*crashCutOffSize, bytes.Repeat([]byte("x"), crashCutOffSize))
	if err != nil {
		a.t.Fatal(err)
	}
	await(a.t, "the upload to reach the disk", func() bool {
		return crashHasBlob(a.t, data, func(f fs.FileInfo) bool { return f.Size() >= crashCutOffSize/2 })
	})
}

// killWhileWriting counts answers before it kills, so that a slow machine tests as much as a fast one.
func (a crashAccount) killWhileWriting(writers []*crashWriter, random *rand.Rand) {
	a.t.Helper()
	var (
		running sync.WaitGroup
		left    atomic.Int64
		killed  atomic.Bool
	)
	left.Store(1 + random.Int64N(150))
	// Without the delay, every kill would come just after a commit.
	delay := time.Duration(random.Int64N(int64(5 * time.Millisecond)))
	due := make(chan struct{})
	kill := sync.OnceFunc(func() { time.AfterFunc(delay, func() { close(due) }) })
	for _, w := range writers {
		running.Go(func() {
			defer kill()
			err := w.writeUntilCutOff(a, func() {
				if left.Add(-1) == 0 {
					kill()
				}
			})
			if err != nil && !killed.Load() {
				a.t.Errorf("a writer stopped before the kill: %v", err)
			}
		})
	}
	<-due
	killed.Store(true)
	a.server.kill()
	if running.Wait(); a.t.Failed() {
		a.t.FailNow()
	}
}

// crashCheck runs "objstore check", which must find no damage, and returns the orphans that it names.
func crashCheck(t *testing.T, data string) (orphans []string) {
	t.Helper()
	report := output(t, command(t, binary, "check", "--data", data))
	for _, match := range regexp.MustCompile(`(?m)^orphan: blob (\S+)`).FindAllStringSubmatch(report, -1) {
		orphans = append(orphans, match[1])
	}
	if !strings.Contains(report, fmt.Sprintf("faults: 0, orphans: %d\n", len(orphans))) {
		t.Fatalf("check's totals do not fit its %d orphans:\n%s", len(orphans), report)
	}
	for _, id := range orphans {
		if !crashHasBlob(t, data, func(f fs.FileInfo) bool { return f.Name() == id }) {
			t.Fatalf("orphan %s is no file in the data folder", id)
		}
	}
	return orphans
}

// crashHasBlob reports whether a blob's file matches. The server may be removing files meanwhile.
func crashHasBlob(t *testing.T, data string, match func(fs.FileInfo) bool) bool {
	t.Helper()
	folder := os.DirFS(data)
	names, err := fs.Glob(folder, "blobs/*/*")
	if err != nil {
		t.Fatal(err)
	}
	return slices.ContainsFunc(names, func(name string) bool {
		info, err := fs.Stat(folder, name)
		return err == nil && match(info)
	})
}
