package server_test

import (
	"crypto"
	"strings"
	"testing"

	"github.com/objstore/objstore/server"
)

func TestWarningsOfLinks(t *testing.T) {
	t.Parallel()
	c := start(t)
	c.put("c/o", "x", "X-Object-Meta-Mtime: 1")
	visitor := c.nobody()
	for query, want := range map[string]string{
		"&version-id=1":                    "the current version",
		"&multipart-manifest=get":          "links drop the parameter multipart-manifest",
		"&part-number=1":                   "links drop the parameter part-number",
		"&symlink=get":                     "links drop the parameter symlink",
		"&response-content-disposition=a":  "S3's",
		"&temp_url_filename=a":             "must be spelled filename",
		"&amp;filename=a":                  "must be spelled filename",
		"&inline=false":                    "whatever its value",
		"&filename=a&filename=b":           "filename twice",
		"&temp_url_ip_range=":              "every address",
		"&temp_url_iprange=192.0.2.0%2F24": "must be spelled temp_url_ip_range",
	} {
		visitor.do(link("GET", "c/o") + query).is(200).says("x").explains(want)
	}
	for _, query := range []string{"", "&inline", "&inline=true&filename=a.txt", "&_=1700000000", "&utm_source=mail&v=2"} {
		visitor.do(link("GET", "c/o") + query).is(200).isQuiet()
	}
	visitor.do(link("GET", "c/o"), "X-Open-Expired: true").is(200).explains(`links drop the header "X-Open-Expired"`)
	visitor.do("GET ~/c/o?temp_url_expires=4000000000000&temp_url_sig=" + sign("key", "GET\n4000000000000\n"+account+"/c/o")).is(200).explains("never expires")

	visitor.send(link("PUT", "c/p"), "x", "X-Object-Meta-A: b", "X-Delete-After: 60").is(201).isQuiet()
	visitor.send(link("PUT", "c/p"), "x", "X-Timestamp: 1").is(201).explains(`links drop the header "X-Timestamp"`)
	visitor.send(link("PUT", "c/p")+"&filename=q", "x").is(201).explains("stored under the link's path")
	visitor.send(link("PUT", "c/p"), form{}.body("a", "1"), formType).is(201).explains("send the bare file")
	visitor.send(link("PUT", "c/p"), "x", "Content-Type: multipart/form-data").is(201).isQuiet()
	visitor.send(link("POST", "c/p"), "new bytes").is(202).explains("nothing is uploaded")
	visitor.do(link("DELETE", "c/p") + "&multipart-manifest=delete").is(204).explains("the segments are kept")
}

func TestWarningsOfRadosgwLinks(t *testing.T) {
	t.Parallel()
	c := start(t, func(cfg *server.Config) { cfg.Dialect = server.Radosgw }, allowEveryDigest).nobody()
	put := "PUT /swift/v1/c/o" + signed("key", "PUT", "/v1/c/o")
	c.send(put, "x").is(201).isQuiet()
	c.send(put+"&multipart-manifest=put&temp_url_ip_range=192.0.2.1", "[]", "X-Timestamp: 1").is(201).explains("plain bytes", "no IP ranges", "X-Timestamp")
}

