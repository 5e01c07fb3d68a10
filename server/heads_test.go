package server_test

import (
	"archive/tar"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/objstore/objstore/server"
)

// transcript is all that came back on a connection. net/http's client cannot read some of it.
type transcript struct {
	t          *testing.T
	sent, text string
}

// converse sends text on a new connection, and reads until the server closes it.
func converse(t *testing.T, conn net.Conn, text string) transcript {
	t.Helper()
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(time.Minute)) // This only keeps a fault from hanging the test.
	if _, err := io.WriteString(conn, text); err != nil {
		t.Fatalf("sending %.200q: %v", text, err)
	}
	got, err := io.ReadAll(conn)
	if err != nil {
		t.Fatalf("after %.200q: %v", text, err)
	}
	return transcript{t, text, string(got)}
}

// talk sends text, in which " ~" stands for the account and "$token" for the caller's header.
func (c client) talk(text string) transcript {
	c.t.Helper()
	conn, err := net.Dial("tcp", strings.TrimPrefix(c.URL, "http://"))
	if err != nil {
		c.t.Fatal(err)
	}
	return converse(c.t, conn, strings.NewReplacer(" ~", " "+account, "$token", "X-Auth-Token: "+c.token).Replace(text))
}

// rawDo is do, for an answer that only a transcript can hold.
func (c client) rawDo(line string, header ...string) transcript {
	c.t.Helper()
	return c.talk(lastRequest(line, append(header, "$token")...))
}

func lastRequest(line string, header ...string) string {
	return line + " HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nContent-Length: 0\r\n" + strings.Join(append(header, ""), "\r\n") + "\r\n"
}

func (r transcript) starts(text string) transcript {
	r.t.Helper()
	if !strings.HasPrefix(r.text, "HTTP/1.1 "+text) {
		r.t.Errorf("%.200q: got %.600q, want %q", r.sent, r.text, text)
	}
	return r
}

// shows checks that each of lines came once.
func (r transcript) shows(lines ...string) transcript {
	r.t.Helper()
	for _, line := range lines {
		if strings.Count(r.text, "\r\n"+line+"\r\n") != 1 {
			r.t.Errorf("%.200q: want one line %q in %.1500q", r.sent, line, r.text)
		}
	}
	return r
}

func (r transcript) holds(text string, times int) transcript {
	r.t.Helper()
	if strings.Count(r.text, text) != times {
		r.t.Errorf("%.200q: want %q %d times in %.1500q", r.sent, text, times, r.text)
	}
	return r
}

// oddMeta has metadata as it is sent, and as Swift returns it.
func oddMeta(prefix string) (sent, returned []string) {
	for _, pair := range [][2]string{
		{"a b: 1", "A B: 1"}, {"team/owner: 2", "Team/Owner: 2"}, {"tags[0]: 3", "Tags[0]: 3"}, {"me@host_x: 4", "Me@Host-X: 4"},
		{"中文s: 5", "中文S: 5"}, {"a\x01\t : 6", "A\x01\t : 6"}, {"a%41: 7", "A%41: 7"}, {"escape: a\x1b\x7fb", "Escape: a\x1b\x7fb"},
	} {
		sent, returned = append(sent, strings.ToLower(prefix)+pair[0]), append(returned, prefix+pair[1])
	}
	if prefix == "X-Object-Meta-" {
		for _, line := range []string{"Café: 8", "\xff: a\x00b"} {
			sent, returned = append(sent, prefix+line), append(returned, prefix+line)
		}
	}
	return sent, returned
}

