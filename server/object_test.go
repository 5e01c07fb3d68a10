package server_test

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// blobs returns the files that hold objects' bytes.
func (c client) blobs() []string {
	c.t.Helper()
	files, err := filepath.Glob(filepath.Join(c.dataDir, "blobs", "*", "*"))
	if err != nil {
		c.t.Fatal(err)
	}
	return files
}

func TestObjects(t *testing.T) {
	t.Parallel()
	each(t, map[string]func(client){
		"POST replaces attributes and keeps the type": func(c client) {
			c.put("c/o", "x", "Content-Type: a/b", "X-Object-Meta-A: 1", "Cache-Control: none", "X-Other: dropped")
			c.do("HEAD ~/c/o").has("Cache-Control: none", "X-Object-Meta-A: 1", "Accept-Ranges: bytes").lacks("X-Other")
			c.do("POST ~/c/o", "X-Object-Meta-B: 2", "Content-Encoding: gzip").is(202)
			c.do("GET ~/c/o").says("x").has("Content-Type: a/b", "X-Object-Meta-B: 2", "Content-Encoding: gzip").lacks("X-Object-Meta-A", "Cache-Control")
			c.do("POST ~/c/missing").is(404)
		},
		"a large body streams both ways": func(c client) {
			body := strings.Repeat("0123456789abcdef", 200_000)
			c.put("c/o", body, `ETag: "`+etag(body)+`"`)
			c.do("GET ~/c/o").says(body)
			c.do("GET ~/c/o", "Range: bytes=100001-").is(206).says(body[100001:])
		},
		"bad input changes nothing": func(c client) {
			c.put("c/o", "old")
			for header, want := range map[string]string{
				"X-Delete-At: 1": "X-Delete-At in past", "X-Delete-At: soon": "Non-integer X-Delete-At",
				"X-Delete-After: 0": "X-Delete-After in past", "If-None-Match: abc": "If-None-Match only supports *",
				"Content-Type: \xff": "Invalid Content-Type", "X-Object-Meta-: x": "Metadata name cannot be empty",
				"X-Object-Manifest: c": "container/prefix", "X-Static-Large-Object: true": "reserved header",
			} {
				c.send("PUT ~/c/o", "new", header).is(400).mentions(want)
			}
			c.send("PUT ~/c/o", "new", "If-None-Match: *").is(412)
			c.do("PUT ~/c/" + strings.Repeat("x", 1025)).is(400)
			c.do("PUT ~/missing/o").is(404)
			c.do("GET ~/c/o").says("old")
		},
		"a dropped upload keeps the old object": func(c client) {
			c.put("c/o", "old")
			for header, start := range map[string]string{"Content-Length: 9": "new", "Transfer-Encoding: chunked": "3\r\nnew\r\n"} {
				conn := c.open("PUT ~/c/o", header)
				fmt.Fprint(conn, start)
				_ = conn.CloseWrite()
				c.read(conn, "PUT, dropped").is(499)
			}
			c.do("GET ~/c/o").says("old")
		},
		"a refusal saves the upload": func(c client) {
			c.put("c/o", "old")
			c.raw("PUT ~/c/o", "", "Content-Length: 9", "Expect: 100-continue", "If-None-Match: *").is(412)
			c.nobody().raw("PUT ~/c/o", "", "Content-Length: 9", "Expect: 100-continue").is(401)
			c.raw("PUT ~/c/o", "", "Content-Length: 9", "Expect: 100-continue").is(100)
		},
		"a read that has begun outlives a delete": func(c client) {
			body := strings.Repeat("x", 16<<20)
			c.put("c/o", body)
			conn := c.open("GET ~/c/o", "Connection: close")
			if _, err := conn.Read(make([]byte, 1)); err != nil {
				c.t.Fatal(err)
			}
			c.do("DELETE ~/c/o").is(204)
			if rest, _ := io.ReadAll(conn); !strings.HasSuffix(string(rest), body) {
				c.t.Errorf("the read ended after %d bytes", len(rest))
			}
		},
		"expiry": func(c client) {
			c.put("c/a", "x", "X-Delete-After: 60")
			c.put("c/b", "x", "X-Delete-After: 60")
			c.do("HEAD ~/c/a").has(fmt.Sprint("X-Delete-At: ", epoch.Unix()+60))
			c.do("DELETE ~/c/a", "X-If-Delete-At: 1").is(412)
			c.do("POST ~/c/b").is(202)
			c.Advance(time.Minute)
			c.do("GET ~/c/a").is(404)
			c.do("GET ~/c").says("b\n").has("X-Container-Bytes-Used: 1")
			if n := len(c.blobs()); n != 1 {
				c.t.Errorf("%d blobs are left, want 1", n)
			}
		},
		"a damaged blob is no success": func(c client) {
			c.put("c/o", "abc")
			blob := c.blobs()[0]
			for _, damage := range []func() error{func() error { return os.Truncate(blob, 1) }, func() error { return os.Remove(blob) }} {
				if err := damage(); err != nil {
					c.t.Fatal(err)
				}
				c.do("GET ~/c/o").is(500).mentions("damaged")
				c.do("COPY ~/c/o", "Destination: c/p").is(500)
			}
			c.do("DELETE ~/c/o").is(204)
		},
	})
}

