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
	for _, pointer := range []string{"X-Object-Manifest", "X-Symlink-Target", "X-Copy-From"} {
		for name := range r.Header {
			if sameName(name, pointer) {
				return pointer
			}
		}
	}
	return ""
}

func headerPattern(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "-")) }

// sameName compares header names as Swift does, which reads "_" as "-".
func sameName(sent, known string) bool {
	return len(sent) == len(known) && strings.EqualFold(strings.ReplaceAll(sent, "_", "-"), known)
}

// headerRule picks the headers that match a pattern in remove and none in allow.
type headerRule struct{ remove, allow []string }

func (rule headerRule) removes(name string, _ []string) bool {
	return matches(rule.remove, name) && !matches(rule.allow, name)
}

func (rule headerRule) removeFrom(h http.Header) { maps.DeleteFunc(h, rule.removes) }

// without leaves h as it is, and copies it only if there is something to remove.
func (rule headerRule) without(h http.Header) http.Header {
	for name, values := range h {
		if rule.removes(name, values) {
			kept := h.Clone()
			rule.removeFrom(kept)
			return kept
		}
	}
	return h
}

func matches(patterns []string, name string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		if prefix, ok := strings.CutSuffix(pattern, "*"); ok {
			return sameName(name[:min(len(prefix), len(name))], prefix)
		}
		return sameName(name, pattern)
	})
}

// keepOnlyIDs clears what a withdrawn response had put in h.
func keepOnlyIDs(h http.Header) {
	headerRule{remove: []string{"*"}, allow: []string{"x-trans-id", "x-openstack-request-id"}}.removeFrom(h)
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
