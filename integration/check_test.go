package integration

import (
	"io/fs"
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