func TestWarningsOfForms(t *testing.T) {
	t.Parallel()
	c := start(t)
	for _, tc := range []struct {
		fields []string
		want   string
	}{
		{[]string{"x-delete-after", "60"}, "must be spelled x_delete_after"},
		{[]string{"delete_at", "1"}, "must be spelled x_delete_at"},
		{[]string{"content_type", "a/b"}, "must be spelled content-type"},
		{[]string{"success_action_redirect", "/done"}, "must be spelled redirect"},
		{[]string{"X-Object-Meta-Colour", "blue"}, "sets only a file's type"},
		{[]string{"key", "name.txt"}, "the file's own name"},
		{[]string{"file2", "bytes"}, "it has no filename"},
		{[]string{"x_delete_at", inAnHour + "000"}, "in milliseconds"},
		{[]string{"x_delete_after", inAnHour}, "looks like a Unix time"},
		{[]string{"x_delete_after", "60", "x_delete_at", inAnHour}, "x_delete_after beats it"},
	} {
		c.submit(form{path: "/c", fields: tc.fields}, "a", "1").is(201).says("201 Created").explains(tc.want)
	}
	c.submit(form{path: "/c", expires: inAnHour + "000"}, "a", "1").is(201).explains("never expires")
	c.submit(form{path: "/c"}, "a", "1", "a", "2").is(201).explains("the second replaces the first")
	c.submit(form{path: "/c"}, "blob", "1").is(201).explains("FormData.append")
	c.submit(form{path: "/c/cat.jpg"}, "1.jpg", "1").is(201).explains(`stored as "cat.jpg1.jpg"`)

	body, visitor := form{path: "/c"}.body("a", "1"), c.nobody()
	after := func(parts string) string { return strings.Replace(body, "--B--", parts+"--B--", 1) }
	visitor.send("POST ~/c", after(formParts("x_delete_after", "60")), formType).is(201).explains("x_delete_after is ignored, because it came after")
	visitor.send("POST ~/c", after(formParts(`b"; filename*="UTF-8''b`, "2")), formType).is(201).explains("a file is skipped")
	visitor.send("POST ~/c", body, formType, "X-Delete-After: 60").is(201).explains("send the field x_delete_after")
	visitor.send("POST ~/c", body, formType, "X-Object-Meta-A: b").is(201).explains(`drop the header "X-Object-Meta-A"`)
	visitor.send("POST ~/c?extract-archive=tar", body, formType).is(201).explains("forms drop the parameter extract-archive")
	c.send("POST ~/c", body, "Content-Type: multipart/form-data").is(204).explains("nothing is uploaded")

	c.submit(form{path: "/c/up_", fields: []string{"csrf_token", "1", "Content-Type", "a/b"}}, "a.txt", "1", "", "", "b.txt", "2").is(201).isQuiet()
	visitor.send("POST ~/c", after(formParts("submit", "Upload", "redirect", "")), formType).is(201).isQuiet()
}

func TestWarningsOfKeysThatAreNotSet(t *testing.T) {
	t.Parallel()
	c := start(t)
	c.do("POST ~", "X-Account-Meta-TempURL-Key: s3cret").is(204).explains("sets no key", "X-Account-Meta-Temp-URL-Key")
	c.do("POST ~/c", "X-Account-Meta-Temp-URL-Key: s3cret").is(204).explains("sets no key", "X-Container-Meta-Temp-URL-Key")
	c.do("POST ~/c", "X-Container-Meta-Temp-URL-Key2: s3cret").is(204).explains("sets no key")
	c.do("POST ~/c", "X-Container-Meta-Temp-URL-Key-2: s3cret", "X-Remove-Container-Meta-Temp-URL-Key: x").is(204).isQuiet()
	c.do("POST ~", "X-Account-Meta-Temp_URL_Key: s3cret").is(204).isQuiet()
}

