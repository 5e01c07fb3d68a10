package mimetype

import (
	"mime"
	"strings"
	"testing"
)

// The answers are those of Python's mimetypes on Debian 12.
func TestGuess(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]string{
		"a.txt":       "text/plain",
		"d/A.HTML":    "text/html",
		"a.js":        "text/javascript",
		"a.mpd":       "application/dash+xml",
		"a..txt":      "text/plain",
		".a.txt":      "text/plain",
		"a.tar.gz":    "application/x-tar",
		"a.TGZ":       "application/x-tar",
		"a.svgz":      "image/svg+xml",
		"a.tar.GZ":    "application/gzip",
		"a.tar.gz.gz": "application/gzip",
		"a.tgz.gz":    "application/x-gtar-compressed",
		"a.json.zst":  "application/zstd",
		"a.gz":        Default,
		"a.yaml":      Default,
		"d/.txt":      Default,
		"..txt":       Default,
		"a.txt/":      Default,
		"a.txt/b":     Default,
		"a.":          Default,
		"":            Default,
	} {
		if got := Guess(name); got != want {
			t.Errorf("Guess(%q) = %s, want %s", name, got, want)
		}
	}
}

func TestEveryLineOfTheTableCounts(t *testing.T) {
	t.Parallel()
	for line := range strings.Lines(table) {
		want, extensions, _ := strings.Cut(strings.TrimSpace(line), " ")
		if _, _, err := mime.ParseMediaType(want); err != nil || extensions == "" {
			t.Errorf("line %q: %v", line, err)
		}
		for ext := range strings.FieldsSeq(extensions) {
			// Behind a compression suffix, no extension has a special meaning.
			if got := Guess("a." + ext + ".gz"); got != want {
				t.Errorf(".%s gives %s, want %s", ext, got, want)
			}
		}
	}
}
