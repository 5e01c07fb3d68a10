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
