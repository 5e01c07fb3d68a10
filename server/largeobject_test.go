package server_test

import (
	"fmt"
	"strings"
	"testing"
)

const manifest = `[{"path":"c/s/1"},{"data":"LQ=="},{"path":"/c/s/2","range":"1-","size_bytes":3},{"path":"c/s/3"}]`

// withSegments stores the segments of manifest, and both kinds of large object over them.
func (c client) withSegments() client {
	c.t.Helper()
	for i, body := range []string{"aaaa", "bcd", "ee"} {
		c.put(fmt.Sprint("c/s/", i+1), body)
	}
	c.put("c/slo?multipart-manifest=put", manifest, "Content-Type: a/b")
	c.put("c/dlo", "", "X-Object-Manifest: c/s/")
	return c
}

func TestLargeObjectReads(t *testing.T) {
	t.Parallel()
	c := start(t).withSegments()
	for name, want := range map[string]struct{ body, etag string }{
		"slo": {"aaaa-cdee", etag(etag("aaaa") + etag("-") + etag("bcd") + ":1-2;" + etag("ee"))},
		"dlo": {"aaaabcdee", etag(etag("aaaa") + etag("bcd") + etag("ee"))},
	} {
		get := "GET ~/c/" + name
		c.do(get).says(want.body).has(`Etag: "` + want.etag + `"`)
		for first := range len(want.body) {
			for last := first; last < len(want.body); last++ {
				c.do(get, fmt.Sprintf("Range: bytes=%d-%d", first, last)).is(206).says(want.body[first : last+1])
			}
		}
		c.do(get, "Range: bytes=9-").is(416).has("Content-Range: bytes */9")
		c.do(get, "If-None-Match: "+want.etag).is(304)
		c.nobody().do(link("GET", "c/"+name)).says(want.body)
		c.do("COPY ~/c/"+name, "Destination: c/flat").is(201).has("Etag: " + etag(want.body))
		c.do("GET ~/c/flat").says(want.body).lacks("X-Static-Large-Object", "X-Object-Manifest")
		c.do("COPY ~/c/"+name+"?multipart-manifest=get", "Destination: c/twin").is(201)
		c.do("GET ~/c/twin").says(want.body).has(`Etag: "` + want.etag + `"`)
	}
	c.do("GET ~/c/slo", "Range: bytes=0-0,4-5").is(206).mentions("bytes 4-5/9\r\n\r\n-c")
	c.do("GET ~/c/dlo", "Range: bytes=0-0,4-5").is(200)
	c.do("GET ~/c/slo?part-number=3").is(206).says("cd").has("X-Parts-Count: 4", "Content-Range: bytes 5-6/9")
	c.do("GET ~/c/slo?part-number=5").is(416)
	c.do("GET ~/c/slo?part-number=0").is(400)
	c.do("GET ~/c/slo?part-number=1", "Range: bytes=0-1").is(400)
	c.do("GET ~/c/slo?multipart-manifest=get").has("Content-Type: application/json; charset=utf-8").mentions(`{"name": "/c/s/1", "bytes": 4, `)
	c.do("GET ~/c/slo?multipart-manifest=get&format=raw").has("Content-Type: a/b").mentions(`"path": "/c/s/2", "range": "1-2", "size_bytes": 3}`)
	c.do("GET ~/c?format=json&prefix=slo").mentions(`{"bytes": 9, `, `"slo_etag": "\"`)
}

