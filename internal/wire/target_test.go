package wire_test

import (
	"context"
	"net"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/objstore/objstore/internal/wire"
)

func TestParseTarget(t *testing.T) {
	t.Parallel()
	for path, want := range map[string][4]string{
		"/v1":             {"v1"},
		"/v1/":            {"v1"},
		"/v1/a/":          {"v1", "a"},
		"/v1.0/a/c":       {"v1.0", "a", "c"},
		"/v1/a/c/":        {"v1", "a", "c"},
		"/v1/a/c//o":      {"v1", "a", "c", "/o"},
		"/v1/a/c/x/../y/": {"v1", "a", "c", "x/../y/"},
		"/v1/a/c/%2F\n":   {"v1", "a", "c", "%2F\n"},
		"":                {},
		"/":               {},
		"v1/a":            {},
		"//a":             {},
		"/v1//c":          {},
		"/v1/a//o":        {},
	} {
		got, ok := wire.ParseTarget(path)
		if parts := [4]string{got.Version, got.Account, got.Container, got.Object}; parts != want || ok != (want[0] != "") {
			t.Errorf("ParseTarget(%q) = %q, %t, want %q", path, parts, ok, want)
		}
	}
}

func TestKnownVersion(t *testing.T) {
	t.Parallel()
	for version, want := range map[string]bool{"v1": true, "v1.0": true, "V1": false, "v2": false, "": false} {
		if got := (wire.Target{Version: version}).KnownVersion(); got != want {
			t.Errorf("version %q is known: %t", version, got)
		}
	}
}

func TestBaseURL(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct{ url, host, public, want string }{
		"the request's host":    {"http://x/", "swift:8080", "", "http://swift:8080"},
		"default port":          {"http://x/", "[::1]:80", "", "http://[::1]"},
		"default port with TLS": {"https://x/", "swift:443", "", "https://swift"},
		"port 80 with TLS":      {"https://x/", "swift:80", "", "https://swift:80"},
		"HTTP/1.0 with no host": {"http://x/", "", "", "http://192.0.2.7:81"},
		"public URL":            {"http://x/", "swift", "https://example.org/s/", "https://example.org/s"},
	} {
		local := context.WithValue(t.Context(), http.LocalAddrContextKey, &net.TCPAddr{IP: net.IPv4(192, 0, 2, 7), Port: 81})
		r := httptest.NewRequestWithContext(local, http.MethodGet, tc.url, nil)
		r.Host = tc.host
		if got := wire.BaseURL(r, tc.public); got != tc.want {
			t.Errorf("%s: got %s, want %s", name, got, tc.want)
		}
	}
}
