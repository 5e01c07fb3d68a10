package main

import (
	"crypto"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/objstore/objstore/internal/signing"
)

func TestSignersKeepAPrefixAndDoNotSignIt(t *testing.T) {
	t.Parallel()
	run := func(args ...string) string {
		t.Helper()
		got := invoke(t, nil, args...)
		if got.code != 0 {
			t.Fatalf("%q gave %+v", args, got)
		}
		return got.stdout
	}
	const host, until = "http://host", "2100-01-01"
	for _, prefix := range []string{"/object", "/a%20b/c"} {
		for _, path := range []string{"/v1/AUTH_a/c/x/v1/o", "/swift/v1/c/o"} {
			link := run("tempurl", "GET", until, host+prefix+path, "key")
			if want := host + prefix + run("tempurl", "GET", until, path, "key"); link != want {
				t.Errorf("the link is %q, want %q", link, want)
			}
			if got := run("explain", link, "--key", "key"); got != "good for GET and HEAD\n" {
				t.Errorf("explain says %q of %s", got, link)
			}
			form := func(url string) string { return run("form-signature", "--html", url, "", "1", "1", until, "key") }
			if got, want := form(host+prefix+path), strings.Replace(form(host+path), host, host+prefix, 1); got != want {
				t.Errorf("the form is %q, want %q", got, want)
			}
		}
	}
}

func TestExplainNamesMistakes(t *testing.T) {
	t.Parallel()
	link := func(method, signedPath string) string {
		return "?temp_url_expires=4000000000&temp_url_sig=" + signing.Sign(crypto.SHA256, "key", method+"\n4000000000\n"+signedPath).Hex()
	}
	for _, tc := range []struct {
		url  string
		code int
		want string
	}{
		{"http://host/any/where/v1/a/c/o" + link("GET", "/any/where/v1/a/c/o"), 1, `the prefix "/any/where", but must be signed from /v1`},
		{"http://host/object/v1/a/c/o" + link("GET", "http://host/object/v1/a/c/o"), 1, "the host was included"},
		{"http://host/object/v1/a/c/x%2fo" + link("GET", "/v1/a/c/x%2fo"), 1, "URL-encoded"},
		{"/v1/a/c/o" + link("PUT", "/c/o"), 1, "the account is missing"},
		{"/v1/a/c/o" + strings.Replace(link("GET", "/v1/a/c/o"), "&", ";", 1), 1, "a semicolon"},
		{"/v1/a/c/o#1" + link("GET", "/v1/a/c/o#1"), 1, "%23"},
		{"/v1/a/c/50%off" + link("GET", "/v1/a/c/50%off"), 0, "good for GET"},
		{"/v1/a/c/o" + link("PUT", "/v1/a/c/o") + "&multipart-manifest=put", 0, "but links drop multipart-manifest"},
	} {
		if got := invoke(t, nil, "explain", tc.url, "--key", "key"); got.code != tc.code || !strings.Contains(got.stdout, tc.want) {
			t.Errorf("explain %s gave %+v, want %q", tc.url, got, tc.want)
		}
	}
}

func TestSlashSwiftMayBeAPrefix(t *testing.T) {
	t.Parallel()
	link := invoke(t, nil, split("tempurl --dialect swift GET 2100-01-01 /swift/v1/a/c/o key")...).stdout
	if want := "/swift" + invoke(t, nil, split("tempurl GET 2100-01-01 /v1/a/c/o key")...).stdout; link != want {
		t.Errorf("the link is %q, want %q", link, want)
	}
	if got := invoke(t, nil, "explain", link, "--key", "key", "--dialect", "swift"); got.code != 0 {
		t.Errorf("explain gave %+v", got)
	}
}

func TestExplainJudgesLikeACluster(t *testing.T) {
	t.Parallel()
	link := invoke(t, nil, split("tempurl GET 2100-01-01 /v1/a/c/o key")...).stdout
	for document, want := range map[string]string{
		`{"swift": {"version": "2.13.1"}, "tempurl": {}}`:                   "refused: signed with SHA-256, but this cluster is Swift 2.13.1",
		`{"swift": {"version": "2.20.0"}}`:                                  "refused: this cluster has no tempurl filter",
		`{"swift": {"version": "2.20.0"}, "tempurl": {"methods": ["GET"]}}`: "good for GET\n",
	} {
		file := filepath.Join(t.TempDir(), "info.json")
		if err := os.WriteFile(file, []byte(document), 0o600); err != nil {
			t.Fatal(err)
		}
		if got := invoke(t, nil, "explain", link, "--key", "key", "--like", file); !strings.HasPrefix(got.stdout, want) {
			t.Errorf("like %s, explain gave %+v, want %q", document, got, want)
		}
	}
}
