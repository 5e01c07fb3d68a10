package tempurl

import (
	"maps"
	"net/http"
	"path"
	"slices"
	"strings"

	"github.com/objstore/objstore/internal/pytext"
)

// pointerHeader returns the header, if any, by which a write would point at another object.
func pointerHeader(r *http.Request) string {
	if isRead(r) {
		return ""
	}
	for _, name := range []string{"X-Object-Manifest", "X-Symlink-Target", "X-Copy-From"} {
		if _, ok := r.Header[name]; ok {
			return name
		}
	}
	return ""
}

func headerPattern(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "-")) }

func removeHeaders(h http.Header, remove, allow []string) {
	maps.DeleteFunc(h, func(name string, _ []string) bool { return matches(remove, name) && !matches(allow, name) })
}

func matches(patterns []string, name string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		if prefix, ok := strings.CutSuffix(pattern, "*"); ok {
			return strings.EqualFold(prefix, name[:min(len(prefix), len(name))])
		}
		return strings.EqualFold(pattern, name)
	})
}

// keepOnlyIDs clears what a withdrawn response had put in h.
func keepOnlyIDs(h http.Header) {
	removeHeaders(h, []string{"*"}, []string{"x-trans-id", "x-openstack-request-id"})
}

// disposition returns the Content-Disposition of a download. The URL's wishes
// come first, then the one stored with the object, then the object's base name.
func (u *use) disposition(stored string) string {
	switch inline := u.inline || u.listing; {
	case inline && u.filename == "":
		return "inline"
	case inline:
		return named("inline", u.filename)
	case u.filename != "":
		return named("attachment", u.filename)
	case stored != "":
		return stored
	}
	return named("attachment", path.Base(u.target.Object))
}

func named(kind, filename string) string {
	return kind + `; filename="` + pytext.QuoteExcept(filename, " /") + `"; filename*=UTF-8''` + pytext.Quote(filename)
}
