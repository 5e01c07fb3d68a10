package server_test

import (
	"fmt"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/objstore/objstore/server"
	"github.com/objstore/objstore/server/servertest"
)

func (c client) journal(query string) (lines []string) {
	c.t.Helper()
	for _, r := range decode[[]servertest.Request](c.do("GET /_objstore/requests" + query).is(200)) {
		lines = append(lines, fmt.Sprint(r.Method, " ", strings.TrimPrefix(r.Path, account), " ", r.Status))
	}
	return lines
}

func TestTheJournalDescribesARequest(t *testing.T) {
	t.Parallel()
	c := start(t)
	c.raw("PUT ~/c/o", "5\r\nhello\r\n0\r\n\r\n", "Transfer-Encoding: chunked", "X-Object-Meta-Colour: red").is(201)
	c.do("GET ~/c/o", "Referer: http://app.test/?temp_url_sig=SECRET&code=SECRET", "Cookie: SECRET", "x_service_token: SECRET")
	c.do("POST ~", "X-Account-Meta-Temp-URL-Key-2: SECRET")
	c.do("HEAD ~")
	c.do("GET /healthcheck")
	c.do("HEAD ~", "X-A: "+strings.Repeat("a", 2000), "X-B: "+strings.Repeat("b", 2000), "X-C: "+strings.Repeat("c", 8000), "X-D: "+strings.Repeat("d", 8000), "X-E: "+strings.Repeat("e", 8000))

	requests := c.Requests()
	if len(requests) != 5 {
		t.Fatalf("got %+v", requests)
	}
	put, get := requests[0], requests[1]
	if put.RequestBytes != 5 || put.RequestHeaders.Get("x-object-meta-colour") != "red" || put.ResponseHeaders.Get("Etag") != etag("hello") || put.Account != "AUTH_test" {
		t.Errorf("the PUT is %+v", put)
	}
	if get.RequestBytes != 0 || get.ResponseBytes != 5 || get.Duration <= 0 || get.RequestHeaders.Get("X-Auth-Token") != "REDACTED" {
		t.Errorf("the GET is %+v", get)
	}
	if size := len(requests[4].RequestHeaders); size > 9<<10 {
		t.Errorf("one request keeps %d bytes of headers", size)
	}
	admin := c.reseller()
	admin.do("GET /_objstore/requests").omits("SECRET").omits(c.token).omits(admin.token).omits(`"key"`).omits(`"X-Auth-Key":"admin"`)
}

func TestTheJournalsFilters(t *testing.T) {
	t.Parallel()
	c := start(t)
	stranger, admin := c.stranger(), c.reseller()
	c.Reset()
	c.put("c/o", "")
	c.do("GET ~/c/missing")
	stranger.do("GET ~/c")
	stranger.do("HEAD /v1/AUTH_test2")
	c.AddFault(servertest.Fault{Times: 1, Status: 503})
	c.do("DELETE ~/c/o")
	for query, want := range map[string][]string{
		"?method=put":                 {"PUT /c/o 201"},
		"?status=4xx":                 {"GET /c/missing 404", "GET /c 403"},
		"?status=404&method=GET":      {"GET /c/missing 404"},
		"?path=" + account + "/c":     {"GET /c 403"},
		"?path=*/o&account=AUTH_test": {"PUT /c/o 201", "DELETE /c/o 503"},
		"?account=test2":              {"HEAD 2 204"},
	} {
		if got := admin.journal(query); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", query, got, want)
		}
	}
	if got := stranger.journal(""); !slices.Equal(got, []string{"HEAD 2 204"}) {
		t.Errorf("an owner sees %q", got)
	}
	stranger.do("GET /_objstore/requests?account=test").is(403)
	c.member().do("GET /_objstore/requests").is(403)
	admin.do("GET /_objstore/requests?staus=1").is(400)
	admin.do("GET /_objstore/requests?status=bad").is(400)
	admin.do("GET /_objstore/reqests").is(404).has("Content-Type: application/json").mentions("no such route")
}

func TestTheJournalNeedsNoControl(t *testing.T) {
	t.Parallel()
	for _, kept := range []bool{true, false} {
		s, err := server.New(server.Config{Ephemeral: true, Journal: kept})
		if err != nil {
			t.Fatal(err)
		}
		site := httptest.NewServer(s)
		defer s.Close()
		defer site.Close()
		c := client{Server: &servertest.Server{URL: site.URL}, t: t}.login("test:tester", "testing")
		c.do("GET ~/c").is(404).lacks("X-Objstore-Reason")
		c.reseller().do("POST /_objstore/reset").is(404).mentions("--control")
		if !kept {
			c.do("GET /_objstore/requests").is(404)
		} else if got := c.journal(""); !slices.Equal(got, []string{"GET /c 404"}) {
			t.Errorf("got %q", got)
		}
	}
}
