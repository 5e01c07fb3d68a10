package integration

import (
	"bytes"
	"errors"
	"io/fs"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

// fileTree is the text of files, by their paths with slashes.
type fileTree map[string]string

// awkwardFiles have the names and sizes that clients and servers disagree over.
func awkwardFiles() fileTree {
	return fileTree{
		"plain.txt": "hello\n", "empty": "", "deep/er/a b+c.txt": "space and plus",
		"100%25 #?&=;.txt": "reserved", "Vidéo/日本語.bin": noise(70_000),
	}
}

// noise returns bytes that do not compress or repeat, and are the same in each run.
func noise(size int) string {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data) // It cannot fail.
	return string(data)
}

// write puts the files in a new folder, and returns that.
func (files fileTree) write(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// expectIn checks that dir has these files and no others.
func (files fileTree) expectIn(t *testing.T, dir string) {
	t.Helper()
	got := fileTree{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, name))
		got[name] = string(data)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(files, got); diff != "" {
		t.Errorf("the files (-want +got):\n%.2000s", diff)
	}
}

// ending is how a command ended.
type ending struct {
	code           int
	stdout, stderr string
}

// runToEnd runs a command that may fail.
func runToEnd(t *testing.T, cmd *exec.Cmd) ending {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return ending{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

// expectComplaint checks that objstore failed with one line, which has all of parts.
func (e ending) expectComplaint(t *testing.T, code int, parts ...string) {
	t.Helper()
	if e.code != code || e.stdout != "" || strings.Count(e.stderr, "\n") != 1 {
		t.Errorf("got %+v, want exit code %d and one line on stderr", e, code)
	}
	expectParts(t, e.stderr, parts...)
}

func expectParts(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}

func expectSame[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s (-want +got):\n%.2000s", what, cmp.Diff(want, got, cmp.AllowUnexported(ending{})))
	}
}

func expectEmptyFolder(t *testing.T, dir string) {
	t.Helper()
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("the folder has %v (%v), want nothing", left, err)
	}
}

// printed runs a subcommand that must succeed, and returns its stdout without the last newline.
func printed(t *testing.T, args ...string) string {
	t.Helper()
	return strings.TrimSuffix(output(t, command(t, binary, args...)), "\n")
}

// curlOK runs curl, which must get a status below 400, and returns its stdout.
func curlOK(t *testing.T, args ...string) string {
	t.Helper()
	return output(t, command(t, "curl", append([]string{"--silent", "--show-error", "--fail", "--globoff"}, args...)...))
}

// asOwner sends a request for a path in the account of test:tester.
func (p *process) asOwner(method, path, body string, header ...string) response {
	p.t.Helper()
	token, storageURL := p.login("test:tester", "testing")
	return fetch(p.t, method, storageURL+path, strings.NewReader(body), append(header, "X-Auth-Token", token)...)
}

// putObject stores "/container/object" in the account of test:tester.
func (p *process) putObject(path, body string, header ...string) {
	p.t.Helper()
	if r := p.asOwner(http.MethodPut, path, body, header...); r.status != http.StatusCreated {
		p.t.Fatalf("PUT %s got %d: %s", path, r.status, r.body)
	}
}

// postControl sends JSON to an endpoint of the control API.
func (p *process) postControl(endpoint, body string) {
	p.t.Helper()
	token, _ := p.login("admin:admin", "admin")
	if r := fetch(p.t, http.MethodPost, p.url+"/_objstore/"+endpoint, strings.NewReader(body), "X-Auth-Token", token); r.status/100 != 2 {
		p.t.Fatalf("POST %s got %d: %s", endpoint, r.status, r.body)
	}
}

// variable returns one of the variables that the server printed.
func (p *process) variable(name string) string {
	p.t.Helper()
	for _, assignment := range p.env {
		if value, ok := strings.CutPrefix(assignment, name+"="); ok {
			return value
		}
	}
	p.t.Fatalf("the server printed no %s", name)
	return ""
}

// await polls, since another process gives no sign of its background work.
func await(t *testing.T, what string, done func() bool) {
	t.Helper()
	tick, timeout := time.NewTicker(2*time.Millisecond), time.After(time.Minute)
	defer tick.Stop()
	for !done() {
		select {
		case <-tick.C:
		case <-timeout:
			t.Fatalf("waited a minute for %s", what)
		}
	}
}
