package wire

import (
	"net/http"
	"strings"
)

// Route leads some request paths to a handler.
type Route struct {
	path    string
	below   bool
	handler http.Handler
}

// At routes one path.
func At(path string, h http.Handler) Route { return Route{path, false, h} }

// Under routes a path and everything below it. The empty path stands for every request.
func Under(path string, h http.Handler) Route { return Route{path, true, h} }

// Routes serves each request by the longest route that matches, and the last
// of those. There must be one. Unlike http.ServeMux it never cleans a path, because an object's
// name may hold "//" or "..".
type Routes []Route

func (routes Routes) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var best Route
	for _, route := range routes {
		if len(route.path) >= len(best.path) && route.matches(r.URL.Path) {
			best = route
		}
	}
	best.handler.ServeHTTP(w, r)
}

func (route Route) matches(path string) bool {
	rest, ok := strings.CutPrefix(path, route.path)
	return ok && (rest == "" || route.below && (rest[0] == '/' || route.path == ""))
}
