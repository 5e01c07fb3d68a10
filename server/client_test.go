package server_test

import (
	"bufio"
	"cmp"
	"crypto/hmac"
	"crypto/md5"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/server"
	"github.com/objstore/objstore/server/servertest"
)

// The expected answers in these tests are those of Swift 2.38.1, except where docs/compatibility.md says otherwise.

const account = "/v1/AUTH_test"

// epoch is where every test's clock stands until it is moved.
var epoch = time.Date(2030, 1, 2, 3, 4, 9, 203e6, time.UTC)

// client sends raw requests to a server of its own, as one caller.
type client struct {
	*servertest.Server
	t       *testing.T
	dataDir string
	token   string
}

// start returns the owner's client of a new server that has the container "c"
// and the account key "key". The data folder is checked when the test ends.
func start(t *testing.T, edits ...func(*server.Config)) client {
	t.Helper()
	c := client{t: t, dataDir: t.TempDir()}
	t.Cleanup(func() {
		if _, err := store.Check(c.dataDir, func(fault error) { t.Errorf("the store is damaged: %v", fault) }); err != nil {
			t.Error(err)
		}
	})
	c.Server = servertest.New(t, servertest.WithConfig(func(cfg *server.Config) {
		cfg.DataDir, cfg.Containers, cfg.TempURLKey = c.dataDir, []string{"c"}, "key"
		cfg.Now = func() time.Time { return epoch }
		for _, edit := range edits {
			edit(cfg)
		}
		c.dataDir = cfg.DataDir
	}))
	c.token = c.Token()
	return c
}

func (c client) withToken(token string) client {
	c.token = token
	return c
}

func (c client) login(user, key string) client {
	c.t.Helper()
	return c.withToken(c.nobody().do("GET /auth/v1.0", "X-Auth-User: "+user, "X-Auth-Key: "+key).is(200).header.Get("X-Auth-Token"))
}

func (c client) nobody() client   { return c.withToken("") }
func (c client) member() client   { return c.login("test:tester3", "testing3") }
func (c client) stranger() client { return c.login("test2:tester2", "testing2") }
func (c client) reseller() client { return c.login("admin:admin", "admin") }

// do sends "METHOD target" with no body. In a target, "~" stands for the account.
func (c client) do(line string, header ...string) answer {
	c.t.Helper()
	return c.send(line, "", header...)
}

func (c client) send(line, body string, header ...string) answer {
	c.t.Helper()
	return c.raw(line, body, append([]string{fmt.Sprint("Content-Length: ", len(body))}, header...)...)
}

// put stores an object, which must succeed.
func (c client) put(name, body string, header ...string) answer {
	c.t.Helper()
	return c.send("PUT ~/"+name, body, header...).is(201)
}

// raw sends exactly what it is given, which net/http's client would tidy or refuse.
func (c client) raw(line, body string, header ...string) answer {
	c.t.Helper()
	conn := c.open(line, header...)
	defer conn.Close()
	if _, err := io.WriteString(conn, body); err != nil {
		c.t.Fatalf("%s: %v", line, err)
	}
	return c.read(conn, line)
}

// open sends the head of a request.
func (c client) open(line string, header ...string) *net.TCPConn {
	c.t.Helper()
	host := strings.TrimPrefix(c.URL, "http://")
	conn, err := net.Dial("tcp", host)
	if err != nil {
		c.t.Fatal(err)
	}
	c.t.Cleanup(func() { conn.Close() })
	head := strings.Replace(line, " ~", " "+account, 1) + " HTTP/1.1\r\n"
	if !strings.Contains(strings.Join(header, "\n"), "Host: ") {
		head += "Host: " + host + "\r\n"
	}
	if c.token != "" {
		head += "X-Auth-Token: " + c.token + "\r\n"
	}
	for _, field := range header {
		head += field + "\r\n"
	}
	if _, err := io.WriteString(conn, head+"\r\n"); err != nil {
		c.t.Fatal(err)
	}
	return conn.(*net.TCPConn)
}

// answer is a response. Its methods are assertions.
type answer struct {
	t      *testing.T
	line   string
	status int // 0 if the connection ended first
	header http.Header
	body   string
	cut    bool   // the body ended short of its length
	text   string // all of it, as it was sent
}

