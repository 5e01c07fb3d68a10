package server_test

import (
	"fmt"
	"net/http"
	"runtime"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/server"
)

func TestControlAccess(t *testing.T) {
	t.Parallel()
	c := start(t)
	for _, line := range []string{"POST /_objstore/reset", "GET /_objstore/clock", "DELETE /_objstore/faults", "GET /_objstore/requests", "POST /_objstore/accounts"} {
		c.nobody().do(line).is(401)
		c.withToken("AUTH_tkstale").do(line).is(401)
		c.member().do(line).is(403).mentions(`{"error":`)
		if line != "GET /_objstore/requests" { // An owner may read part of the journal.
			c.do(line).is(403)
		}
	}
	c.reseller().do("GET /_objstore/reset").is(405).has("Allow: POST")
}

func TestControlInput(t *testing.T) {
	t.Parallel()
	admin := start(t).reseller()
	for _, bad := range []struct{ name, body, want string }{
		{"clock", `{"advance":`, "ends early"}, {"clock", `{advance}`, "malformed JSON at byte 2"}, {"clock", `{} {}`, "more follows"},
		{"clock", `[]`, "must be a JSON object"}, {"clock", `{"advanse":"1h"}`, `unknown field \"advanse\"`}, {"clock", ``, "give either"},
		{"clock", `{"advance":60}`, "a duration is a string"}, {"clock", `{"advance":"soon"}`, "not a duration"},
		{"clock", `{"set":"2030-01-02"}`, "RFC 3339"}, {"clock", `{"set":"9999-01-01T00:00:00Z"}`, "1971 to 2200"},
		{"faults", `{"path":"*"}`, "no effect"}, {"faults", `{"status":200}`, "400 to 599"}, {"faults", `{"status":"503"}`, `field \"status\"`},
		{"faults", `{"status":503,"path":"c/o"}`, "must start with"}, {"faults", `{"status":503,"times":-1}`, "negative"},
		{"faults", `{"status":503,"method":"GET,PUT"}`, "one HTTP method"}, {"faults", `{"status":503,"cut_request_after":1}`, "no other effect"},
		{"reset", `{"all":true}`, "unknown field"}, {"accounts", `{"name":"x"}`, "unknown field"},
	} {
		admin.send("POST /_objstore/"+bad.name, bad.body).is(400).mentions(bad.want)
	}
	admin.send("POST /_objstore/clock", strings.Repeat(" ", 1<<20+1)).is(413).mentions("1 MiB")
	admin.do("GET /_objstore/faults").says("[]\n")
	admin.do("GET /_objstore/clock").says(`{"now":"2030-01-02T03:04:09.203Z","offset":"0s"}` + "\n")
	admin.send("POST /_objstore/clock", "\ufeff{\r\n\"Advance\": \" 1H 30m \"}\r\n").is(200).mentions(`"offset":"1h30m0s"`)
	admin.send("POST /_objstore/clock", `{"set":" 2020-05-06t07:08:09+02:00"}`).is(200).mentions(`"now":"2020-05-06T05:08:09Z"`)
	admin.put("c/o", "").has("Last-Modified: Wed, 06 May 2020 05:08:09 GMT")
}

func (c client) addFault(fault string) {
	c.t.Helper()
	c.reseller().send("POST /_objstore/faults", fault).is(201)
}

