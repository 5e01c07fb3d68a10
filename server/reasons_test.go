package server_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/objstore/objstore/server"
)

// explains checks that the reason and the warnings hold each of texts, and no signature.
func (a answer) explains(texts ...string) answer {
	a.t.Helper()
	got := a.header.Get("X-Objstore-Reason")
	for _, text := range texts {
		if !strings.Contains(got, text) {
			a.t.Errorf("%s: no %q in the reason %q", a.line, text, got)
		}
	}
	if regexp.MustCompile(`(?i)[0-9a-f]{20}|s3cret`).MatchString(got) {
		a.t.Errorf("%s: a secret is in the reason %q", a.line, got)
	}
	return a
}

// isQuiet checks that there is neither a reason nor a warning.
func (a answer) isQuiet() {
	a.t.Helper()
	a.lacks("X-Objstore-Reason")
}

// formParts returns parts of a form, given as names and values in turn.
func formParts(fields ...string) (parts string) {
	for i := 0; i < len(fields); i += 2 {
		parts += "--B\r\nContent-Disposition: form-data; name=\"" + fields[i] + "\"\r\n\r\n" + fields[i+1] + "\r\n"
	}
	return parts
}

const allowOriginHeader = "X-Container-Meta-Access-Control-Allow-Origin: "

// These come from public reports, in which the status was right and left the user none the wiser.
func TestReasonsFromTheField(t *testing.T) {
	t.Parallel()
	const hidden = "the browser will hide this answer from the page"
	for name, test := range map[string]func(client){
		"signed from the wrong place": func(c client) {
			for _, path := range []string{"/v1/c/o", "/c/o"} {
				c.nobody().do("GET ~/c/o" + signed("key", "GET", path)).is(401).explains("the account is missing from the signed path")
			}
		},
		"a prefix before /v1": func(c client) {
			query := signed("key", "GET", "/object"+account+"/c/o")
			c.nobody().do("GET ~/c/o"+query).is(401).explains(`the prefix "/object"`, "signed from /v1")
			c.nobody().do("GET /object"+account+"/c/o"+query).is(401).explains(`no prefix "/object"`, "sign from /v1")
		},
		"encodings": func(c client) {
			c.nobody().do("GET ~/c/caf%C3%A9.txt"+signed("key", "GET", account+"/c/caf\xe9.txt")).is(401).explains("Latin-1", "must be UTF-8")
			c.nobody().do("GET ~/c/caf%C3%A9.txt"+signed("key", "GET", account+"/c/caf?.txt")).is(401).explains("ASCII", "must be UTF-8")
		},
		"separators": func(c client) {
			c.nobody().do(strings.Replace(link("GET", "c/o"), "&", ";", 1)).is(401).explains("a semicolon does not separate parameters")
		},
		"not a form": func(c client) {
			c.nobody().send("POST ~/c", "signature=0&expires=1", "Content-Type: application/x-www-form-urlencoded").is(401).explains("not a form", "URL-encoded")
			c.nobody().send("POST ~/c", form{path: "/c"}.body("a", "1"), "Content-Type: multipart/form-data").is(401).explains("not a form", "no boundary")
		},
		"a field left out": func(c client) {
			body := strings.Replace(form{path: "/c", redirect: "/done"}.body("a", "1"), formParts("redirect", "/done"), "", 1)
			c.nobody().send("POST ~/c", body, formType).is(401).explains("the redirect field is empty, and may have been signed")
		},
		"CORS with a partial wildcard": func(c client) {
			c.do("POST ~/c", allowOriginHeader+"https://*.shop.test").is(204).explains("no partial wildcards")
			c.nobody().do("OPTIONS ~/c/o", "Origin: https://a.shop.test", "Access-Control-Request-Method: PUT").is(401).
				explains(`allows "https://*.shop.test"`, "Swift has no partial wildcards")
		},
		"CORS, silently": func(c client) {
			c.put("c/o", "x")
			c.do("POST ~/c", allowOriginHeader+"http://a").is(204).isQuiet()
			c.nobody().do(link("GET", "c/o"), "Origin: http://b").is(200).says("x").explains(hidden, `allows "http://a"`)
			c.nobody().send("POST ~/c", form{path: "/c"}.body("a", "1"), formType, "Origin: http://b").is(201).explains(hidden, `allows "http://a"`)
		},
		"a parameter dropped": func(c client) {
			c.nobody().send(link("PUT", "c/o")+"&multipart-manifest=put", "[]").is(201).explains("links drop multipart-manifest", "stored as plain bytes")
			c.do("GET ~/c/o").says("[]")
			if requests := c.Requests(); !strings.Contains(requests[len(requests)-2].Warning, "plain bytes") {
				c.t.Errorf("the journal lacks the warning: %+v", requests)
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(start(t))
		})
	}
}