func TestMetadataThatNetHTTPRefuses(t *testing.T) {
	t.Parallel()
	sent, returned := oddMeta("X-Object-Meta-")
	each(t, map[string]func(client){
		"an object's, by PUT and by POST": func(c client) {
			c.put("c/o", "text", sent...)
			c.rawDo("GET ~/c/o").starts("200").shows(returned...).holds("\r\n\r\ntext", 1)
			c.do("POST ~/c/o", "X-Object-Meta-Café:1").is(202)
			c.rawDo("HEAD ~/c/o").shows("X-Object-Meta-Café: 1").holds("-Meta-", 1)
		},
		"with a body of any size": func(c client) {
			for _, size := range []int{4 << 10, 1 << 20} {
				c.put("c/o", strings.Repeat("~", size), sent...)
				c.rawDo("GET ~/c/o").shows(returned...).holds("\r\n\r\n"+strings.Repeat("~", size), 1)
			}
		},
		"an account's and a container's": func(c client) {
			for target, prefix := range map[string]string{"~": "X-Account-Meta-", "~/c": "X-Container-Meta-"} {
				sent, returned := oddMeta(prefix)
				c.do("POST "+target, sent...).is(204)
				c.rawDo("HEAD " + target).shows(returned...)
				c.do("POST "+target, "x-remove-"+prefix[2:]+"TEAM/owner: x", prefix+"A b:").is(204)
				c.rawDo("GET "+target).shows(returned[2:]...).holds("Team/", 0).holds("A B", 0)
				c.do("POST "+target, prefix+"Café: 1").is(400).says("Metadata must be valid UTF-8").mentions("Swift corrupts")
				c.do("POST "+target, prefix+"\xff: 1").is(400).says("Metadata must be valid UTF-8")
			}
		},
		"a copy": func(c client) {
			c.put("c/o", "", sent...)
			want := append([]string{"X-Object-Meta-A B: new", "X-Object-Meta-Team/Owner: new"}, returned[2:]...)
			c.rawDo("COPY ~/c/o", "Destination: c/copy", "x-object-meta-a b: new", "X-OBJECT-META-TEAM/OWNER: new").starts("201").shows(want...)
			c.rawDo("HEAD ~/c/copy").shows(want...).holds("-Meta-", len(want))
		},
		"a symlink and a version": func(c client) {
			c.do("PUT ~/v", "X-Versions-Enabled: true").is(201)
			version := c.put("v/o", "", sent...).header.Get("X-Object-Version-Id")
			c.put("c/link", "", "X-Symlink-Target: v/o")
			c.rawDo("HEAD ~/c/link").shows(returned...)
			c.put("v/o", "new")
			c.rawDo("HEAD ~/v/o?version-id=" + version).shows(returned...)
		},
		"a link shows only what is public": func(c client) {
			c.nobody().do(link("PUT", "c/o"), append([]string{"x-object-meta-public-café: 1"}, sent...)...).is(201)
			c.nobody().talk(lastRequest(link("GET", "c/o"))).starts("200").shows("X-Object-Meta-Public-Café: 1").holds("-Meta-", 1)
			c.rawDo("HEAD ~/c/o").shows(returned...)
		},
		"CORS exposes it": func(c client) {
			c.do("POST ~/c", "X-Container-Meta-Access-Control-Allow-Origin: *").is(204)
			c.put("c/o", "", sent...)
			c.rawDo("HEAD ~/c/o", "Origin: http://a").holds(" x-object-meta-a b, ", 1).holds(" x-object-meta-team/owner, ", 1).holds(" x-object-meta-中文s, ", 1).
				holds(" x-object-meta-caf\xe3\xa9, ", 1).holds(" x-object-meta-\xff, ", 1) // Swift lower-cases bytes as Latin-1.
		},
		"an archive": func(c client) {
			file := tar.Header{Name: "o", PAXRecords: map[string]string{"SCHILY.xattr.user.meta.café": "\x1b\x00", "SCHILY.xattr.user.meta.a/b": "1"}}
			c.send("PUT ~/c?extract-archive=tar", entries(c.t, file), "X-Object-Meta-A/B: overruled", "X-Object-Meta-a b: 2").mentions("Created: 1\n")
			c.rawDo("HEAD ~/c/o").shows("X-Object-Meta-Café: \x1b\x00", "X-Object-Meta-A/B: 1", "X-Object-Meta-A B: 2")
		},
	})
}