func TestConditions(t *testing.T) {
	t.Parallel()
	c := start(t)
	c.put("c/o", "x")
	const before, at = "Wed, 02 Jan 2030 03:04:09 GMT", "Wed, 02 Jan 2030 03:04:10 GMT"
	for header, status := range map[string]int{
		"If-Match: " + etag("x"): 200, `If-Match: a, "` + etag("x") + `"`: 200, "If-Match: *": 200, "If-Match: a": 412,
		"If-None-Match: " + etag("x"): 304, "If-None-Match: *": 304, "If-None-Match: a": 200,
		"If-Modified-Since: " + before: 200, "If-Modified-Since: " + at: 304, "If-Modified-Since: junk": 200,
		"If-Modified-Since: 2 Jan 2030 03:04:10": 304, "If-Modified-Since: Wed Jan  2 03:04:10 2030": 304,
		"If-Unmodified-Since: " + before: 412, "If-Unmodified-Since: " + at: 200,
	} {
		for _, method := range []string{"GET", "HEAD"} {
			c.do(method+" ~/c/o?"+strings.ReplaceAll(header, " ", "+"), header).is(status).has("Etag: " + etag("x"))
		}
	}
	c.do("GET ~/c/missing", "If-Match: *").is(412)
	c.do("GET ~/c/o", "If-None-Match: *").has("Content-Type: application/octet-stream", "Content-Length: 0")
}

func TestRanges(t *testing.T) {
	t.Parallel()
	c := start(t)
	c.put("c/o", "0123456789", "Content-Type: a/b")
	c.put("c/empty", "")
	c.do("GET ~/c/o", "Range: bytes=2-4").is(206).says("234").has("Content-Range: bytes 2-4/10")
	c.do("GET ~/c/o", "Range: bytes=-3").is(206).says("789")
	c.do("GET ~/c/o", "Range: bytes=8-99").is(206).says("89")
	c.do("GET ~/c/o", "Range: bytes=4-2").is(200).says("0123456789")
	c.do("GET ~/c/o", "Range: bytes=10-").is(416).has("Content-Range: bytes */10")
	c.do("HEAD ~/c/o", "Range: bytes=2-4").is(200).has("Content-Length: 10")
	c.do("GET ~/c/empty", "Range: bytes=-3").is(200)
	several := c.do("GET ~/c/o", "Range: bytes=0-0,8-").is(206)
	boundary := strings.TrimPrefix(several.header.Get("Content-Type"), "multipart/byteranges;boundary=")
	several.says(strings.ReplaceAll("--B\r\nContent-Type: a/b\r\nContent-Range: bytes 0-0/10\r\n\r\n0\r\n"+
		"--B\r\nContent-Type: a/b\r\nContent-Range: bytes 8-9/10\r\n\r\n89\r\n--B--", "B", boundary))
}

