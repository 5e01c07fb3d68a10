package integration

import (
	"bytes"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// fileHolding returns the file under dir whose whole content is text.
func fileHolding(t *testing.T, dir, text string) (found string) {
	t.Helper()
	err := filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(path)
		if string(data) == text {
			found = path
		}
		return err
	})
	if err != nil || found == "" {
		t.Fatalf("no file holds the object (%v)", err)
	}
	return found
}

func TestCheckNamesWhatIsWrong(t *testing.T) {
	t.Parallel()
	text := noise(100_000)
	for name, c := range map[string]struct {
		harm func(blob string) error
		code int
		want []string
	}{
		"nothing":        {func(string) error { return nil }, 0, []string{"objects: 2, bytes: 100004, faults: 0, orphans: 0"}},
		"a changed byte": {func(blob string) error { return os.WriteFile(blob, []byte("?"+text[1:]), 0o600) }, 1, []string{"damaged:", "victim", "MD5", "faults: 1"}},
		"a short file":   {func(blob string) error { return os.Truncate(blob, 10) }, 1, []string{"damaged:", "victim", "faults: 1"}},
		"a missing file": {os.Remove, 1, []string{"damaged:", "victim", "missing", "faults: 1"}},
		"an orphan": {
			func(blob string) error {
				return os.Link(blob, filepath.Join(filepath.Dir(blob), "00000000"+filepath.Base(blob)[8:]))
			},
			0, []string{"orphan: blob 00000000-", "faults: 0, orphans: 1"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			data := t.TempDir()
			p := serve(t, "--data", data, "--container", "c")
			p.putObject("/c/victim", text)
			p.putObject("/c/bystander", "text")
			p.stop()
			if err := c.harm(fileHolding(t, data, text)); err != nil {
				t.Fatal(err)
			}
			got := runToEnd(t, command(t, binary, "check", "--data", data))
			expectSame(t, "the exit code", got.code, c.code)
			expectParts(t, got.stdout, c.want...)
			expectSame(t, "blame on the other object", strings.Contains(got.stdout, "bystander"), false)
		})
	}
}

func TestRepairIsTheWayBackFromDamage(t *testing.T) {
	t.Parallel()
	data := t.TempDir()
	p := serve(t, "--data", data, "--container", "c")
	p.putObject("/c/victim", "lost text")
	p.putObject("/c/bystander", "kept text")
	runToEnd(t, command(t, binary, "check", "--repair", "--data", data)).expectComplaint(t, 1, "stop the server first")
	p.stop()
	file := filepath.Join(data, "metadata.db")
	image, err := os.ReadFile(file)
	if err == nil {
		err = os.WriteFile(file, bytes.ReplaceAll(image, []byte("victim"), []byte("victiM")), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	expectParts(t, runToEnd(t, command(t, binary, "check", "--data", data)).stderr, "objstore check --repair")

	expectParts(t, output(t, command(t, binary, "check", "--repair", "--data", data)), `gave up "/v1/AUTH_test/c/victiM"`, "objects: 1, bytes: 9, blobs set aside: 1")
	expectParts(t, fileHolding(t, data, "lost text"), "set-aside")
	expectParts(t, output(t, command(t, binary, "check", "--data", data)), "faults: 0, orphans: 0")
	token, url := serve(t, "--data", data).login("test:tester", "testing")
	expectSame(t, "the listing", fetch(t, http.MethodGet, url+"/c", nil, "X-Auth-Token", token).body, "bystander\n")
}

func TestAServerWhoseFolderIsGoneSaysSo(t *testing.T) {
	t.Parallel()
	data := filepath.Join(t.TempDir(), "data")
	p := serve(t, "--data", data, "--container", "c")
	token, url := p.login("test:tester", "testing")
	if err := os.Rename(data, data+".moved"); err != nil {
		t.Skip(err)
	}
	expectSame(t, "the health check", fetch(t, http.MethodGet, p.url+"/healthcheck", nil).status, http.StatusServiceUnavailable)
	expectSame(t, "a PUT", fetch(t, http.MethodPut, url+"/c/o", strings.NewReader("text"), "X-Auth-Token", token).status, http.StatusServiceUnavailable)
	p.stop()
	expectParts(t, p.log(), "the data folder is gone or was replaced")
}

func TestTheNextStartSweepsTheFolderOfAKilledServer(t *testing.T) {
	t.Parallel()
	temp := t.TempDir()
	run := func(script string) {
		cmd := command(t, binary, "exec", "--", need(t, "sh"), "-c", script)
		cmd.Env = append(cmd.Env, "TMPDIR="+temp)
		runToEnd(t, cmd)
	}
	folders := func() int {
		entries, _ := os.ReadDir(temp)
		return len(entries)
	}
	run("kill -9 $PPID")
	expectSame(t, "the folders after a kill", folders(), 1)
	run("true")
	expectSame(t, "the folders after the next run", folders(), 0)
}
