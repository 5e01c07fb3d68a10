package agile

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/objstore/objstore/auth"
)

func TestEveryCall(t *testing.T) {
	t.Parallel()
	for name, way := range map[string]func(*fixture) credentials{
		"by token":                 func(f *fixture) credentials { return f.login().on },
		"by unencoded signature":   func(f *fixture) credentials { return f.signer(strings.Clone) },
		"by URL-encoded signature": func(f *fixture) credentials { return f.signer(url.QueryEscape) },
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			as, in := way(f), headers{"Directory": "/my docs/é"}

			if got := f.send(as(mkdir("/my docs/é"))).ok().body; got != `{"message":"success","code":0}`+"\n" {
				t.Errorf("/post/directory answered %q", got)
			}
			f.send(as(raw(in.with("Basename", "a+b 100%.txt").with("Checksum", sum("raw")), "raw"))).ok().
				has(headers{"Path": "/test/my docs/é/a+b 100%.txt", "Size": "3", "Checksum": sum("raw")})
			f.send(as(formOf(nil, file("form.txt", "form"), field("directory", "/my docs/é")))).ok().
				has(headers{"Path": "/test/my docs/é/form.txt", "Size": "4", "Checksum": sum("form")})

			created := f.send(as(create(in.with("Basename", "big")))).ok()
			created.has(headers{"Path": "/test/my docs/é/big", "Meta": "content_type=None mtime=0"})
			id := created.get("Multipart")
			f.send(as(piece(id, "2", "two"))).ok().has(headers{"Size": "3", "Checksum": sum("two")})
			f.send(as(piece(id, "1", "one "))).ok()
			f.send(as(complete(id))).ok().has(headers{"Parts": "2", "Multipart": id})

			f.wantNames("my docs/", "my docs/é/", "my docs/é/a+b 100%.txt", "my docs/é/big", "my docs/é/form.txt")
			f.wantFile("my docs/é/a+b 100%.txt", "raw")
			f.wantFile("my docs/é/form.txt", "form")
			f.wantFile("my docs/é/big", "one two")
		})
	}
}

func TestEveryCallNeedsAnOwner(t *testing.T) {
	t.Parallel()
	for _, path := range []string{"/post/directory", "/post/file", "/post/raw", "/multipart/create", "/multipart/piece", "/multipart/complete"} {
		t.Run(path, func(t *testing.T) {
			f := newFixture(t)
			q := request{path: path, headers: headers{"Directory": "/d", "Recursive": "true"}, body: "x"}
			f.send(q).want(http.StatusUnauthorized, -10001)
			f.wantRefusal(f.send(token("stale").on(q)), auth.BadToken, "unknown")
			f.wantRefusal(f.send(f.loginAs("test:tester3", "testing3").on(q)), auth.Forbidden, "only owners")
			f.wantRefusal(f.send(keyPair{f.newKeyPair().Access, "wrong"}.sign(q, start)), auth.Mismatch, "HMAC")
			f.wantNames()
		})
	}
}

func TestAccountsAreApart(t *testing.T) {
	f := newFixture(t)
	f.send(f.loginAs("test2:tester2", "testing2").on(raw(headers{"Basename": "a"}, "x"))).ok().has(headers{"Path": "/test2/a"})
	f.wantNames()
}

func TestMethods(t *testing.T) {
	t.Parallel()
	for _, tc := range []struct {
		method, path string
		status       int
		allow        string
		origin       string
	}{
		{http.MethodGet, "/post/directory", 200, "", "*"},
		{http.MethodGet, "/account/login", 200, "", ""},
		{http.MethodGet, "/post/raw", 405, "POST, OPTIONS", "*"},
		{http.MethodPut, "/multipart/create", 405, "GET, POST, OPTIONS", "*"},
		{http.MethodOptions, "/post/file", 200, "POST, OPTIONS", "*"},
		{http.MethodGet, "/jsonrpc", 405, "POST, OPTIONS", ""},
		{http.MethodPost, "/post/other", 404, "", ""},
	} {
		t.Run(tc.method+tc.path, func(t *testing.T) {
			f := newFixture(t)
			r := f.build(f.login().on(request{path: tc.path, headers: ownerLogin().with("Directory", "/d")}))
			r.Method = tc.method
			got := f.do(r)
			if got.status != tc.status || got.header.Get("Allow") != tc.allow || got.header.Get("Access-Control-Allow-Origin") != tc.origin {
				t.Errorf("got %d with %v", got.status, got.header)
			}
		})
	}
}
