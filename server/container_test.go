package server_test

import (
	"strings"
	"testing"
)

func TestContainers(t *testing.T) {
	t.Parallel()
	each(t, map[string]func(client){
		"life": func(c client) {
			c.do("POST ~/d").is(404)
			c.do("PUT ~/d", "X-Container-Meta-A: 1").is(201)
			c.do("PUT ~/d", "X-Container-Meta-B: 2").is(202)
			c.put("d/o", "abc")
			c.do("HEAD ~/d").is(204).has("X-Container-Meta-A: 1", "X-Container-Meta-B: 2", "X-Storage-Policy: Policy-0",
				"X-Container-Object-Count: 1", "X-Container-Bytes-Used: 3")
			c.do("DELETE ~/d").is(409)
			c.do("DELETE ~/d/o").is(204)
			c.do("DELETE ~/d").is(204)
			c.do("HEAD ~/d").is(404).has("Content-Length: 0")
			c.do("PUT ~/d").is(201)
			c.do("HEAD ~/d").lacks("X-Container-Meta-A")
		},
		"bad input changes nothing": func(c client) {
			for _, bad := range []string{
				"X-Container-Write: .r:*", "X-Container-Read: .x:y", "X-Container-Meta-B: \xff", "X-Container-Meta-: x",
				"X-Container-Meta-Quota-Bytes: lots", "X-Storage-Policy: gold",
			} {
				c.do("PUT ~/c", "X-Container-Meta-A: 1", bad).is(400)
				c.nobody().do("PUT ~/c", bad).is(401)
			}
			c.do("HEAD ~/c").lacks("X-Container-Meta-A")
			c.do("PUT ~/" + strings.Repeat("x", 257)).is(400).says("Container name length of 257 longer than 256")
			c.do("POST ~/c", "X-Container-Read: .x:<b>").is(400).omits("<b>'</").mentions("&lt;b&gt;")
		},
		"ACLs": func(c client) {
			c.put("c/o", "x")
			c.do("POST ~/c", "X-Container-Read: .referrer : .example.com, test:tester3", "X-Container-Write: test2", "X-Container-Meta-Temp-Url-Key: k").is(204)
			c.do("HEAD ~/c").has("X-Container-Read: .r:.example.com,test:tester3", "X-Container-Meta-Temp-Url-Key: k")
			c.nobody().do("GET ~/c/o").is(401)
			c.nobody().do("GET ~/c/o", "Referer: http://www.example.com/").is(200)
			c.nobody().do("GET ~/c", "Referer: http://www.example.com/").is(401)
			c.member().do("GET ~/c").is(200).lacks("X-Container-Read", "X-Container-Write", "X-Container-Meta-Temp-Url-Key")
			c.member().do("PUT ~/c/p").is(403)
			c.stranger().do("PUT ~/c/p").is(201)
			c.stranger().do("POST ~/c").is(403)
			c.do("POST ~/c", "X-Container-Read: .r:*,.rlistings", "X-Remove-Container-Write: x").is(204)
			c.nobody().do("GET ~/c").says("o\np\n")
			c.stranger().do("PUT ~/c/p").is(403)
		},
	})
}

func TestListingParameters(t *testing.T) {
	t.Parallel()
	c := start(t)
	for _, name := range []string{"a/1", "a/2", "a/b/", "a/b/c", "b%20c", "b+c", "z"} {
		c.put("c/"+name, "")
	}
	for query, want := range map[string]string{
		"limit=2": "a/1,a/2", "limit=0": "", "limit=-1&prefix=z": "z",
		"marker=a/b/&end_marker=z": "a/b/c,b c,b+c",
		"prefix=b+":                "b c", "prefix=b%2B": "b+c",
		"delimiter=/": "a/,b c,b+c,z", "delimiter=/&prefix=a/": "a/1,a/2,a/b/",
		"path=a": "a/1,a/2,a/b/", "path=a/b/": "a/b/c", "path=": "b c,b+c,z",
		"reverse=on&delimiter=/&marker=z": "b+c,b c,a/",
	} {
		if want != "" {
			want = strings.ReplaceAll(want, ",", "\n") + "\n"
		}
		c.do("GET ~/c?" + query).says(want)
	}
	c.do("GET ~/c?limit=10001").is(412).says("Maximum limit is 10000")
	c.do("GET ~/c?marker=%ff").is(400).says(`"marker" parameter not valid UTF-8`)
}

func TestListingFormats(t *testing.T) {
	t.Parallel()
	c := start(t)
	c.do("GET ~/c?format=xml").is(200).says(`<?xml version="1.0" encoding="UTF-8"?>` + "\n" + `<container name="c" />`)
	c.put("c/%C3%A9%3C%22", "x", "Content-Type: text/plain; charset=utf-8")
	c.put("c/%22&/o", "")
	c.do("GET ~/c?format=JSON&delimiter=/").lacks("Vary").says(`[{"subdir": "\"&/"}, {"bytes": 1, "hash": "` + etag("x") +
		`", "name": "\u00e9<\"", "content_type": "text/plain;charset=utf-8", "last_modified": "2030-01-02T03:04:09.203010"}]`)
	c.do("GET ~/c?format=xml&delimiter=/").mentions(`<subdir name="&quot;&amp;/"><name>"&amp;/</name></subdir><object><name>é&lt;"</name><hash>` + etag("x"))
	for accept, want := range map[string]string{
		"*/*": "text/plain", "application/*": "application/json", "text/xml": "text/xml",
		"application/json;q=0.5, application/xml": "application/xml", "*/*, application/json": "application/json",
		"text/html,application/xml;q=0.9,*/*;q=0.8": "application/xml",
	} {
		c.do("GET ~/c", "Accept: "+accept).has("Content-Type: "+want+"; charset=utf-8", "Vary: Accept")
	}
	c.do("GET ~/c", "Accept: image/png").is(406)
	c.do("GET ~/c", "Accept: json").is(400).says("Invalid Accept header")
}

