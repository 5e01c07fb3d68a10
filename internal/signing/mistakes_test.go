package signing_test

import (
	"crypto"
	"math"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/signing"
)

func TestMismatchNamesTheMistake(t *testing.T) {
	t.Parallel()
	r := httptest.NewRequest(http.MethodGet, "http://swift:8080/v1/a/c/d%2fx%20y=z", nil)
	text := func(path string) string { return "GET\n" + path }
	for signed, want := range map[string]string{
		"GET\n/v1/a/c/d/x%20y%3Dz":                  "signed URL-encoded",
		"GET\n/v1/a/c/d/x%20y=z":                    "signed URL-encoded",
		"GET\n/v1/a/c/d/x+y%3Dz":                    "signed URL-encoded",
		"GET\n/v1/a/c/d%2fx%20y=z":                  "signed URL-encoded",
		"GET\nhttp://swift:8080/v1/a/c/d/x y=z":     "the host was included",
		"GET\nhttps://swift:8080/v1/a/c/d/x y=z":    "the host was included",
		"GET\nswift:8080/v1/a/c/d/x y=z":            "the host was included",
		"GET\nhttp://swift:8080/v1/a/c/d/x%20y%3Dz": "first slash, and the path was signed URL-encoded",
		"GET\n/v1/a/c/d/x y=z/":                     "the signed path has a trailing slash",
		"GET\nv1/a/c/d/x y=z":                       "lacks its leading slash",
		"GET\n/a/c/d/x y=z":                         `lacks its leading "/v1"`,
		"GET\n/v1/a/c/d/x y=z\n":                    "ends in a newline",
		`GET\n/v1/a/c/d/x y=z`:                      "a backslash",
		"GET\r\n/v1/a/c/d/x y=z":                    "CRLF",
		"anything else":                             "another key, or over other text",
	} {
		t.Run(signed, func(t *testing.T) {
			t.Parallel()
			err := signing.Sign(crypto.SHA1, "k2", signed).Mismatch(text(r.URL.Path), []string{"k1", "k2"}, signing.PathMistakes(r, r.URL.Path, text))
			wantRefusal(t, err, auth.Mismatch, want)
			wantRefusal(t, err, auth.Mismatch, `; the text to sign is "GET\n/v1/a/c/d/x y=z"`)
		})
	}
}

func TestCheckExpiry(t *testing.T) {
	t.Parallel()
	const expires = 1_700_000_000
	for name, tc := range map[string]struct {
		expires int64
		late    time.Duration
		want    string
	}{
		"before":           {expires, -time.Nanosecond, ""},
		"on the dot":       {expires, 0, ""},
		"the end of time":  {math.MaxInt64, 0, ""},
		"just after":       {expires, time.Nanosecond, "the link expired 0s ago"},
		"long after":       {expires, 90 * time.Minute, "the link expired 1h30m0s ago, at 2023-11-14T22:13:20Z"},
		"seconds from now": {3600, 0, "its expiry is 3600, but must be a Unix time"},
		"negative":         {math.MinInt64, 0, "expired long ago"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			err := signing.CheckExpiry("link", tc.expires, time.Unix(expires, 0).Add(tc.late))
			if tc.want != "" {
				wantRefusal(t, err, auth.Expired, tc.want)
			} else if err != nil {
				t.Errorf("got %v, want no refusal", err)
			}
		})
	}
}

func TestCheckKeys(t *testing.T) {
	t.Parallel()
	for _, none := range []auth.Keys{{}, {Account: []string{""}, Container: []string{""}}} {
		wantRefusal(t, signing.CheckKeys(none, "AUTH_a", "c"), auth.NoKey, `give account "AUTH_a" an X-Account-Meta-Temp-URL-Key, or container "c"`)
	}
	for _, one := range []auth.Keys{{Account: []string{"", "k"}}, {Container: []string{"k"}}} {
		if err := signing.CheckKeys(one, "AUTH_a", "c"); err != nil {
			t.Errorf("CheckKeys(%v) = %v", one, err)
		}
	}
}
