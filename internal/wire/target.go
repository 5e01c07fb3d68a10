// Package wire holds the HTTP conventions that Swift's filters and handlers
// share: how paths, queries and flags are read, how requests are routed, and how
// errors are written and explained.
package wire

import (
	"net"
	"net/http"
	"strings"
)

// AccountPrefix starts the name of a user's account in a URL, as in "AUTH_test".
const AccountPrefix = "AUTH_"

// Target is what a request path names. The parts are decoded, and trailing ones may be empty.
type Target struct {
	Version, Account, Container, Object string
}

// ParseTarget splits a decoded path. It cleans nothing: all that follows the
// container's slash is the object's name. An empty part before another slash
// makes the path invalid.
func ParseTarget(path string) (t Target, ok bool) {
	rest, more := strings.CutPrefix(path, "/")
	if !more {
		return Target{}, false
	}
	for _, part := range [...]*string{&t.Version, &t.Account, &t.Container} {
		*part, rest, more = strings.Cut(rest, "/")
		if !more {
			return t, t.Version != ""
		}
		if *part == "" {
			return Target{}, false
		}
	}
	t.Object = rest
	return t, true
}

// KnownVersion reports whether the path starts with a version of the API that Swift serves.
func (t Target) KnownVersion() bool { return t.Version == "v1" || t.Version == "v1.0" }

// BaseURL returns the scheme and host by which clients reach the server:
// public if it is set, and otherwise the ones that r itself used.
func BaseURL(r *http.Request, public string) string {
	if public != "" {
		return strings.TrimRight(public, "/")
	}
	host := r.Host
	if local, ok := r.Context().Value(http.LocalAddrContextKey).(net.Addr); ok && host == "" {
		host = local.String()
	}
	if r.TLS != nil {
		return "https://" + strings.TrimSuffix(host, ":443")
	}
	return "http://" + strings.TrimSuffix(host, ":80")
}