func TestReasonsForAnOriginThatIsNotAllowed(t *testing.T) {
	t.Parallel()
	c := start(t)
	c.put("c/o", "x")
	preflight := func(path, origin, method string) answer {
		return c.nobody().do("OPTIONS ~"+path, "Origin: "+origin, "Access-Control-Request-Method: "+method)
	}
	preflight("/c/o", "http://a", "PUT").is(401).explains("which is not set").omits("will hide")
	preflight("/missing/o", "http://a", "PUT").is(401).explains(`there is no container "missing"`)
	preflight("", "http://a", "GET").is(200).explains("not for accounts")
	for _, tc := range []struct {
		allowed, origin, want string
		isFaulty              bool
	}{
		{"http://a.test,http://b.test", "http://a.test", "separated by spaces", true},
		{"http://a.test, http://b.test", "http://a.test", "separated by spaces", true},
		{"http://a.test/", "http://a.test", "no trailing slash", true},
		{"a.test", "http://a.test", "starts with its scheme", true},
		{`"*"`, "http://a.test", "without quotes", true},
		{"http://localhost:*", "http://localhost:3000", "no partial wildcards", true},
		{"http://A.test", "http://a.test", "lower case", true},
		{"https://a.test:443", "https://a.test", "default port", true},
		{"https://a.test", "http://a.test", "the scheme differs", false},
		{"http://b.test http://a.test", "http://a.test:3000", "the port differs", false},
		{"http://localhost:3000", "http://127.0.0.1:3000", "different origins", false},
		{"http://a.test", "http://www.a.test", "a subdomain", false},
		{"http://a.test", "null", "a page from a file", false},
	} {
		if set := c.do("POST ~/c", allowOriginHeader+tc.allowed).is(204); tc.isFaulty {
			set.explains(tc.want)
		} else {
			set.isQuiet()
		}
		preflight("/c/o", tc.origin, "PUT").is(401).explains(tc.want)
		c.do("GET ~/c/o", "Origin: "+tc.origin).is(200).explains("will hide", tc.want)
	}
	preflight("/c/o", "http://a.test", "PUT").is(200).isQuiet()
	preflight("/c/o", "http://a.test", "COPY").is(401).explains(`cannot ask for method "COPY", but only for GET`)
	preflight("/c/o", "http://a.test", "").is(401).explains("needs an Access-Control-Request-Method")
}

func TestWarningsOfHiddenAnswers(t *testing.T) {
	t.Parallel()
	c := start(t)
	c.put("c/o", "x")
	const origin = "Origin: http://a"
	for _, header := range [][]string{
		{"Origin: " + c.URL},
		{origin, "Sec-Fetch-Site: same-origin"},
		{origin, "Sec-Fetch-Mode: navigate"},
		{origin, "Sec-Fetch-Mode: no-cors"},
		{origin, "Upgrade-Insecure-Requests: 1"},
	} {
		c.nobody().send("POST ~/c", form{path: "/c"}.body("a", "1"), append(header, formType)...).is(201).isQuiet()
	}
	c.do("POST ~/c", allowOriginHeader+"*", "X-Container-Meta-Access-Control-Max-Age: 5").is(204).isQuiet()
	c.do("GET ~/c/o", origin, "Sec-Fetch-Mode: cors").is(200).isQuiet()
	c.do("GET ~/c/o", origin, "Cookie: a=b").is(200).explains("never allows credentials")
	c.do("GET ~", origin).is(200).explains("not for accounts")
	c.nobody().do("GET ~/c/o"+signed("other", "GET", account+"/c/o"), origin).is(401).explains("signature mismatch", "only a network error")
	c.submit(form{path: "/c", size: 1}, "a", "12").is(400).omits("will hide")
	c.nobody().send("POST ~/c", form{path: "/c", size: 1}.body("a", "12"), formType, origin).is(400).explains("only a network error")

	c.do("POST ~/c", "X-Versions-Enabled: true").is(204)
	c.put("c/o", "y", origin).isQuiet()
	c.do("GET ~/c/o", origin).is(200).explains("read from a version")
}

func TestWarningsOfCORSSettingsThatDoNothing(t *testing.T) {
	t.Parallel()
	c := start(t)
	c.do("POST ~", "X-Account-Meta-Access-Control-Allow-Origin: *").is(204).explains("does nothing for CORS")
	c.do("POST ~/c", "Access-Control-Allow-Origin: *").is(204).explains("does nothing for CORS")
	c.put("c/o", "x", "X-Object-Meta-Access-Control-Allow-Origin: *").explains("does nothing for CORS")
	c.do("POST ~/c", "X-Container-Meta-Access-Control-Allow-Methods: GET").is(204).explains("stored but not used")
	c.do("POST ~/c", "X-Remove-Container-Meta-Access-Control-Allow-Methods: x").is(204).isQuiet()
	c.do("POST ~", `X-Account-Access-Control: {"admin":["a"]}`).is(204).isQuiet()
}

func allowEveryDigest(cfg *server.Config) {
	cfg.Digests = []crypto.Hash{crypto.SHA1, crypto.SHA256, crypto.SHA512}
}