func (c client) read(conn net.Conn, line string) answer {
	a := answer{t: c.t, line: line[:min(len(line), 200)]}
	var text strings.Builder
	method, _, _ := strings.Cut(line, " ")
	response, err := http.ReadResponse(bufio.NewReader(io.TeeReader(conn, &text)), &http.Request{Method: method})
	if err != nil {
		return a
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	a.status, a.header, a.body, a.cut, a.text = response.StatusCode, response.Header, string(body), err != nil, text.String()
	return a
}

func (a answer) is(status int) answer {
	a.t.Helper()
	if a.status != status {
		a.t.Errorf("%s: status %d, want %d; body %.200q", a.line, a.status, status, a.body)
	}
	return a
}

// has checks headers, each given as "Name: value".
func (a answer) has(fields ...string) answer {
	a.t.Helper()
	for _, field := range fields {
		name, want, _ := strings.Cut(field, ": ")
		if got := a.header.Values(name); len(got) != 1 || got[0] != want {
			a.t.Errorf("%s: %s is %q, want %q", a.line, name, got, want)
		}
	}
	return a
}

func (a answer) lacks(names ...string) answer {
	a.t.Helper()
	for _, name := range names {
		if got := a.header.Values(name); got != nil {
			a.t.Errorf("%s: %s is %q, want none", a.line, name, got)
		}
	}
	return a
}

// says checks the whole body.
func (a answer) says(body string) answer {
	a.t.Helper()
	if a.body != body || a.cut {
		a.t.Errorf("%s: body %.600q (cut: %t), want %.600q", a.line, a.body, a.cut, body)
	}
	return a
}

// mentions checks that the response, with its header, holds each of texts.
func (a answer) mentions(texts ...string) answer {
	a.t.Helper()
	for _, text := range texts {
		if !strings.Contains(a.text, text) && !strings.Contains(a.body, text) {
			a.t.Errorf("%s: no %q in %.1500q", a.line, text, a.text)
		}
	}
	return a
}

func (a answer) omits(text string) answer {
	a.t.Helper()
	if strings.Contains(a.text, text) {
		a.t.Errorf("%s: found %q in %.1500q", a.line, text, a.text)
	}
	return a
}

func decode[T any](a answer) (v T) {
	a.t.Helper()
	if err := json.Unmarshal([]byte(a.body), &v); err != nil {
		a.t.Fatalf("%s: %v in %.200q", a.line, err, a.body)
	}
	return v
}

func etag(body string) string {
	sum := md5.Sum([]byte(body))
	return hex.EncodeToString(sum[:])
}

func sign(key, text string) string {
	mac := hmac.New(sha256.New, []byte(key))
	mac.Write([]byte(text))
	return hex.EncodeToString(mac.Sum(nil))
}

// inAnHour is an expiry, as a Unix time.
var inAnHour = fmt.Sprint(epoch.Unix() + 3600)

// signed returns the query of a link whose signed text ends in path.
func signed(key, method, path string) string {
	return "?temp_url_sig=" + sign(key, method+"\n"+inAnHour+"\n"+path) + "&temp_url_expires=" + inAnHour
}

// link returns the request line of a link to "container/object", signed with the account's key.
func link(method, name string) string {
	return method + " " + (&url.URL{Path: account + "/" + name}).EscapedPath() + signed("key", method, account+"/"+name)
}

// form is an upload form. Its zero value has no redirect, generous limits and a good signature.
type form struct {
	path, redirect, key, expires string
	size, count                  int64
	fields                       []string // names and values in turn
}

const formType = "Content-Type: multipart/form-data; boundary=B"

// body returns the form with files, given as names and contents in turn.
func (f form) body(files ...string) string {
	size, count, expires := cmp.Or(f.size, 1000), cmp.Or(f.count, 10), cmp.Or(f.expires, inAnHour)
	signature := sign(cmp.Or(f.key, "key"), fmt.Sprintf("%s\n%s\n%d\n%d\n%s", account+f.path, f.redirect, size, count, expires))
	fields := []string{"redirect", f.redirect, "max_file_size", fmt.Sprint(size), "max_file_count", fmt.Sprint(count), "expires", expires, "signature", signature}
	var b strings.Builder
	for pair := range slices.Chunk(append(fields, f.fields...), 2) {
		fmt.Fprintf(&b, "--B\r\nContent-Disposition: form-data; name=%q\r\n\r\n%s\r\n", pair[0], pair[1])
	}
	for pair := range slices.Chunk(files, 2) {
		fmt.Fprintf(&b, "--B\r\nContent-Disposition: form-data; name=\"file\"; filename=%q\r\n\r\n%s\r\n", pair[0], pair[1])
	}
	return b.String() + "--B--\r\n"
}

func (c client) submit(f form, files ...string) answer {
	c.t.Helper()
	return c.nobody().send("POST ~"+f.path, f.body(files...), formType)
}
