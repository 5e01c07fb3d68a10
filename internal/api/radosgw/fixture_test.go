package radosgw_test

import (
	"cmp"
	"crypto"
	"crypto/hmac"
	"crypto/rand"
	"encoding/hex"
	"io"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/objstore/objstore/server"
	"github.com/objstore/objstore/server/servertest"
)

// The tests that use eachLayout can run against a real gateway, named by
// OBJSTORE_TEST_RADOSGW. They share its one account, so give them -parallel 1.
// OBJSTORE_TEST_RADOSGW_USER may name a user of the tenant "test".
// Links and forms are signed here by hand, with none of the server's code.

const (
	key, key2, containerKey = "first key", "second key", "container key"

	denied = "AccessDenied"
)

// site is a gateway, as one user who has both keys and one container sees it.
type site struct {
	t       *testing.T
	server  *servertest.Server // nil for a real gateway
	url     string
	token   string
	account string // "/AUTH_test" if it is in the URL
	name    string // of the container, which holds "obj"
	expires string // ten minutes on
}

// eachLayout runs a table with and without the account in the URL.
func eachLayout(t *testing.T, table func(*testing.T, *site)) {
	t.Helper()
	t.Parallel()
	if gateway := os.Getenv("OBJSTORE_TEST_RADOSGW"); gateway != "" {
		table(t, open(t, gateway, cmp.Or(os.Getenv("OBJSTORE_TEST_RADOSGW_USER"), "test:tester"), nil))
		return
	}
	for name, inURL := range map[string]bool{"off": false, "on": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			table(t, start(t, func(cfg *server.Config) { cfg.AccountInURL = inURL }))
		})
	}
}

func start(t *testing.T, options ...servertest.Option) *site {
	t.Helper()
	s := servertest.New(t, append([]servertest.Option{func(cfg *server.Config) { cfg.Dialect = server.Radosgw }}, options...)...)
	return open(t, s.URL, s.User, s)
}

func open(t *testing.T, url, user string, server *servertest.Server) *site {
	t.Helper()
	s := &site{t: t, server: server, url: url, name: "con-" + strings.ToLower(rand.Text()[:8])}
	s.expires = strconv.FormatInt(time.Now().Unix()+600, 10)
	login := s.login(user, "testing")
	s.token, s.account = login.Get("X-Auth-Token"), strings.TrimPrefix(login.Get("X-Storage-Url"), url+"/swift/v1")
	s.account, _, _ = strings.Cut(s.account, "$") // A tenant's forms work only without the user's name.
	s.own("POST", "/swift/v1"+s.account, "", "X-Account-Meta-Temp-URL-Key", key, "X-Account-Meta-Temp-URL-Key-2", key2).is(204)
	s.own("PUT", s.container(), "", "X-Container-Meta-Temp-URL-Key", containerKey).is(201)
	s.put("obj")
	return s
}

// run runs one case of a table.
func (s *site) run(name string, test func(*site)) {
	s.t.Run(name, func(t *testing.T) {
		inner := *s
		inner.t = t
		test(&inner)
	})
}

func (s *site) login(user, key string) http.Header {
	s.t.Helper()
	return s.send("GET", "/auth/v1.0", "", "X-Auth-User", user, "X-Auth-Key", key).is(204).header
}

func (s *site) container() string { return "/swift/v1" + s.account + "/" + s.name }

// path returns an object's path, not escaped.
func (s *site) path(name string) string { return s.container() + "/" + name }

func (s *site) put(name string, header ...string) {
	s.t.Helper()
	s.own("PUT", escape(s.path(name)), "data", header...).is(201)
}

func escape(path string) string { return (&url.URL{Path: path}).EscapedPath() }

// short is the path from "/v1" on, as Ceph's guide signs it.
func short(path string) string { return strings.TrimPrefix(path, "/swift") }

func mac(digest crypto.Hash, key string, lines ...string) []byte {
	h := hmac.New(digest.New, []byte(key))
	h.Write([]byte(strings.Join(lines, "\n")))
	return h.Sum(nil)
}

func sign(key string, lines ...string) string {
	return hex.EncodeToString(mac(crypto.SHA1, key, lines...))
}

func query(signature, expires string) string {
	return "?temp_url_sig=" + url.QueryEscape(signature) + "&temp_url_expires=" + url.QueryEscape(expires)
}

// link returns a good link to an object.
func (s *site) link(method, name string) string {
	return escape(s.path(name)) + query(sign(key, method, s.expires, short(s.path(name))), s.expires)
}

type answer struct {
	*site
	what   string
	status int
	header http.Header
	body   string
}

// own sends a request with the owner's token.
func (s *site) own(method, target, body string, header ...string) answer {
	s.t.Helper()
	return s.send(method, target, body, append([]string{"X-Auth-Token", s.token}, header...)...)
}

// send sends one request. The header is names and values in turn.
func (s *site) send(method, target, body string, header ...string) answer {
	s.t.Helper()
	a := answer{site: s, what: method + " " + target}
	request, err := http.NewRequestWithContext(s.t.Context(), method, s.url+target, strings.NewReader(body))
	if err != nil {
		s.t.Error(err)
		return a
	}
	for pair := range slices.Chunk(header, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		s.t.Error(err)
		return a
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		s.t.Error(err)
	}
	a.status, a.header, a.body = response.StatusCode, response.Header, string(text)
	return a
}

func (a answer) is(status int) answer {
	a.t.Helper()
	if a.status != status {
		a.t.Errorf("%s got %d %q (%s), want %d", a.what, a.status, a.body, a.header.Get("X-Objstore-Reason"), status)
	}
	return a
}

func (a answer) says(body string) answer {
	a.t.Helper()
	if a.body != body {
		a.t.Errorf("%s got the body %q, want %q", a.what, a.body, body)
	}
	return a
}

func (a answer) has(name, value string) answer {
	a.t.Helper()
	if got := a.header.Get(name); got != value {
		a.t.Errorf("%s got %s %q, want %q", a.what, name, got, value)
	}
	return a
}

// because checks the reason, which a real gateway does not give.
func (a answer) because(words string) {
	a.t.Helper()
	if got := a.header.Get("X-Objstore-Reason"); a.server != nil && !strings.Contains(got, words) {
		a.t.Errorf("%s got the reason %q, want %q in it", a.what, got, words)
	}
}