func TestLinksThatWereMangledOnTheWay(t *testing.T) {
	t.Parallel()
	for _, dialect := range []server.Dialect{server.Swift, server.Radosgw} {
		c, path := start(t, func(cfg *server.Config) { cfg.Dialect = dialect }).nobody(), account+"/c/o"
		if dialect == server.Radosgw {
			path = "/swift/v1/c/o"
		}
		for query, want := range map[string]string{
			"?temp_url_expires=WHEN;temp_url_sig=SIG":            "a semicolon",
			"?temp_url_sig=SIG&temp_url_expires=WHEN;inline":     "a semicolon",
			"?temp_url_sig=SIG,temp_url_expires=WHEN":            "a comma",
			"?temp_url_sig=SIG&amp;temp_url_expires=WHEN":        "HTML-escaped",
			`?temp_url_sig=SIG\u0026temp_url_expires=WHEN`:       "JSON-escaped",
			`\?temp_url_sig\=SIG\&temp_url_expires\=WHEN`:        "backslashes",
			"?temp_url_sig=SIG%26temp_url_expires=WHEN":          "was escaped",
			"?temp_url_sig%3DSIG%26temp_url_expires%3DWHEN":      "was escaped",
			"%3Ftemp_url_sig%3DSIG%26temp_url_expires%3DWHEN":    `"?" was escaped`,
			"&temp_url_sig=SIG&temp_url_expires=WHEN":            `no "?"`,
			"?temp_url_sig=SIG?temp_url_expires=WHEN":            `a second "?"`,
			"?v=2?temp_url_sig=SIG&temp_url_expires=WHEN":        `a second "?"`,
			"?temp_url_sig=SIGtemp_url_expires=WHEN":             `no "&" between`,
			"?temp_url_sig=SIG&%20temp_url_expires=WHEN":         "a space before",
			"?TEMP_URL_SIG=SIG&TEMP_URL_EXPIRES=WHEN":            "must be spelled temp_url_sig",
			"?temp-url-sig=SIG&temp-url-expires=WHEN":            "must be spelled temp_url_sig",
			"?temp_url_signature=SIG&temp_url_expires=WHEN":      "must be spelled temp_url_sig",
			"?temp_url_sig=SIG&expires=WHEN":                     "must be spelled temp_url_expires",
			"?X-Amz-Signature=SIG&X-Amz-Expires=60":              "presigned for S3",
			"?max_file_count=1&expires=WHEN&signature=SIG&f=a.b": `method="POST"`,
		} {
			c.do("GET " + path + strings.NewReplacer("SIG=", "SIG=", "SIG", sign("key", ""), "WHEN", inAnHour).Replace(query)).is(401).explains(want)
		}
		c.do("GET "+path, "temp_url_sig: "+sign("key", "")).is(401).explains("sent as headers")
		c.do("GET " + path + "?format=json&expires=1&prefix=a+inline").is(401).explains("no valid token")
	}
}

func TestFormsThatWereSentWrongly(t *testing.T) {
	t.Parallel()
	c := start(t)
	body := form{path: "/c"}.body("a", "1")
	for contentType, want := range map[string]string{
		"application/json":                `its Content-Type is "application/json"`,
		"text/plain;charset=UTF-8":        `its Content-Type is "text/plain"`,
		"multipart/mixed; boundary=B":     `its Content-Type is "multipart/mixed"`,
		"Multipart/Form-Data; boundary=B": "in lower case",
		"multipart/form-data; Boundary=B": "in lower case",
	} {
		c.nobody().send("POST ~/c", body, "Content-Type: "+contentType).is(401).explains("not a form", want)
	}
	c.nobody().send("PUT ~/c/a", body, formType).is(401).explains("by POST, not PUT")
	c.nobody().do("POST ~/c").is(401).explains("no valid token")
	c.member().send("POST ~/c", "a=b").is(403).omits("not a form")

	onlyFile := body[strings.LastIndex(body, "--B\r\n"):]
	c.send("POST ~/c", onlyFile, formType).is(400).explains("upload by PUT")
	c.nobody().send(link("POST", "c/o"), onlyFile, formType).is(400).explains("upload by PUT")
	c.nobody().send("POST ~/c", strings.Replace(body, "max_file_count", "maxFileCount", 1), formType).is(400).explains("must be spelled max_file_count")
	c.nobody().send("POST ~/c", strings.Replace(body, `"signature"`, `"temp_url_sig"`, 1), formType).is(401).explains("must be spelled signature")
	c.nobody().send("POST ~/c", strings.Replace(body, "max_file_size", "size", 1), formType).is(401).explains("the max_file_size field is empty")
	c.nobody().send("POST /object"+account+"/c", body, formType).is(401).explains(`no prefix "/object"`)
	c.submit(form{path: "/c", expires: "2040-01-01T00:00:00Z"}, "a", "1").is(400).explains("not a date")
}
