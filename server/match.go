package server

import (
	"net/http"
	"slices"
	"strings"

	"github.com/gorilla/mux"
)

// Routes match by plain comparison. mux's path templates are regular
// expressions, which are slow to compile and to run, and stop at a newline.

// under matches a path and everything below it.
func under(path string) mux.MatcherFunc {
	return func(r *http.Request, _ *mux.RouteMatch) bool {
		rest, ok := strings.CutPrefix(r.URL.Path, path)
		return ok && (rest == "" || rest[0] == '/')
	}
}

func oneOf(paths ...string) mux.MatcherFunc {
	return func(r *http.Request, _ *mux.RouteMatch) bool { return slices.Contains(paths, r.URL.Path) }
}

// dispatch serves by routes, of which one must match every request. Unlike the
// router's own ServeHTTP, it never cleans a path, which may be an object's name
// with "//" or ".." in it, and does not copy the request to attach variables.
func dispatch(routes *mux.Router) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var match mux.RouteMatch
		routes.Match(r, &match)
		match.Handler.ServeHTTP(w, r)
	})
}
