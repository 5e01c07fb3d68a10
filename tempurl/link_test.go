package tempurl_test

import (
	"crypto"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/tempurl"
)

// The first link is the one in the configuration reference. The signatures of
// the others are what the manuals' Python gives, and then "swift tempurl".
func TestSignAgreesWithOtherSigners(t *testing.T) {
	t.Parallel()
	manual := func(path string, expires int64) tempurl.Link {
		return tempurl.Link{Method: "GET", Path: path, Expires: time.Unix(expires, 0), Digest: crypto.SHA1}
	}
	for name, tc := range map[string]struct {
		link       tempurl.Link
		key, query string
	}{
		"swift-temp-url script": {
			manual("/v1/AUTH_account/container/object", 1374497657), "mykey",
			"temp_url_sig=5c4cc8886f36a9d0919d708ade98bf0cc71c9e91&temp_url_expires=1374497657",
		},
		"configuration reference": {
			manual("/v1/AUTH_a422b2-91f3-2f46-74b7-d7c9e8958f5d30/container/object", 1323479485), "mykey",
			"temp_url_sig=8d63b1dbfb76b524313aeca6dc70e35f34a16372&temp_url_expires=1323479485",
		},
		"key set with swift post": {
			manual("/v1/AUTH_account/container/object", 1323479485), "b3968d0207b54ece87cccc06515a89d4",
			"temp_url_sig=0b790d68e688cac1bda78d98f5424fd47dd25c21&temp_url_expires=1323479485",
		},
		"API guide": {
			manual("/v1/my_account/container/object", 1390852007), "MYKEY",
			"temp_url_sig=651f516f2aaf00e43df139536a08ae38d49b34ca&temp_url_expires=1390852007",
		},
		"API guide's script": {
			manual("/v1/my_account/container/object", 1374497657), "MYKEY",
			"temp_url_sig=0b2ee5c3937fc95b162e6a27a1bfe53460d340a1&temp_url_expires=1374497657",
		},
		"defaults": {
			tempurl.Link{Method: "get", Path: object, Expires: expiry()}, "k",
			"temp_url_sig=f284c00087a6d169d3f1541460435954ea7e8d50d44fa3a4ff6cac8fa7c791fb&temp_url_expires=1700000600",
		},
		"prefix": {
			tempurl.Link{Method: "PUT", Path: "/v1/AUTH_test/c/d/", Expires: expiry(), Prefix: true, Digest: crypto.SHA1}, "k",
			"temp_url_sig=e84982a36c78559b0994cef714b6f5f28db4c4ba&temp_url_expires=1700000600&temp_url_prefix=d/",
		},
		"IP range and date": {
			tempurl.Link{Method: "GET", Path: object, Expires: expiry(), IPRange: "192.0.2.0/24", ISO8601: true}, "k",
			"temp_url_sig=e04c0d5b82882a979ce59f14d42fc560fa1b735ca54e6ffd8df82c20c7dbc6ca" +
				"&temp_url_expires=2023-11-14T22:23:20Z&temp_url_ip_range=192.0.2.0/24",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			want := tc.link.Path + "?" + tc.query
			if got, err := tc.link.Sign(tc.key); err != nil || got != want {
				t.Errorf("Sign = %s, %v\nwant %s", got, err, want)
			}
			f := newFilter(t, auth.Keys{Account: []string{tc.key}}, tempurl.Config{Now: func() time.Time { return tc.link.Expires }})
			if _, err := f.Verify(request(strings.ToUpper(tc.link.Method), want)); err != nil {
				t.Errorf("Verify = %v", err)
			}
		})
	}
}

func TestSignRefusesALinkThatCannotWork(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct {
		edit func(*tempurl.Link)
		key  string
		want string
	}{
		"a whole URL":          {func(l *tempurl.Link) { l.Path = "http://example.com" + object }, "k", "must be /v1/ACCOUNT"},
		"no object":            {func(l *tempurl.Link) { l.Path = "/v1/a/c/" }, "k", "must be /v1/ACCOUNT"},
		"only slashes":         {func(l *tempurl.Link) { l.Path = "/v1/a/c//" }, "k", "must be /v1/ACCOUNT"},
		"prefix with no slash": {func(l *tempurl.Link) { l.Path, l.Prefix = "/v1/a/c", true }, "k", "container's slash"},
		"no method":            {func(l *tempurl.Link) { l.Method = "" }, "k", "a method and a key"},
		"no key":               {func(*tempurl.Link) {}, "", "a method and a key"},
		"MD5":                  {func(l *tempurl.Link) { l.Digest = crypto.MD5 }, "k", "not supported"},
		"host bits":            {func(l *tempurl.Link) { l.IPRange = "192.0.2.1/24" }, "k", "no host bits"},
		"a five-digit year":    {func(l *tempurl.Link) { l.Expires, l.ISO8601 = time.Unix(1e12, 0), true }, "k", "four-digit year"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l := tempurl.Link{Method: http.MethodGet, Path: object, Expires: expiry()}
			tc.edit(&l)
			if got, err := l.Sign(tc.key); err == nil || !strings.Contains(err.Error(), tc.want) {
				t.Errorf("Sign = %q, %v, want an error with %q", got, err, tc.want)
			}
		})
	}
}

// FuzzSignedLink checks that whatever Sign returns is a URL that the filter
// serves, and that it works with no other key, method or object, nor too late.
func FuzzSignedLink(f *testing.F) {
	f.Add("o", "key", "", int64(1_700_000_600), uint8(0))
	f.Add("a b+%2F?#\n/v1/é", "MiXed é", "a\"\r\n&b", int64(1e12), uint8(0b1111_0001))
	f.Add("", "k", "x", int64(0), uint8(0b0000_0111))
	f.Fuzz(func(t *testing.T, name, key, filename string, expires int64, flags uint8) {
		l := tempurl.Link{
			Method: http.MethodGet, Path: "/v1/AUTH_test/c/" + name, Expires: time.Unix(expires>>1, 0), Filename: filename,
			Prefix: flags&1 != 0, ISO8601: flags&2 != 0, Inline: flags&4 != 0,
			IPRange: []string{"", "192.0.2.0/24"}[flags>>3&1],
			Digest:  []crypto.Hash{0, crypto.SHA1, crypto.SHA256, crypto.SHA512}[flags>>4&3],
		}
		link, err := l.Sign(key)
		if err != nil {
			return
		}
		path, query, _ := strings.Cut(link, "?")
		if l.Prefix {
			path += "more"
		}
		try := func(method, path, key string, now time.Time) *exchange {
			return serve(t, auth.Keys{Container: []string{key}}, tempurl.Config{Now: func() time.Time { return now }}, request(method, path+"?"+query), nil)
		}
		good := try("GET", path, key, l.Expires)
		if good.reached == nil {
			t.Fatalf("%s was refused: %v", link, good.reason)
		}
		if d := good.Header().Get("Content-Disposition"); strings.ContainsAny(d, "\r\n\\") || strings.Count(d, `"`) > 2 {
			t.Fatalf("Content-Disposition = %q", d)
		}
		for what, bad := range map[string]*exchange{
			"method":    try("PUT", path, key, l.Expires),
			"container": try("GET", strings.Replace(path, "/c/", "/d/", 1), key, l.Expires),
			"key":       try("GET", path, key+"x", l.Expires),
			"time":      try("GET", path, key, l.Expires.Add(time.Nanosecond)),
		} {
			if bad.reached != nil || bad.Code != http.StatusUnauthorized {
				t.Fatalf("%s got %d with another %s", link, bad.Code, what)
			}
		}
	})
}
