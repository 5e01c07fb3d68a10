package servertest_test

import (
	"crypto"
	"fmt"
	"net/http"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/server"
	"github.com/objstore/objstore/server/servertest"
)

// fakeT stands in for a test, where there is none or where it is the fixture's use of one that is tested.
type fakeT struct {
	testing.TB
	cleanups []func()
	failed   bool
	log      string
}

func (t *fakeT) Helper()                           {}
func (t *fakeT) Cleanup(f func())                  { t.cleanups = append(t.cleanups, f) }
func (t *fakeT) Failed() bool                      { return t.failed }
func (t *fakeT) Logf(format string, args ...any)   { t.log += fmt.Sprintf(format, args...) + "\n" }
func (t *fakeT) Errorf(format string, args ...any) { t.Fatalf(format, args...) }
func (t *fakeT) Fatalf(format string, args ...any) { panic(fmt.Sprintf(format, args...)) }

func (t *fakeT) end() {
	for _, cleanup := range slices.Backward(t.cleanups) {
		cleanup()
	}
}

func status(t *testing.T, url string) int {
	t.Helper()
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	response, err := client.Get(url)
	if err != nil {
		t.Error(err)
		return 0
	}
	defer response.Body.Close()
	return response.StatusCode
}

// ourGoroutines returns the stacks of the goroutines that are in a server's code.
func ourGoroutines() []string {
	buffer := make([]byte, 16<<20)
	stacks := strings.Split(string(buffer[:runtime.Stack(buffer, true)]), "\n\n")
	return slices.DeleteFunc(stacks, func(stack string) bool {
		return strings.Contains(stack, "testing.tRunner") || !strings.Contains(stack, "/objstore/") && !strings.Contains(stack, "net/http.(*conn)")
	})
}

func TestHundredsInParallelLeaveNothing(t *testing.T) {
	temp := t.TempDir()
	t.Setenv("TMPDIR", temp)
	const servers = 200
	var running, all sync.WaitGroup
	running.Add(servers)
	for i := range servers {
		all.Go(func() {
			inner := new(fakeT)
			defer inner.end()
			s := servertest.New(inner)
			s.Put("c/o", fmt.Append(nil, i))
			running.Done()
			running.Wait()
			if got := string(s.Get("c/o")); got != fmt.Sprint(i) || status(t, s.TempURL("GET", "c/o", time.Hour)) != http.StatusOK {
				t.Errorf("server %d holds %q, or refused its link", i, got)
			}
		})
	}
	all.Wait()
	if files, err := os.ReadDir(temp); err != nil || len(files) > 0 {
		t.Errorf("files left: %v, %v", files, err)
	}
	// A goroutine that has said that it is done still has to return.
	for deadline := time.Now().Add(30 * time.Second); len(ourGoroutines()) > 0; runtime.Gosched() {
		if time.Now().After(deadline) {
			t.Fatalf("goroutines left:\n%s", strings.Join(ourGoroutines(), "\n\n"))
		}
	}
}

func TestOnlyAFailedTestShowsRefusals(t *testing.T) {
	t.Parallel()
	for _, failed := range []bool{false, true} {
		inner := &fakeT{failed: failed}
		s := servertest.New(inner)
		status(t, s.TempURL("PUT", "c/o", time.Hour))
		inner.end()
		if shown := strings.Contains(inner.log, "it was signed for PUT"); shown != failed {
			t.Errorf("failed: %t, and the log is %q", failed, inner.log)
		}
	}
}

func TestHelpersAreNotTheCodeUnderTest(t *testing.T) {
	t.Parallel()
	s := servertest.New(t)
	s.AddFault(servertest.Fault{Status: http.StatusServiceUnavailable})
	s.Advance(1000 * time.Hour) // past every token
	s.Put("c/a b?", nil)
	link := s.TempURL("GET", "c/a b?", time.Hour)
	if got := status(t, link); got != http.StatusServiceUnavailable {
		t.Errorf("got %d, want the fault", got)
	}
	s.ClearFaults()
	if got, requests := status(t, link), s.Requests(); got != http.StatusOK || len(requests) != 2 {
		t.Errorf("got %d, and the journal has %v", got, requests)
	}
}

func TestOwnUsersAndDigests(t *testing.T) {
	t.Parallel()
	s := servertest.New(t, servertest.WithConfig(func(cfg *server.Config) {
		cfg.Users, cfg.Digests = []auth.User{{Account: "shop", Name: "app", Key: "k"}}, []crypto.Hash{crypto.SHA512}
	}))
	s.Put("c/o", nil)
	if s.User != "shop:app" || s.StorageURL != s.URL+"/v1/AUTH_shop" || status(t, s.TempURL("GET", "c/o", time.Hour)) != http.StatusOK {
		t.Errorf("the server is %s at %s, or refused its link", s.User, s.StorageURL)
	}
}

func TestMisuseFailsTheTestWithAReason(t *testing.T) {
	t.Parallel()
	for want, misuse := range map[string]func(*servertest.Server){
		"got 404: no such container": func(s *servertest.Server) { s.Get("c/o") },
		`as "container/object"`:      func(s *servertest.Server) { s.Put("o", nil) },
		"the fault has no effect":    func(s *servertest.Server) { s.AddFault(servertest.Fault{Method: "GET"}) },
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			inner := new(fakeT)
			defer inner.end()
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
					t.Errorf("the test failed with %q", got)
				}
			}()
			misuse(servertest.New(inner))
		})
	}
}

func BenchmarkNew(b *testing.B) {
	for b.Loop() {
		inner := new(fakeT)
		servertest.New(inner)
		inner.end()
	}
}