func TestRequestsThatNetHTTPRefuses(t *testing.T) {
	t.Parallel()
	const oneX = "1\r\nx\r\n0\r\n\r\n"
	each(t, map[string]func(client){
		"a bare percent sign, and control bytes": func(c client) {
			for _, name := range []string{"100%", "50%off", "a%41%", "b\x01\t"} {
				c.put("c/"+name, name)
				c.do("GET ~/c/" + name).says(name)
			}
			c.do("GET ~/c").says("100%\n50%off\naA%\nb\x01\t\n")
			c.do("GET ~/c?prefix=b\x01").says("b\x01\t\n")
			c.nobody().do("GET ~/c/100%" + signed("key", "GET", account+"/c/100%")).says("100%")
			c.do("PUT ~/c/a\x00").is(412)
		},
		"an empty PUT that expects 100 Continue": func(c client) {
			c.talk("PUT ~/c/o HTTP/1.1\r\n$token\r\nContent-Length: 0\r\nExpect: 100-continue\r\n\r\n"+lastRequest("GET ~/c", "$token")).
				starts("100 Continue\r\n\r\nHTTP/1.1 201").holds("\r\n\r\no\n", 1)
			c.rawDo("PUT ~/missing/o", "Expect: 100-continue").starts("404")
			c.rawDo("PUT ~/c", "Expect: 100-continue").starts("202")
			c.raw("PUT ~/c/o", "", "Expect: 100-continue").is(411)
		},
		"another expectation": func(c client) { c.put("c/o", "x", "Expect: 200-ok") },
		"chunks in HTTP/1.0": func(c client) {
			c.talk("PUT ~/c/o HTTP/1.0\r\n$token\r\nTransfer-Encoding: chunked\r\n\r\n" + oneX).starts("201")
			c.do("GET ~/c/o").says("x")
		},
		"other codings": func(c client) {
			for _, coding := range []string{"Transfer-Encoding: identity", "Transfer-Encoding: gzip"} {
				c.do("PUT ~/c", coding).is(202)
				c.send("PUT ~/c/o", "x", coding).is(400).says("Invalid Transfer-Encoding header value")
				c.raw("PUT ~/c/o", "", coding).is(400)
			}
			c.raw("PUT ~/c/o", oneX, "Transfer-Encoding: gzip, chunked").is(501).mentions("Unsupported Transfer-Coding")
			c.raw("PUT ~/c/o", oneX, "Transfer-Encoding: Chunked").is(411)
			c.do("GET ~/c").is(204)
			c.put("c/o", "x", "Transfer-Encoding:")
			c.do("GET ~/c/o", "Transfer-Encoding: identity").says("x")
		},
		"no Host": func(c client) {
			c.talk("GET /auth/v1.0 HTTP/1.1\r\nX-Auth-User: test:tester\r\nX-Auth-Key: testing\r\nConnection: close\r\n\r\n").shows("X-Storage-Url: " + c.StorageURL)
		},
		"a token with a carriage return after it": func(c client) { c.withToken(c.token + "\r").do("HEAD ~/c").is(204) },
		"a Pragma is not stored as a Cache-Control": func(c client) {
			c.put("c/o", "", "Pragma: no-cache")
			c.do("HEAD ~/c/o").lacks("Cache-Control")
		},
		"a line with no colon hides the rest": func(c client) {
			c.put("c/o", "", "X-Object-Meta-A: one", "two", "X-Object-Meta-B: 1").mentions("has no colon")
			c.do("HEAD ~/c/o").has("X-Object-Meta-A: one").lacks("X-Object-Meta-B")
		},
		"broken chunks store nothing": func(c client) {
			c.talk("PUT ~/c/o HTTP/1.1\r\n$token\r\nTransfer-Encoding: chunked\r\n\r\n1\r\nxy\r\n0\r\n\r\n"+lastRequest("PUT ~/c/next", "$token")).
				starts("499 Client Disconnect").holds("longer than its size", 1).holds("HTTP/1.1", 1)
			c.do("GET ~/c").is(204)
		},
		"a refusal outlasts a large body": func(c client) {
			c.talk("PUT ~/c/<b> c HTTP/1.1\r\nContent-Length: 500000\r\n\r\n"+strings.Repeat("x", 500000)).starts("400 Bad request syntax").holds("/c/&lt;b&gt; c", 1)
		},
	})
}

func TestLimitsOnAHead(t *testing.T) {
	t.Parallel()
	for _, limits := range []struct{ header, line, metaCount, extra, headers int }{
		{8192, 8192, 90, 0, 200}, {600, 400, 10, 5, 80}, {20000, 30000, 150, 0, 296},
	} {
		c := start(t, func(cfg *server.Config) {
			cfg.Like = fmt.Appendf(nil, `{"swift": {"version": "2.38.1", "max_header_size": %d, "max_request_line": %d, "max_meta_count": %d, "extra_header_count": %d}, "tempauth": {}, "tempurl": {}}`,
				limits.header, limits.line, limits.metaCount, limits.extra)
		})
		pad := func(text string, size int) string { return text + strings.Repeat("x", size-len(text)) }
		c.rawDo("HEAD ~/c", pad("A: ", limits.header-3)).starts("204")
		c.rawDo("HEAD ~/c", pad("A: ", limits.header-2)).starts("400 Header Line Too Long").holds("max_header_size", 1)

		line := limits.line - len(" HTTP/1.1\r\n")
		c.rawDo(pad("HEAD "+account+"/c?", line-1)).starts("204")
		c.rawDo(pad("HEAD "+account+"/c?", line)).starts("414 Request URI Too Long").holds("max_request_line", 1)

		for _, path := range []string{"/info", "/healthcheck", "/crossdomain.xml"} {
			c.rawDo(pad("GET "+path+"?", line)).starts("414")
		}

		half := pad("a-b: ", len("a-b: ")+limits.header/2)
		c.do("POST ~/c", half, half[:len(half)-1]).is(204)
		c.do("POST ~/c", half, half).is(400).says("Header value too long: A-B")

		many := func(n int, value string) (lines []string) {
			for i := range n {
				lines = append(lines, fmt.Sprint("A", i, ": ", value))
			}
			return lines
		}
		const usual = 4 // rawDo's own
		c.rawDo("HEAD ~/c", many(limits.headers-usual, "x")...).starts("204")
		c.rawDo("GET ~/c", many(limits.headers-usual+1, "x")...).starts("431 Too many headers").holds(fmt.Sprint("got more than ", limits.headers+1, " headers"), 1)
		if limits.header > 8000 {
			c.rawDo("HEAD ~/c", many(8, pad("", 8000))...).starts("204")
			c.rawDo("HEAD ~/c", many(9, pad("", 8000))...).starts("400 Headers Too Large")
		}
	}
}
