package tempurl_test

import (
	"crypto"
	"net/http"
	"strings"
	"testing"

	"github.com/objstore/objstore/tempurl"
)

func TestLinksLackWhatIsNewerThanTheVersion(t *testing.T) {
	t.Parallel()
	sign := func(key string, link tempurl.Link) string {
		link.Method, link.Path, link.Expires = http.MethodGet, object, expiry()
		target, err := link.Sign(key)
		if err != nil {
			t.Fatal(err)
		}
		return target
	}
	const inBase64 = object + "?temp_url_expires=1700000600&temp_url_sig=sha1:DoaN38h8W5mAfyvsuM7WOiiYZYE="
	for _, tc := range []struct{ before, since, target, feature string }{
		{"2.2.2", "2.3.0", sign(keys().Container[0], tempurl.Link{Digest: crypto.SHA1}), "container keys came in 2.3"},
		{"2.11.0", "2.12.0", sign(accountKey, tempurl.Link{Digest: crypto.SHA1, Prefix: true}), "prefix links came in 2.12"},
		{"2.12.0", "2.13.1", sign(accountKey, tempurl.Link{Digest: crypto.SHA1, ISO8601: true}), "ISO 8601 came in 2.13"},
		{"2.13.1", "2.17.0", sign(accountKey, tempurl.Link{}), "SHA-256, by SHA-512 or in base64 came in 2.17"},
		{"2.16.0", "2.17.0", sign(accountKey, tempurl.Link{Digest: crypto.SHA512}), "signed with SHA-512"},
		{"2.16.0", "2.17.0", inBase64, "the signature is in base64"},
		{"2.18.0", "2.19.0.dev3", sign(accountKey, tempurl.Link{IPRange: "192.0.2.0/24"}), "IP ranges came in 2.19"},
	} {
		old := serve(t, keys(), tempurl.Config{Version: tc.before}, request("GET", tc.target), nil)
		if old.Code != http.StatusUnauthorized || !strings.Contains(old.reason.Error(), "Swift "+tc.before) || !strings.Contains(old.reason.Error(), tc.feature) {
			t.Errorf("%s gives %d, %v, want 401 with %q", tc.before, old.Code, old.reason, tc.feature)
		}
		if e := serve(t, keys(), tempurl.Config{Version: tc.since}, request("GET", tc.target), nil); e.Code != http.StatusOK {
			t.Errorf("%s gives %d, %v", tc.since, e.Code, e.reason)
		}
	}

	// An old Swift does not know these parameters, so it does not enforce them either.
	plain := sign(accountKey, tempurl.Link{Digest: crypto.SHA1})
	if e := serve(t, keys(), tempurl.Config{Version: "2.2.0"}, request("GET", plain+"&temp_url_prefix=x&temp_url_ip_range=198.51.100.1"), nil); e.Code != http.StatusOK {
		t.Errorf("unknown parameters give %d, %v", e.Code, e.reason)
	}
	if e := serve(t, keys(), tempurl.Config{Version: "2.13.1", Digests: []crypto.Hash{crypto.SHA256}}, request("GET", link("GET")), nil); e.Code != http.StatusOK {
		t.Errorf("a digest that was asked for gives %d, %v", e.Code, e.reason)
	}
}
