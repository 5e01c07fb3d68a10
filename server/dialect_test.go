package server_test

import (
	"crypto"
	"encoding/json"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/objstore/objstore/server"
	"github.com/objstore/objstore/server/servertest"
)

// dialectLayouts runs a test without and with the account in the URL, whose storage path is root.
func dialectLayouts(t *testing.T, test func(t *testing.T, s *servertest.Server, root string), options ...servertest.Option) {
	t.Helper()
	for name, root := range map[string]string{"off": "/swift/v1", "on": "/swift/v1/AUTH_test"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			radosgw := func(cfg *server.Config) { cfg.Dialect, cfg.AccountInURL = server.Radosgw, name == "on" }
			test(t, servertest.New(t, slices.Concat(options, []servertest.Option{radosgw})...), root)
		})
	}
}

// dialectAsk sends a request that must get a status. The header is names and values in turn.
func dialectAsk(t *testing.T, status int, method, url string, header ...string) (http.Header, string) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, url, http.NoBody)
	if err != nil {
		t.Fatal(err)
	}
	for pair := range slices.Chunk(header, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != status {
		t.Errorf("%s %s got %d %q (%v), want %d", method, url, response.StatusCode, text, err, status)
	}
	return response.Header, string(text)
}

func dialectExpect(t *testing.T, what, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s is %q, want %q", what, got, want)
	}
}

func TestDialectMustMakeSense(t *testing.T) {
	t.Parallel()
	for want, cfg := range map[string]server.Config{
		"only in the radosgw dialect": {Ephemeral: true, AccountInURL: true},
		"unknown dialect 7":           {Ephemeral: true, Dialect: 7},
	} {
		if _, err := server.New(cfg); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestDialectRoutes(t *testing.T) {
	t.Parallel()
	dialectLayouts(t, func(t *testing.T, s *servertest.Server, _ string) { //nolint:thelper // It is the test.
		for _, path := range []string{"/info", "/healthcheck", "/crossdomain.xml"} {
			dialectAsk(t, 200, "GET", s.URL+"/swift"+path)
			dialectAsk(t, 404, "GET", s.URL+path)
		}
		for _, path := range []string{"/v1/AUTH_test", "/v1.0/AUTH_test", "/swift/v1x"} {
			dialectAsk(t, 404, "GET", s.URL+path, "X-Auth-Token", s.Token())
		}
		if _, info := dialectAsk(t, 200, "GET", s.URL+"/swift/info"); strings.Contains(info, "sha256") {
			t.Errorf("/swift/info offers SHA-256: %s", info)
		}
	})
}

func TestDialectStorageURLs(t *testing.T) {
	t.Parallel()
	const public = "https://store.example/v1"
	dialectLayouts(t, func(t *testing.T, s *servertest.Server, root string) { //nolint:thelper // It is the test.
		for _, path := range []string{"/auth", "/auth/", "/auth/1.0", "/auth/v1.0", "/auth/x"} {
			h, _ := dialectAsk(t, 204, "GET", s.URL+path, "X-Auth-User", s.User, "X-Auth-Key", s.Key)
			dialectExpect(t, "the storage URL at "+path, h.Get("X-Storage-Url"), public+root)
		}
		dialectAsk(t, 401, "GET", s.AuthURL, "X-Auth-User", s.User, "X-Auth-Key", "wrong")
		dialectAsk(t, 401, "GET", s.AuthURL, "X-Storage-User", s.User, "X-Storage-Pass", s.Key)
		dialectAsk(t, 405, "HEAD", s.AuthURL, "X-Auth-User", s.User, "X-Auth-Key", s.Key)

		_, catalog := dialectAsk(t, 200, "GET", s.KeystoneURL+"/auth/catalog", "X-Auth-Token", s.Token())
		if !strings.Contains(catalog, `"`+public+root+`"`) {
			t.Errorf("the catalog lacks the storage URL: %s", catalog)
		}

		admin, _ := dialectAsk(t, 204, "GET", s.AuthURL, "X-Auth-User", "admin:admin", "X-Auth-Key", "admin")
		_, text := dialectAsk(t, 201, "POST", s.URL+"/_objstore/accounts", "X-Auth-Token", admin.Get("X-Auth-Token"))
		var made struct {
			Account    string
			StorageURL string `json:"storage_url"`
		}
		if err := json.Unmarshal([]byte(text), &made); err != nil {
			t.Fatal(err)
		}
		dialectExpect(t, "a new account's storage URL", made.StorageURL, public+strings.Replace(root, "test", made.Account, 1))
	}, func(cfg *server.Config) { cfg.PublicURL = public })
}

func TestDialectPathsInAnswers(t *testing.T) {
	t.Parallel()
	dialectLayouts(t, func(t *testing.T, s *servertest.Server, root string) { //nolint:thelper // It is the test.
		token := s.Token()
		s.Put("con/a b", []byte("data"))
		dialectAsk(t, 201, "PUT", s.StorageURL+"/con/link", "X-Auth-Token", token, "X-Symlink-Target", "con/a%20b")
		h, _ := dialectAsk(t, 200, "GET", s.StorageURL+"/con/link", "X-Auth-Token", token)
		dialectExpect(t, "Content-Location", h.Get("Content-Location"), root+"/con/a%20b")
		h, _ = dialectAsk(t, 200, "GET", s.TempURL("GET", "con/link", time.Hour))
		dialectExpect(t, "a link's Content-Location", h.Get("Content-Location"), root+"/con/a%20b")
		h, _ = dialectAsk(t, 307, "POST", s.StorageURL+"/con/link", "X-Auth-Token", token)
		dialectExpect(t, "a symlink's Location", h.Get("Location"), root+"/con/a%20b")

		dialectAsk(t, 204, "POST", s.StorageURL+"/con", "X-Auth-Token", token, "X-Container-Read", ".r:*,.rlistings", "X-Container-Meta-Web-Listings", "true")
		h, _ = dialectAsk(t, 301, "GET", s.StorageURL+"/con")
		dialectExpect(t, "a web site's Location", h.Get("Location"), s.URL+root+"/con/")
	})
}

func TestDialectControlSeesWhatTheClientSent(t *testing.T) {
	t.Parallel()
	dialectLayouts(t, func(t *testing.T, s *servertest.Server, root string) { //nolint:thelper // It is the test.
		s.Put("con/obj", []byte("data"))
		s.AddFault(servertest.Fault{Path: "/v1/*", Status: 500})
		s.AddFault(servertest.Fault{Path: root + "/con/*", Status: 503, Times: 1})
		link := s.TempURL("GET", "con/obj", time.Hour)
		dialectAsk(t, 503, "GET", link)
		dialectAsk(t, 200, "GET", link)
		dialectAsk(t, 403, "PUT", link)
		last := s.Requests()[2]
		dialectExpect(t, "the journal's path and cause", last.Path+" "+string(last.Cause), root+"/con/obj mismatch")

		s.Reset()
		dialectAsk(t, 404, "GET", link) // The seed's container and key are back.
	}, servertest.WithContainers("con"))
}

func TestDialectFixtureSignsWithAnAllowedDigest(t *testing.T) {
	t.Parallel()
	dialectLayouts(t, func(t *testing.T, s *servertest.Server, _ string) { //nolint:thelper // It is the test.
		s.Put("con/obj", []byte("data"))
		dialectAsk(t, 200, "GET", s.TempURL("GET", "con/obj", time.Hour))
	}, func(cfg *server.Config) { cfg.Digests = []crypto.Hash{crypto.SHA512, crypto.SHA256} })
}
