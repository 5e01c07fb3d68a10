package integration

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
)

// binary is the path of the objstore that TestMain built.
var binary string

func TestMain(m *testing.M) {
	code, err := buildAndRun(m)
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
	}
	os.Exit(code)
}

func buildAndRun(m *testing.M) (int, error) {
	dir, err := os.MkdirTemp("", "objstore-integration-")
	if err != nil {
		return 1, err
	}
	defer os.RemoveAll(dir)
	build := exec.Command("go", "build", "-o", dir+string(filepath.Separator), "../cmd/objstore")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := build.CombinedOutput(); err != nil {
		return 1, fmt.Errorf("building objstore: %w\n%s", err, out)
	}
	if binary, err = exec.LookPath(filepath.Join(dir, "objstore")); err != nil {
		return 1, err
	}
	return m.Run(), nil
}

// missing skips a test for want of something, or fails it where skips are not allowed.
func missing(tb testing.TB, what string) {
	tb.Helper()
	if os.Getenv("OBJSTORE_TEST_NO_SKIP") != "" {
		tb.Fatalf("%s is not installed", what)
	}
	tb.Skipf("%s is not installed", what)
}

// need returns the path of the first of these programs that is installed.
func need(tb testing.TB, names ...string) string {
	tb.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	missing(tb, strings.Join(names, " or "))
	return ""
}

// cleanEnv returns the environment without what could steer objstore or a client elsewhere.
func cleanEnv() []string {
	return slices.DeleteFunc(os.Environ(), func(assignment string) bool {
		prefix, _, _ := strings.Cut(strings.ToUpper(assignment), "_")
		return slices.Contains([]string{"OS", "ST", "SWIFT", "OBJSTORE", "RCLONE", "RESTIC", "HTTP", "HTTPS", "ALL"}, prefix)
	})
}

// process is a running "objstore serve".
type process struct {
	url string
	// env is what it printed for clients, as NAME=VALUE.
	env []string

	t    testing.TB
	cmd  *exec.Cmd
	logs lockedBuffer
}

// serve starts a server on a free port, and stops it when the test ends. The
// flags must include --data or --ephemeral.
func serve(tb testing.TB, flags ...string) *process {
	tb.Helper()
	p := &process{t: tb, cmd: exec.Command(binary, append([]string{"serve", "--listen", "127.0.0.1:0"}, flags...)...)}
	p.cmd.Env, p.cmd.Stderr = append(cleanEnv(), "TMPDIR="+tb.TempDir()), &p.logs
	stdout, err := p.cmd.StdoutPipe()
	if err == nil {
		err = p.cmd.Start()
	}
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() {
		if p.kill(); tb.Failed() {
			log := p.log()
			tb.Logf("the end of the server's log:\n%s", log[max(0, len(log)-4000):])
		}
	})
	for lines := bufio.NewScanner(stdout); p.url == "" && lines.Scan(); {
		assignment, ok := strings.CutPrefix(lines.Text(), "export ")
		if !ok {
			continue
		}
		p.env = append(p.env, assignment)
		if url, ok := strings.CutPrefix(assignment, "OBJSTORE_URL="); ok {
			p.url = url
		}
	}
	if p.url == "" {
		tb.Fatal("the server did not start")
	}
	return p
}

// stop sends SIGTERM, and expects a clean exit.
func (p *process) stop() {
	p.t.Helper()
	if err := p.cmd.Process.Signal(syscall.SIGTERM); err != nil {
		p.t.Fatal(err)
	}
	if err := p.cmd.Wait(); err != nil {
		p.t.Fatalf("the server did not stop cleanly: %v", err)
	}
}

// kill is kill -9. It does nothing to a server that has ended.
func (p *process) kill() {
	if p.cmd.ProcessState == nil {
		_ = p.cmd.Process.Kill()
		_ = p.cmd.Wait()
	}
}

// log returns what the server has written to stderr. It is complete once the server has ended.
func (p *process) log() string { return p.logs.String() }

// command returns a program with the server's variables, in a folder of its own that is also its home.
func (p *process) command(program string, args ...string) *exec.Cmd {
	p.t.Helper()
	cmd := command(p.t, program, args...)
	cmd.Env = append(cmd.Env, p.env...)
	return cmd
}

// swift runs the swift CLI against the server in dir, and returns its stdout.
func (p *process) swift(dir string, args ...string) string {
	p.t.Helper()
	cmd := p.command("swift", args...)
	cmd.Dir = dir
	return output(p.t, cmd)
}

// login returns a token and the storage URL.
func (p *process) login(user, key string) (token, storageURL string) {
	p.t.Helper()
	r := fetch(p.t, http.MethodGet, p.url+"/auth/v1.0", nil, "X-Auth-User", user, "X-Auth-Key", key)
	if r.status/100 != 2 {
		p.t.Fatalf("login as %s got %d", user, r.status)
	}
	return r.header.Get("X-Auth-Token"), r.header.Get("X-Storage-Url")
}

// command returns an installed program with a clean environment, in a folder of its own that is also its home.
func command(tb testing.TB, program string, args ...string) *exec.Cmd {
	tb.Helper()
	cmd := exec.CommandContext(tb.Context(), need(tb, program), args...)
	cmd.Dir = tb.TempDir()
	cmd.Env = append(cleanEnv(), "HOME="+cmd.Dir, "LC_ALL=C.UTF-8")
	return cmd
}

// output runs a command that must succeed, and returns its stdout.
func output(tb testing.TB, cmd *exec.Cmd) string {
	tb.Helper()
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		tb.Fatalf("%s: %v\n%s%s", cmd, err, out, &stderr)
	}
	return string(out)
}

type response struct {
	status int
	header http.Header
	body   string
}

// fetch sends one request. The header is names and values in turn.
func fetch(tb testing.TB, method, url string, body io.Reader, header ...string) response {
	tb.Helper()
	request, err := http.NewRequestWithContext(tb.Context(), method, url, body)
	if err != nil {
		tb.Fatal(err)
	}
	for pair := range slices.Chunk(header, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	answer, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		tb.Fatal(err)
	}
	defer answer.Body.Close()
	text, err := io.ReadAll(answer.Body)
	if err != nil {
		tb.Fatal(err)
	}
	return response{answer.StatusCode, answer.Header, string(text)}
}

type lockedBuffer struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.Write(p)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.String()
}