func TestCopy(t *testing.T) {
	t.Parallel()
	each(t, map[string]func(client){
		"moves no bytes, and merges metadata": func(c client) {
			c.put("c/o", "abc", "Content-Type: a/b", "X-Object-Meta-A: 1", "X-Object-Meta-B: 2")
			c.do("COPY ~/c/o", "Destination: /c/p", "X-Object-Meta-B: 3").is(201).
				has("X-Copied-From: c/o", "X-Copied-From-Account: AUTH_test", "Etag: "+etag("abc"))
			c.put("c/q", "", "X-Copy-From: c/o", "X-Fresh-Metadata: true")
			if n := len(c.blobs()); n != 1 {
				c.t.Errorf("%d blobs, want 1", n)
			}
			c.do("DELETE ~/c/o").is(204)
			c.do("GET ~/c/p").says("abc").has("Content-Type: a/b", "X-Object-Meta-A: 1", "X-Object-Meta-B: 3")
			c.do("GET ~/c/q").says("abc").has("Content-Type: a/b").lacks("X-Object-Meta-A")
		},
		"ranges": func(c client) {
			c.put("c/o", "abcdef")
			c.do("COPY ~/c/o", "Destination: c/p", "Range: bytes=1-2").is(201).has("Etag: " + etag("bc"))
			c.do("COPY ~/c/o", "Destination: c/p", "Range: bytes=0-0,2-3").is(201)
			c.do("GET ~/c/p").mentions("multipart/byteranges", "bytes 2-3/6\r\n\r\ncd")
		},
		"across accounts": func(c client) {
			c.put("c/o", "abc")
			c.stranger().do("PUT /v1/AUTH_test2/d", "X-Container-Write: test", "X-Container-Read: test").is(201)
			c.do("COPY ~/c/o", "Destination: d/o", "Destination-Account: AUTH_test2").is(201)
			c.put("c/back", "", "X-Copy-From: d/o", "X-Copy-From-Account: AUTH_test2").has("X-Copied-From-Account: AUTH_test2")
		},
		"heartbeat": func(c client) {
			c.put("c/o", "abc")
			c.do("COPY ~/c/o?heartbeat=on", "Destination: c/p").is(202).mentions("Response Status: 201 Created\n")
			c.do("COPY ~/c/o?heartbeat=on", "Destination: d/p", "Accept: application/json").is(202).mentions(`"Errors": [["c/o", "404 Not Found"]]`)
		},
		"bad input": func(c client) {
			c.put("c/o", "abc")
			c.do("COPY ~/c/o").is(412).says("Destination header required")
			c.do("COPY ~/c/o", "Destination: c").is(412).says("Destination header must be of the form <container name>/<object name>")
			c.do("COPY ~/c/o", "Destination: c/p", "Destination-Account: a/b").is(412)
			c.do("COPY ~/c/missing", "Destination: c/p").is(404)
			c.send("PUT ~/c/p", "x", "X-Copy-From: c/o").is(400)
			c.do("GET ~/c").says("o\n")
		},
	})
}

func TestLinksAndForms(t *testing.T) {
	t.Parallel()
	each(t, map[string]func(client){
		"every method": func(c client) {
			anyone := c.nobody()
			anyone.send(link("PUT", "c/o"), "x").is(201)
			anyone.do(link("POST", "c/o"), "X-Object-Meta-Secret: 1", "X-Object-Meta-Public-A: 2").is(202)
			anyone.do(link("GET", "c/o")).says("x").has("X-Object-Meta-Public-A: 2").lacks("X-Object-Meta-Secret")
			anyone.do(link("DELETE", "c/o")).is(204)
		},
		"a new key works at once, and a removed one stops": func(c client) {
			c.put("c/o", "x")
			get := "GET ~/c/o" + signed("second", "GET", account+"/c/o")
			c.do("POST ~/c", "X-Container-Meta-Temp-URL-Key-2: second").is(204)
			c.nobody().do(get).is(200)
			c.do("POST ~/c", "X-Remove-Container-Meta-Temp-URL-Key-2: x").is(204)
			c.nobody().do(get).is(401)
		},
		"links and forms follow the clock": func(c client) {
			c.put("c/o", "x")
			c.Advance(2 * time.Hour)
			c.nobody().do(link("GET", "c/o")).is(401).says(badLink).mentions("expired 1h0m0s ago")
			c.submit(form{path: "/c"}, "o", "x").is(401).says("FormPost: Form Expired")
		},
		"a link does no more than its method": func(c client) {
			c.put("c/o", "x")
			c.nobody().send(link("PUT", "c/m")+"&multipart-manifest=put", `[{"path":"c/o"}]`).is(201)
			c.do("GET ~/c/m").says(`[{"path":"c/o"}]`)
			c.nobody().send(link("DELETE", "c/m")+"&bulk-delete", "c/o").mentions("c/o, 401 Unauthorized")
			c.do("GET ~/c/o").is(200)
		},
		"a form's fields reach the object": func(c client) {
			c.submit(form{path: "/c", fields: []string{"x_delete_after", "60", "content-type", "a/b"}}, "a", "1", "b", "2").is(201)
			c.do("GET ~/c/b").says("2").has("Content-Type: a/b", fmt.Sprint("X-Delete-At: ", epoch.Unix()+60))
		},
		"a form that is cut off leaves nothing": func(c client) {
			body := form{path: "/c", size: 1 << 30}.body("o", strings.Repeat("x", 1<<20))
			c.nobody().send("POST ~/c", body[:len(body)-100], formType).is(400)
			c.do("GET ~/c").is(204)
			if blobs := c.blobs(); len(blobs) > 0 {
				c.t.Errorf("left behind: %v", blobs)
			}
		},
	})
}
