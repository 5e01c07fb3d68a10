// Package console serves the web console: plain HTML, CSS and ES modules, built
// into the binary. The page is an ordinary client of the Swift and control APIs,
// so this package holds no state and grants no right.
//
// In assets/js, api talks to the server, ui has the parts that views share, and
// views has a file for each page or dialog.
package console

import (
	"cmp"
	"embed"
	"net/http"
	"path"
	"strconv"
	"strings"

	"github.com/objstore/objstore/internal/fixture/control"
	"github.com/objstore/objstore/internal/wire"
)

//go:embed assets
var assets embed.FS

// policy matters because uploaded pages share the console's origin. So do
// uploaded scripts, which 'self' would admit: with no Trusted Types policy, the
// page cannot turn any string into markup or into a script's address.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// Routes serves the console at [control.Prefix]. Whatever the method, it
// answers 404 for a path below that which is not one of its files.
func Routes(site Site) wire.Routes {
	return wire.Routes{wire.Under(strings.TrimSuffix(control.Prefix, "/"), http.HandlerFunc(site.serve))}
}

// Greet sends a browser that opens the root to the console, and leaves other clients to next.
func Greet(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodGet && strings.Contains(r.Header.Get("Accept"), "text/html") {
			http.Redirect(w, r, control.Prefix, http.StatusFound)
		} else {
			next.ServeHTTP(w, r)
		}
	})
}

// IsRefresh reports whether r is a read by which a page keeps itself up to date. The user
// did not ask for it, so it should use up none of their faults, and no room in their journal.
func IsRefresh(r *http.Request) bool {
	mark := r.Header["X-Trans-Id-Extra"]
	return len(mark) == 1 && mark[0] == "console-refresh" && (r.Method == http.MethodGet || r.Method == http.MethodHead)
}

func (s Site) serve(w http.ResponseWriter, r *http.Request) {
	h := w.Header()
	h.Set("Content-Security-Policy", policy)
	h.Set("Cross-Origin-Opener-Policy", "same-origin")
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Referrer-Policy", "no-referrer")
	h.Set("Cache-Control", "no-cache")
	if r.URL.Path+"/" == control.Prefix {
		http.Redirect(w, r, control.Prefix, http.StatusFound)
		return
	}
	name := cmp.Or(strings.TrimPrefix(r.URL.Path, control.Prefix), "index.html")
	body, err := s.file(name)
	switch {
	case err != nil:
		control.NotFound(w, r)
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		h.Set("Allow", "GET, HEAD")
		http.Error(w, "the console's files can only be read", http.StatusMethodNotAllowed)
	default:
		h.Set("Content-Type", contentType(name))
		h.Set("Content-Length", strconv.Itoa(len(body)))
		_, _ = w.Write(body) // The client is gone if this fails.
	}
}

func (s Site) file(name string) ([]byte, error) {
	if name == siteFile {
		return s.document()
	}
	return assets.ReadFile("assets/" + name)
}

// contentType does not ask package mime, whose answers differ between machines:
// browsers refuse a module of the wrong type.
func contentType(name string) string {
	switch path.Ext(name) {
	case ".html":
		return "text/html; charset=utf-8"
	case ".css":
		return "text/css; charset=utf-8"
	case ".js":
		return "text/javascript; charset=utf-8"
	case ".json":
		return "application/json"
	case ".svg":
		return "image/svg+xml"
	}
	return "application/octet-stream"
}
