package radosgw_test

import (
	"cmp"
	"crypto"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"github.com/objstore/objstore/server"
)

// form is an upload of "data". Each field that is left zero is right.
type form struct {
	path, signedPath, key, redirect, size, expires string
	digest                                         crypto.Hash
	base64                                         bool
	files                                          []string
}

func (s *site) submit(f form, header ...string) answer {
	s.t.Helper()
	path, size, expires := cmp.Or(f.path, s.path("up-")), cmp.Or(f.size, "4"), cmp.Or(f.expires, s.expires)
	sum := mac(cmp.Or(f.digest, crypto.SHA1), cmp.Or(f.key, key), cmp.Or(f.signedPath, path), f.redirect, size, "1", expires)
	signature := hex.EncodeToString(sum)
	if f.base64 {
		signature = "sha1:" + base64.StdEncoding.EncodeToString(sum)
	}
	var body strings.Builder
	const part = "--B\r\nContent-Disposition: form-data; name=%q%s\r\n\r\n%s\r\n"
	for _, field := range [][2]string{{"redirect", f.redirect}, {"max_file_size", size}, {"max_file_count", "1"}, {"expires", expires}, {"signature", signature}} {
		fmt.Fprintf(&body, part, field[0], "", field[1])
	}
	if f.files == nil {
		f.files = []string{"file"}
	}
	for _, name := range f.files {
		fmt.Fprintf(&body, part, name, `; filename="`+name+`"`+"\r\nContent-Type: text/plain", "data")
	}
	return s.send("POST", path, body.String()+"--B--\r\n", append(header, "Content-Type", "multipart/form-data; boundary=B")...)
}

func TestForms(t *testing.T) {
	eachLayout(t, func(_ *testing.T, s *site) {
		const invalid, back = "FormPost: Invalid Signature", "/v1/app/done?a=b"
		for name, c := range map[string]struct {
			form
			status       int
			body, reason string
			stored       string
		}{
			"first key":            {form{}, 200, "", "", "up-file"},
			"second key":           {form{key: key2}, 200, "", "", "up-file"},
			"no prefix":            {form{path: s.container()}, 200, "", "", "file"},
			"path signed as sent":  {form{path: s.path("a%20b")}, 200, "", "", "a bfile"},
			"path signed decoded":  {form{path: s.path("a%20b"), signedPath: s.path("a b")}, 401, invalid, "signed decoded", ""},
			"path without /swift":  {form{signedPath: short(s.path("up-"))}, 401, invalid, `from "/swift" on`, ""},
			"Swift's path":         {form{signedPath: "/v1/AUTH_test/" + s.name + "/up-"}, 401, invalid, `from "/swift" on`, ""},
			"another key":          {form{key: "other"}, 401, invalid, "another key", ""},
			"container key":        {form{key: containerKey}, 401, invalid, "signed with a container key", ""},
			"SHA-256":              {form{digest: crypto.SHA256}, 401, invalid, "SHA-256, which radosgw refuses", ""},
			"SHA-512":              {form{digest: crypto.SHA512}, 401, invalid, "SHA-512, which radosgw refuses", ""},
			"base64":               {form{base64: true}, 401, invalid, "base64", ""},
			"expired":              {form{expires: "1500000000"}, 401, "FormPost: Form Expired", "expired", ""},
			"too large":            {form{size: "3"}, 400, "", "allows 3 bytes", ""},
			"redirect":             {form{redirect: back}, 303, "", "", "up-file"},
			"redirect, mis-signed": {form{redirect: back, key: "other"}, 303, "", "another key", ""},
			"redirect, expired":    {form{redirect: back, expires: "1500000000"}, 303, "", "expired", ""},
			"redirect, too large":  {form{redirect: back, size: "3"}, 303, "", "allows 3 bytes", ""},
		} {
			s.run(name, func(s *site) {
				s.submit(c.form).is(c.status).says(c.body).has("Location", c.redirect).because(c.reason)
				if c.stored != "" {
					s.own("DELETE", escape(s.path(c.stored)), "").is(204)
				}
				s.own("GET", s.container()+"?marker=obj", "").is(204)
			})
		}
	})
}

func TestFormsWithoutRadosgwsBugs(t *testing.T) {
	t.Parallel()
	for _, inURL := range []bool{false, true} {
		s := start(t, func(cfg *server.Config) { cfg.AccountInURL = inURL })
		s.submit(form{files: []string{"1", "2"}}).is(400).because("the form allows 1")
		s.own("GET", s.path("up-1"), "").is(200).says("data")
		s.send("GET", s.path("up-1"), "").is(401)
		s.own("GET", s.path("up-2"), "").is(404)
	}
}

func TestFormsAndTheirContainers(t *testing.T) {
	t.Parallel()
	for _, inURL := range []bool{false, true} {
		s := start(t, func(cfg *server.Config) { cfg.AccountInURL = inURL })
		s.own("POST", s.container(), "", "X-Container-Meta-Access-Control-Allow-Origin", "*").is(204)
		s.submit(form{}, "Origin", "http://app.test").is(200).has("Access-Control-Allow-Origin", "*")
		s.submit(form{path: "/swift/v1" + s.account + "/missing/"}).is(404).says("NoSuchBucket")

		s.own("POST", "/swift/v1"+s.account, "", "X-Remove-Account-Meta-Temp-URL-Key", "x", "X-Remove-Account-Meta-Temp-URL-Key-2", "x").is(204)
		s.submit(form{key: containerKey}).is(401).because("only the container has a key")
		s.own("POST", s.container(), "", "X-Remove-Container-Meta-Temp-URL-Key", "x").is(204)
		s.submit(form{}).is(401).has("X-Objstore-Reason", "no key is set: give the account an X-Account-Meta-Temp-URL-Key")
	}
}