func TestFaults(t *testing.T) {
	t.Parallel()
	each(t, map[string]func(client){
		"statuses come in order, and run out": func(c client) {
			c.addFault(`{"method":" put ","path":"/v1/*/c/*.txt","times":2,"status":503}`)
			c.addFault(`{"method":"PUT","path":"*.txt","times":1,"status":429}`)
			c.put("c/a.txt.gz", "")
			c.do("GET ~/c/d/a.txt").is(404)
			c.do("PUT ~/c/d/a.txt").is(503).has("X-Objstore-Reason: injected fault 1 answered 503")
			c.reseller().do("GET /_objstore/faults").mentions(`"times":2,"status":503,"hits":1}`)
			for _, status := range []int{503, 429, 201} {
				c.do("PUT ~/c/d/a.txt").is(status)
			}
			c.reseller().do("GET /_objstore/faults").says("[]\n")
		},
		"delete": func(c client) {
			admin := c.reseller()
			c.addFault(`{"path":"/v1/*","status":500}`)
			c.addFault(`{"status":502}`)
			admin.do("DELETE /_objstore/faults?id=1").is(204)
			admin.do("DELETE /_objstore/faults?id=1").is(404)
			c.do("GET ~").is(502)
			admin.do("DELETE /_objstore/faults").is(204)
			c.do("GET ~").is(200)
		},
		"a delay comes before the answer": func(c client) {
			c.addFault(`{"path":"/v1/*","delay":"30ms"}`)
			begun := time.Now()
			if c.do("GET ~").is(200); time.Since(begun) < 30*time.Millisecond {
				c.t.Error("the answer came early")
			}
		},
		"a long delay does not hold up Close": func(c client) {
			c.addFault(`{"path":"/v1/*","delay":"1h","times":1}`)
			c.open("PUT ~/c/o", "Content-Length: 1")
			for admin := c.reseller(); admin.do("GET /_objstore/faults").is(200).body != "[]\n"; {
				runtime.Gosched()
			}
		},
		"a cut request stores nothing": func(c client) {
			for _, n := range []int{0, 3, 6} {
				c.addFault(fmt.Sprintf(`{"method":"PUT","times":1,"cut_request_after":%d}`, n))
				c.send("PUT ~/c/o", "abcdef").is(0)
			}
			c.do("GET ~/c").is(204)
		},
		"a cut response": func(c client) {
			c.addFault(`{"method":"PUT","times":1,"cut_response_after":0}`)
			body := strings.Repeat("x", 100_000)
			c.send("PUT ~/c/o", body).is(0)
			c.addFault(`{"path":"*/o","times":1,"cut_response_after":70000}`)
			if got := c.do("GET ~/c/o").is(200); !got.cut || len(got.body) != 70000 {
				c.t.Errorf("got %d bytes (cut: %t), want a cut at 70000", len(got.body), got.cut)
			}
			c.do("GET ~/c/o").says(body)
		},
		"corruption": func(c client) {
			c.addFault(`{"method":"PUT","times":1,"corrupt_request_at":1}`)
			c.send("PUT ~/c/o", "abc", "ETag: "+etag("abc")).is(422)
			c.put("c/o", "abc")
			c.addFault(`{"path":"*/o","times":1,"corrupt_response_at":2}`)
			c.do("GET ~/c/o").says("ab\x9c").has("Etag: " + etag("abc"))
			c.do("GET ~/c/o").says("abc")
		},
		"listings lag": func(c client) {
			c.addFault(`{"listing_lag":"10s"}`)
			c.put("c/old", "x")
			c.Advance(11 * time.Second)
			c.put("c/new", "x")
			c.do("GET ~/c").says("old\n")
			c.do("GET ~/c/new").is(200)
			c.Advance(10 * time.Second)
			c.do("GET ~/c").says("new\nold\n")
		},
	})
}

func TestJournal(t *testing.T) {
	t.Parallel()
	c := start(t)
	c.put("c/o", "x")
	c.nobody().do("GET ~/c/%C3%A9%0A" + signed("wrong", "GET", "")).is(401).mentions(`/c/\u00e9\n"`)
	requests := c.Requests()
	if len(requests) != 2 {
		t.Fatalf("the journal has %v", requests)
	}
	if got := requests[0]; got.Method != http.MethodPut || got.Path != account+"/c/o" || got.Status != 201 || got.User != "test:tester" || !got.Time.Equal(epoch) {
		t.Errorf("the PUT is recorded as %+v", got)
	}
	if got := requests[1]; got.Cause != auth.Mismatch || got.Query != "temp_url_sig=REDACTED&temp_url_expires="+inAnHour {
		t.Errorf("the link is recorded as %+v", got)
	}
	admin := c.reseller()
	admin.do("GET /_objstore/requests?after=2").mentions(`[{"id":3,`)
	admin.do("GET /_objstore/requests?after=x").is(400)
}

func TestFreshAccounts(t *testing.T) {
	t.Parallel()
	c := start(t)
	type credentials struct {
		User, Key, Token string
		StorageURL       string `json:"storage_url"`
	}
	first := decode[credentials](c.reseller().do("POST /_objstore/accounts").is(201))
	second := decode[credentials](c.reseller().do("POST /_objstore/accounts").is(201))
	path := strings.TrimPrefix(first.StorageURL, c.URL)
	c.login(first.User, first.Key).do("PUT " + path + "/c").is(201)
	c.withToken(second.Token).do("GET " + path).is(403)
	c.reseller().do("GET /_objstore/accounts").mentions(`"AUTH_test2"`, strings.TrimPrefix(path, "/v1/"))
	c.Reset()
	c.withToken(first.Token).do("GET " + path).is(401)
}

func TestReset(t *testing.T) {
	t.Parallel()
	c := start(t, func(cfg *server.Config) { cfg.Seed = fstest.MapFS{"seeded/o": {Data: []byte("first")}} })
	c.put("seeded/o", "second")
	c.put("c/o", "x")
	c.do("POST ~", "X-Account-Meta-Temp-URL-Key: other").is(204)
	c.addFault(`{"path":"/v1/*","status":503}`)
	c.Advance(time.Hour)
	c.Reset()
	if requests, now := c.Requests(), c.Now(); len(requests) != 0 || !now.Equal(epoch) || len(c.blobs()) != 1 {
		t.Errorf("after a reset: requests %v, time %v, blobs %v", requests, now, c.blobs())
	}
	c.nobody().do(link("GET", "seeded/o")).says("first")
	c.do("GET ~/c").is(204)
}