func TestStaticLargeObjects(t *testing.T) {
	t.Parallel()
	const put = "PUT ~/c/m?multipart-manifest=put"
	each(t, map[string]func(client){
		"bad manifests store nothing": func(c client) {
			c.put("c/s", "abc")
			c.send(put, "{").is(400).says("Manifest must be valid JSON.\n")
			c.send(put, `[{"path":"c/m"}]`).is(400).mentions("must not include itself")
			c.send(put, `[{"path":"c/s","etag":"x"},{"path":"c/é"}]`, "Accept: application/json").is(400).
				says(`{"Errors": [["c/s", "Etag Mismatch"], ["c/%C3%A9", "404 Not Found"]]}`)
			c.send(put, `[{"path":"c/s"}]`, "ETag: x").is(422)
			c.send(put, "["+strings.Repeat(`{"path":"c/s"},`, 1000)+`{"path":"c/s"}]`).is(413)
			c.send(put+"&version-id=1", `[{"path":"c/s"}]`).is(400)
			c.send(put, `[{"path":"c/s"}]`, "X-Symlink-Target: c/s").is(400).says("Symlink requests require a zero byte body")
			c.send(put, `[{"path":"c/s"}]`, "X-Object-Manifest: c").is(400).mentions("container/prefix")
			c.raw(put, "", "Content-Length: 8388609").is(413).says("Manifest File > 8388608 bytes")
			c.do("GET ~/c").says("s\n")
			c.send(put, "\ufeff[\r\n{\"path\": \"c/s\"}]\r\n").is(201)
		},
		"heartbeat": func(c client) {
			c.put("c/s", "abc")
			c.send(put+"&heartbeat=on", `[{"path":"c/s"}]`).is(202).
				says(" \r\n\r\nEtag: \"" + etag(etag("abc")) + "\"\nLast Modified: Wed, 02 Jan 2030 03:04:10 GMT\nResponse Body: \nResponse Status: 201 Created\nErrors:\n")
			c.send(put+"&heartbeat=on", `[{"path":"c/x"}]`).is(202).mentions("Response Status: 400 Bad Request\nErrors:\nc/x, 404 Not Found\n")
		},
		"a changed segment": func(c client) {
			c.withSegments().put("c/s/3", "XX")
			if got := c.do("GET ~/c/slo").is(200); !got.cut || got.body != "aaaa-cd" {
				c.t.Errorf("got %q (cut: %t), want the body to break off at the segment", got.body, got.cut)
			}
			c.do("GET ~/c/slo", "Range: bytes=7-").is(409)
			c.do("COPY ~/c/slo", "Destination: c/p").is(409)
		},
		"nesting ends at ten levels": func(c client) {
			c.put("c/0", "x")
			for level := 1; level <= 11; level++ {
				c.put(fmt.Sprintf("c/%d?multipart-manifest=put", level), fmt.Sprintf(`[{"path":"c/%d"}]`, level-1))
			}
			c.do("GET ~/c/10").says("x")
			c.do("GET ~/c/11").is(409)
		},
		"a loop": func(c client) {
			c.put("c/s", "x")
			for _, pair := range [][2]string{{"a", "s"}, {"b", "a"}, {"a", "b"}} {
				c.put("c/"+pair[0]+"?multipart-manifest=put", `[{"path":"c/`+pair[1]+`"}]`)
			}
			c.do("GET ~/c/a").is(409)
			c.do("DELETE ~/c/a?multipart-manifest=delete").is(200)
			c.do("GET ~/c").says("s\n")
		},
		"delete": func(c client) {
			c.withSegments().do("DELETE ~/c/dlo?multipart-manifest=delete").mentions("/c/dlo, Not an SLO manifest")
			c.do("DELETE ~/c/s/3").is(204)
			c.do("DELETE ~/c/slo?multipart-manifest=delete").is(200).mentions("Number Deleted: 3\nNumber Not Found: 1\n")
			c.do("GET ~/c").says("dlo\n")
		},
		"async delete": func(c client) {
			c.withSegments().do("DELETE ~/c/slo?multipart-manifest=delete&async=yes").is(204)
			c.do("DELETE ~/c/slo?multipart-manifest=delete&async=yes").is(404).says("SLO manifest not found")
			c.do("GET ~/c").says("dlo\n")
		},
	})
}

func TestSymlinks(t *testing.T) {
	t.Parallel()
	each(t, map[string]func(client){
		"dynamic": func(c client) {
			c.put("c/l", "", "X-Symlink-Target: c/a%20b")
			c.do("GET ~/c/l").is(404).has("Content-Location: " + account + "/c/a%20b")
			c.put("c/a%20b", "xyz")
			c.do("GET ~/c/l", "Range: bytes=1-").says("yz")
			c.do("GET ~/c/l?symlink=get").says("").has("X-Symlink-Target: c/a%20b", "Content-Type: application/symlink")
			c.do("POST ~/c/l", "X-Object-Meta-A: 1").is(307).has("Location: " + account + "/c/a%20b")
			c.do("GET ~/c?format=json&prefix=l").mentions(`"symlink_path": "` + account + `/c/a%20b"`)
			c.do("COPY ~/c/l?symlink=get", "Destination: c/m").is(201)
			c.do("DELETE ~/c/l").is(204)
			c.do("GET ~/c/m").says("xyz")
		},
		"static": func(c client) {
			c.do("PUT ~/c/l", "X-Symlink-Target: c/o", "X-Symlink-Target-Etag: "+etag("x")).is(409).says("X-Symlink-Target does not exist")
			c.put("c/o", "x", "Content-Type: a/b")
			c.put("c/l", "", "X-Symlink-Target: c/o", "X-Symlink-Target-Etag: "+etag("x"))
			c.do("HEAD ~/c/l?symlink=get").has("X-Symlink-Target-Bytes: 1", "Content-Type: a/b")
			c.put("c/o", "y")
			c.do("GET ~/c/l").is(409)
		},
		"across accounts": func(c client) {
			c.put("c/o", "x")
			c.stranger().do("PUT /v1/AUTH_test2/d").is(201)
			c.stranger().do("PUT /v1/AUTH_test2/d/l", "X-Symlink-Target: c/o", "X-Symlink-Target-Account: AUTH_test").is(201)
			c.stranger().do("GET /v1/AUTH_test2/d/l").is(403)
			c.do("POST ~/c", "X-Container-Read: test2").is(204)
			c.stranger().do("GET /v1/AUTH_test2/d/l").says("x")
		},
		"loops and bad input": func(c client) {
			c.put("c/a", "", "X-Symlink-Target: c/b")
			c.put("c/b", "", "X-Symlink-Target: c/a")
			c.do("GET ~/c/a").is(409).says("Too many levels of symbolic links, maximum allowed is 2")
			c.do("PUT ~/c/l", "X-Symlink-Target: c/l").is(400)
			c.do("PUT ~/c/l", "X-Symlink-Target: /c/a").is(412)
			c.send("PUT ~/c/l", "x", "X-Symlink-Target: c/a").is(400)
			c.do("POST ~/c/a", "X-Symlink-Target: c/l").is(400)
		},
	})
}
