package linkrules

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/objstore/objstore/auth"
)

// IsRead reports whether r is a GET or a HEAD.
func IsRead(r *http.Request) bool { return r.Method == http.MethodGet || r.Method == http.MethodHead }

// Incomplete returns the refusal of a link that lost the parameter missing on its way.
func Incomplete(r *http.Request, missing string) error {
	if strings.Contains(r.URL.RawQuery, "&amp;") {
		return auth.Refuse(auth.Malformed, `the query has "&amp;" in place of "&": the link is still HTML-escaped`)
	}
	return auth.Refuse(auth.Malformed, `%s is missing; in a shell, quote the link so that "&" does not end it`, missing)
}

// CheckPointers returns the name of a header by which a write would point at another object, and its refusal.
func CheckPointers(r *http.Request) (header string, err error) {
	if IsRead(r) {
		return "", nil
	}
	for _, pointer := range []string{"X-Object-Manifest", "X-Symlink-Target", "X-Copy-From"} {
		for name := range r.Header {
			if sameName(name, pointer) {
				return pointer, auth.Refuse(auth.Forbidden, "a link cannot write with the header %s, which would let it read other objects", pointer)
			}
		}
	}
	return "", nil
}

// sameName compares header names as Swift does, which reads "_" as "-".
func sameName(sent, known string) bool {
	return len(sent) == len(known) && strings.EqualFold(strings.ReplaceAll(sent, "_", "-"), known)
}

// HeaderRule picks the headers that match a pattern in Remove and none in Allow.
// A pattern has no "_", and may end in "*".
type HeaderRule struct{ Remove, Allow []string }

func (rule HeaderRule) removes(name string, _ []string) bool {
	return matches(rule.Remove, name) && !matches(rule.Allow, name)
}

// RemoveFrom deletes from h the headers that the rule picks.
func (rule HeaderRule) RemoveFrom(h http.Header) { maps.DeleteFunc(h, rule.removes) }

// Without leaves h as it is, and copies it only if there is something to remove.
func (rule HeaderRule) Without(h http.Header) http.Header {
	for name, values := range h {
		if rule.removes(name, values) {
			kept := h.Clone()
			rule.RemoveFrom(kept)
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
