package console

import (
	"io/fs"
	"net/http"
	"net/http/httptest"
	"path"
	"regexp"
	"strings"
	"testing"
)

func request(method, target string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	Routes(Site{}).ServeHTTP(w, httptest.NewRequest(method, target, nil))
	return w
}

func TestHandler(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, method, target string
		status               int
		header, value        string
	}{
		{"the page", "GET", "/_objstore/", 200, "Content-Type", "text/html; charset=utf-8"},
		{"a module", "GET", "/_objstore/js/main.js", 200, "Content-Type", "text/javascript; charset=utf-8"},
		{"a style sheet", "HEAD", "/_objstore/css/theme.css", 200, "Content-Type", "text/css; charset=utf-8"},
		{"the icon", "GET", "/_objstore/icon.svg", 200, "Content-Type", "image/svg+xml"},
		{"no slash", "GET", "/_objstore", 302, "Location", "/_objstore/"},
		{"a write", "PUT", "/_objstore/index.html", 405, "Allow", "GET, HEAD"},
		{"a control path", "POST", "/_objstore/reset", 404, "Allow", ""},
		{"a folder", "GET", "/_objstore/js", 404, "Location", ""},
		{"a way out", "GET", "/_objstore/../console.go", 404, "Location", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			w := request(c.method, c.target)
			if got := w.Header().Get(c.header); w.Code != c.status || got != c.value {
				t.Errorf("got %d with %s %q, want %d with %q", w.Code, c.header, got, c.status, c.value)
			}
			csp := w.Header().Get("Content-Security-Policy")
			if !strings.Contains(csp, "default-src 'none'") || !strings.Contains(csp, "frame-ancestors 'none'") || strings.Contains(csp, "unsafe") {
				t.Errorf("the policy is not strict: %q", csp)
			}
			if got := w.Header().Get("Cross-Origin-Opener-Policy"); got != "same-origin" {
				t.Errorf("the opener policy is %q", got)
			}
		})
	}
}

// There is no build step to notice a file that is missing, or that nothing loads.
func TestThePageLoadsExactlyTheAssets(t *testing.T) {
	t.Parallel()
	reference := regexp.MustCompile(`(?m)^(?:import .* from '|\s*<(?:link|script) .*(?:href|src)=")([^'"]+)`)
	loaded := map[string]bool{}
	var load func(name string)
	load = func(name string) {
		if loaded[name] {
			return
		}
		loaded[name] = true
		w := request(http.MethodGet, "/_objstore/"+name)
		if w.Code != http.StatusOK {
			t.Errorf("%s got %d", name, w.Code)
		}
		for _, match := range reference.FindAllStringSubmatch(w.Body.String(), -1) {
			load(path.Join(path.Dir(name), match[1]))
		}
	}
	load("index.html")

	err := fs.WalkDir(assets, "assets", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !loaded[strings.TrimPrefix(name, "assets/")] {
			t.Errorf("nothing loads %s", name)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