func TestCORS(t *testing.T) {
	t.Parallel()
	c := start(t)
	c.put("c/o", "x", "X-Object-Meta-Colour: red")
	const allow, meta = "Access-Control-Allow-Origin", "X-Container-Meta-Access-Control-"
	preflight := func(origin, method string) answer {
		return c.nobody().do("OPTIONS ~/c/o", "Origin: "+origin, "Access-Control-Request-Method: "+method, "Access-Control-Request-Headers: x-b,x-a")
	}
	preflight("http://a", "PUT").is(401).mentions("is not in the container's")
	c.do("POST ~/c", meta+"Allow-Origin: http://a http://b", meta+"Max-Age: 5", meta+"Expose-Headers: X-Mine").is(204)
	preflight("http://a", "PUT").is(200).has(allow+": http://a", "Access-Control-Max-Age: 5", "Access-Control-Allow-Headers: x-a, x-b",
		"Vary: Origin, Access-Control-Request-Headers")
	preflight("http://a", "PATCH").is(401).lacks(allow)
	c.do("GET ~/c/o", "Origin: http://b").has(allow+": http://b", "Vary: Origin").mentions("x-mine, x-object-meta-colour")
	c.do("GET ~/c/o", "Origin: http://c").is(200).lacks(allow)
	c.nobody().do("GET ~/c/o", "Origin: http://a").is(401).has(allow + ": http://a")
	c.nobody().do("POST ~/c", "Origin: http://a").is(401).lacks(allow)
	c.do("POST ~/c", meta+"Allow-Origin: *").is(204)
	c.do("GET ~/c/o", "Origin: http://c").has(allow + ": *").lacks("Vary")
}

func TestCORSIsThatOfTheContainerRead(t *testing.T) {
	t.Parallel()
	const allow, origin, open = "Access-Control-Allow-Origin", "Origin: http://a", "X-Container-Meta-Access-Control-Allow-Origin: *"
	each(t, map[string]func(client){
		"a symlink's target": func(c client) {
			c.do("PUT ~/open", open).is(201)
			c.put("open/o", "x")
			c.put("c/in", "", "X-Symlink-Target: open/o")
			c.put("open/out", "", "X-Symlink-Target: c/o")
			c.do("GET ~/c/in", origin).says("x").has(allow + ": *")
			c.do("GET ~/c/in?symlink=get", origin).is(200).lacks(allow)
			c.do("GET ~/open/out", origin).is(404).lacks(allow)
		},
		"kept versions have none": func(c client) {
			c.put("c/old", "x")
			c.do("POST ~/c", open, "X-Versions-Enabled: true").is(204)
			id := c.put("c/o", "x", origin).has(allow + ": *").version()
			c.put("c/l", "", "X-Symlink-Target: c/old")
			c.do("GET ~/c/o", origin).is(200).lacks(allow)
			c.do("GET ~/c/o?version-id="+id, origin).is(200).lacks(allow)
			c.do("GET ~/c/l", origin).says("x").has(allow + ": *")
		},
	})
}

func TestQuotas(t *testing.T) {
	t.Parallel()
	const exceeds = "Upload exceeds quota."
	each(t, map[string]func(client){
		"container": func(c client) {
			c.do("POST ~/c", "X-Container-Meta-Quota-Bytes: 4", "X-Container-Meta-Quota-Count: 2").is(204)
			c.put("c/a", "123")
			c.send("PUT ~/c/b", "45").is(413).says(exceeds).mentions("holds 3 of 4 bytes")
			c.raw("PUT ~/c/b", "2\r\n45\r\n0\r\n\r\n", "Transfer-Encoding: chunked").is(413)
			c.do("COPY ~/c/a", "Destination: c/b").is(413)
			c.put("c/b", "4")
			c.do("PUT ~/c/d").is(413)
			c.nobody().do("PUT ~/c/d").is(401)
		},
		"account": func(c client) {
			c.do("POST ~", "X-Account-Quota-Bytes: 2").is(403)
			c.reseller().do("POST ~", "X-Account-Quota-Bytes: x").is(400)
			c.reseller().do("POST ~", "X-Account-Meta-Quota-Bytes: 2", "X-Account-Quota-Count-Policy-Policy-0: 1").is(204)
			c.do("HEAD ~").has("X-Account-Quota-Bytes: 2", "X-Account-Quota-Count-Policy-Policy-0: 1")
			c.send("PUT ~/c/a", "123").is(413).says(exceeds)
			c.reseller().put("c/a", "123")
			c.reseller().do("POST ~", "X-Remove-Account-Quota-Bytes: x").is(204)
			c.do("PUT ~/c/b").is(413).says("Upload exceeds policy quota.")
		},
	})
}

func TestETagQuoter(t *testing.T) {
	t.Parallel()
	c := start(t)
	bare, quoted := "Etag: "+etag("x"), `Etag: "`+etag("x")+`"`
	c.do("POST ~", "X-Account-Rfc-Compliant-Etags: yes").is(204)
	c.put("c/o", "x").has(quoted)
	c.do("POST ~/c", "X-Container-Rfc-Compliant-Etags: no").is(204)
	c.do("HEAD ~/c").has("X-Container-Rfc-Compliant-Etags: False")
	c.do("GET ~/c/o").has(bare)
	c.do("POST ~/c", "X-Remove-Container-Rfc-Compliant-Etags: x").is(204)
	c.do("GET ~/c/o").has(quoted)
}
