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
	// For a long run: go test -run 'TestCrash$' -timeout 0 -crash.kills 10000 -crash.writes 30 -crash.size 65536
	crashKills  = flag.Int("crash.kills", 0, "how many kills TestCrash makes, however long that takes; it prints its progress")
	crashWrites = flag.Int64("crash.writes", 150, "the most writes that are answered between two kills")
	crashSize   = flag.Int("crash.size", 600<<10, "the most bytes in an object")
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
func TestCrash(t *testing.T) { //nolint:tparallel // Each subtest is one life of the same server.
	t.Parallel()
	run := crashRun{data: filepath.Join(t.TempDir(), "data"), random: rand.New(rand.NewPCG(*crashSeed, 0))}
	for i := range crashWriters {
		run.writers = append(run.writers, newCrashWriter(i, *crashSeed))
	}
	end := time.Now().Add(*crashTime)
	for last := false; !last; {
		if last = run.kills >= crashMinKills && time.Now().After(end); *crashKills > 0 {
			last = run.kills == *crashKills
		}
		// As a subtest, each life of the server gives back its files and connections.
		if !t.Run(fmt.Sprint("after ", run.kills), func(t *testing.T) { run.live(t, last) }) {
			return
		}
	}
	t.Log(&run)
}

// crashRun is what outlasts the kills.
type crashRun struct {
	data    string
	random  *rand.Rand
	writers []*crashWriter
	orphans []string // of the last kill

	kills, orphaned, landed int
}

func (r *crashRun) String() string {
	acknowledged := 0
	for _, w := range r.writers {
		acknowledged += w.acknowledged
	}
	return fmt.Sprintf("seed %d: %d kills, %d writes acknowledged and none lost, %d of %d unanswered writes landed, %d orphans swept",
		*crashSeed, r.kills, acknowledged, r.landed, r.kills*crashWriters, r.orphaned)
}

// live starts the server and checks what the last kill left. Then it kills the server, or at last stops it.
func (r *crashRun) live(t *testing.T, last bool) {
	t.Helper()
	account := crashStart(t, r.data)
	if r.kills == 0 {
		account.createContainers()
	} else {
		r.checkSurvivors(account)
	}
	if *crashKills > 0 && (last || r.kills%100 == 0) {
		fmt.Println(time.Now().Format(time.TimeOnly), r)
	}
	if last {
		account.server.stop()
		if orphans := crashCheck(t, r.data); len(orphans) > 0 {
			t.Errorf("orphans outlived the sweep: %v", orphans)
		}
		return
	}
	account.startCutOffUpload(r.data)
	account.killWhileWriting(r.writers, r.random)
	r.kills++
	if r.orphans = crashCheck(t, r.data); len(r.orphans) == 0 {
		t.Fatal("check names no orphan, though an upload was cut off")
	}
}

func (r *crashRun) checkSurvivors(a crashAccount) {
	a.t.Helper()
	stored := a.readBack()
	for _, w := range r.writers {
		if w.reconcile(a.t, stored) {
			r.landed++
		}
	}
	if len(stored) > 0 {
		a.t.Fatalf("objects that nobody finished writing are there: %v", stored)
	}
	await(a.t, "the sweep", func() bool {
		return !crashHasBlob(a.t, r.data, func(f fs.FileInfo) bool { return slices.Contains(r.orphans, f.Name()) })
	})
	r.orphaned += len(r.orphans)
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
	left.Store(1 + random.Int64N(*crashWrites))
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
