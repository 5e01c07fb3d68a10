package integration

import (
	"net/http"
	"os"
	"path/filepath"
	"testing"
)

func TestSeedIsThereAtOnceAndOverwritesNothingLater(t *testing.T) {
	t.Parallel()
	seed := fileTree{"site/index.html": "first", "site/img/a b é.png": "image", ".git/HEAD": "passed over"}.write(t)
	flags := []string{"--data", t.TempDir(), "--seed", seed, "--container", "uploads", "--temp-url-key", "key"}
	p := serve(t, flags...)
	image := fetch(t, http.MethodGet, p.url+printed(t, "tempurl", "GET", "1h", "/v1/AUTH_test/site/img/a b é.png", "key"), nil)
	expectSame(t, "the image", image.header.Get("Content-Type")+" "+image.body, "image/png image")
	expectSame(t, "the containers", p.asOwner(http.MethodGet, "", "").body, "site\nuploads\n")
	p.putObject("/site/index.html", "edited")
	p.asOwner(http.MethodPost, "/uploads", "", "X-Container-Meta-Colour", "blue")
	p.stop()

	if err := os.WriteFile(filepath.Join(seed, "site", "new.txt"), []byte("new"), 0o600); err != nil {
		t.Fatal(err)
	}
	p = serve(t, flags...)
	expectSame(t, "the edited object", p.asOwner(http.MethodGet, "/site/index.html", "").body, "edited")
	expectSame(t, "the new object", p.asOwner(http.MethodGet, "/site/new.txt", "").body, "new")
	expectSame(t, "the metadata", p.asOwner(http.MethodHead, "/uploads", "").header.Get("X-Container-Meta-Colour"), "blue")
}

func TestSeedNamesAFileThatCannotBeAnObject(t *testing.T) {
	t.Parallel()
	for name, create := range map[string]func(path string) error{
		"loose.txt":  func(path string) error { return os.WriteFile(path, nil, 0o600) },
		"c/dangling": func(path string) error { return os.Symlink("nowhere", path) },
		"c/loop":     func(path string) error { return os.Symlink(".", path) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			seed := fileTree{"c/good": "text"}.write(t)
			if err := create(filepath.Join(seed, name)); err != nil {
				t.Fatal(err)
			}
			cmd, temp := execCommand(t, "--seed", seed, "--", binary, "version")
			runToEnd(t, cmd).expectComplaint(t, 1, `"`+name+`"`)
			expectEmptyFolder(t, temp)
		})
	}
}
