package keystone_test

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/objstore/objstore/internal/api/keystone"
	"github.com/objstore/objstore/internal/identity"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// leaks reports whether text holds one of the default users' keys, or a token.
var leaks = regexp.MustCompile(`testing|AUTH_tk|gAAAAA`).MatchString

// cloud is Keystone for the default users, with tokens that last an hour.
type cloud struct {
	http.Handler
	users   *identity.Service
	elapsed atomic.Int64 // on the clock since its start, in nanoseconds
	reason  atomic.Pointer[error]
}

func newCloud(t *testing.T, start time.Time, cfg keystone.Config) *cloud {
	t.Helper()
	c := &cloud{}
	cfg.Now = func() time.Time { return start.Add(time.Duration(c.elapsed.Load())) }
	if cfg.StoragePath == nil {
		cfg.StoragePath = func(account string) string { return "/v1/" + pytext.Quote(account) }
	}
	var err error
	if c.users, err = identity.New(identity.Config{TokenLife: time.Hour, Now: cfg.Now}); err != nil {
		t.Fatal(err)
	}
	cfg.Users, cfg.Regions = c.users, []string{"RegionOne"}
	routes := keystone.Routes(cfg, http.NotFoundHandler())
	c.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var notes wire.Notes
		if routes.ServeHTTP(w, r.WithContext(wire.WithNotes(r.Context(), &notes))); notes.Reason != nil {
			c.reason.Store(&notes.Reason)
			if leaks(notes.Reason.Error()) {
				t.Errorf("reason %q holds a secret", notes.Reason)
			}
		}
	})
	return c
}

// fixedCloud's clock starts at 2030-01-02T03:04:05.5Z, in another zone.
func fixedCloud(t *testing.T) *cloud {
	t.Helper()
	return newCloud(t, time.Date(2030, 1, 2, 4, 4, 5, 5e8, time.FixedZone("", 3600)), keystone.Config{})
}

func (c *cloud) token(t *testing.T, id, key string) string {
	t.Helper()
	r, w := httptest.NewRequest(http.MethodGet, "/auth/v1.0", nil), httptest.NewRecorder()
	r.Header = http.Header{"X-Auth-User": {id}, "X-Auth-Key": {key}}
	if c.users.ServeLogin(w, r); w.Code != http.StatusOK {
		t.Fatalf("the login of %s got %d", id, w.Code)
	}
	return w.Header().Get("X-Auth-Token")
}

type answer struct{ *httptest.ResponseRecorder }

// ask takes a method and a path, a body, and then header names and values in turn.
func (c *cloud) ask(line, body string, header ...string) answer {
	method, target, _ := strings.Cut(line, " ")
	r, w := httptest.NewRequest(method, target, strings.NewReader(body)), httptest.NewRecorder()
	for i := 0; i < len(header); i += 2 {
		r.Header.Set(header[i], header[i+1])
	}
	c.ServeHTTP(w, r)
	return answer{w}
}

// at returns the string at a dotted path in the body, or the JSON of any other value.
func (a answer) at(path string) string {
	value := json.RawMessage(a.Body.Bytes())
	for step := range strings.SplitSeq(path, ".") {
		var (
			object map[string]json.RawMessage
			list   []json.RawMessage
		)
		if i, err := strconv.Atoi(step); err == nil && json.Unmarshal(value, &list) == nil && i < len(list) {
			value = list[i]
		} else if json.Unmarshal(value, &object) == nil {
			value = object[step]
		} else {
			return ""
		}
	}
	return strings.Trim(string(value), `"`)
}

func (a answer) want(t *testing.T, status int, values map[string]string) {
	t.Helper()
	if a.Code != status || a.Header().Get("Content-Type") != "application/json" {
		t.Fatalf("got %d %v %s, want %d", a.Code, a.Header(), a.Body, status)
	}
	for path, want := range values {
		if got := a.at(path); got != want {
			t.Errorf("%s = %s, want %s", path, got, want)
		}
	}
}

// wantFailure checks for Keystone's JSON error, and that the log was told reason.
func (c *cloud) wantFailure(t *testing.T, a answer, status int, reason string) {
	t.Helper()
	a.want(t, status, map[string]string{"error.code": strconv.Itoa(status), "error.title": http.StatusText(status)})
	if a.at("error.message") == "" || leaks(a.Body.String()) || a.Header().Get("X-Subject-Token") != "" {
		t.Errorf("got %v %s", a.Header(), a.Body)
	}
	if got := a.Header().Get("Www-Authenticate"); (got == `Keystone uri="http://example.com/v3"`) != (status == http.StatusUnauthorized) {
		t.Errorf("Www-Authenticate = %q", got)
	}
	if got := c.reason.Swap(nil); got == nil {
		t.Error("the log was told nothing")
	} else if !strings.Contains((*got).Error(), reason) {
		t.Errorf("reason = %q, want one with %q", *got, reason)
	}
}

func TestVersionDiscovery(t *testing.T) {
	t.Parallel()
	for path, want := range map[string][2]string{"/v3": {"v3.14", "/v3/"}, "/v3/": {"v3.14", "/v3/"}, "/v2.0": {"v2.0", "/v2.0/"}} {
		fixedCloud(t).ask("GET "+path, "").want(t, http.StatusOK, map[string]string{
			"version.id": want[0], "version.status": "stable", "version.links.0.href": "http://example.com" + want[1],
		})
	}
}

func TestUnknownRequests(t *testing.T) {
	t.Parallel()
	c := fixedCloud(t)
	c.wantFailure(t, c.ask("GET /v3/OS-TRUST/trusts", ""), http.StatusNotFound, "no admin API, trusts or federation")
	c.wantFailure(t, c.ask("GET /v2.0/tokens/AUTH_tk0/endpoints", ""), http.StatusNotFound, "could not be found")
	put := c.ask("PUT /v3/auth/tokens", "")
	c.wantFailure(t, put, http.StatusMethodNotAllowed, "not allowed")
	if got, want := put.Header().Get("Allow"), "DELETE, GET, HEAD, POST"; got != want {
		t.Errorf("Allow = %s, want %s", got, want)
	}
}

func TestBadBodies(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct {
		body   string
		status int
		reason string
	}{
		"empty":        {``, 400, "not valid JSON"},
		"a bare key":   {`{"auth": testing}`, 400, "not valid JSON, at byte 11"},
		"a list":       {`[]`, 400, "the request body: it cannot be a JSON array"},
		"a wrong type": {`{"auth": "testing"}`, 400, "auth: it cannot be a JSON string"},
		"no login":     {`{}`, 400, "Expecting to find"},
		"too large":    {strings.Repeat(" ", 112<<10+1), 413, "larger than 114688 bytes"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := fixedCloud(t)
			for _, path := range []string{"/v3/auth/tokens", "/v2.0/tokens"} {
				c.wantFailure(t, c.ask("POST "+path, tc.body), tc.status, tc.reason)
				chunked := answer{httptest.NewRecorder()}
				c.ServeHTTP(chunked, httptest.NewRequest(http.MethodPost, path, io.MultiReader(strings.NewReader(tc.body))))
				c.wantFailure(t, chunked, tc.status, tc.reason)
			}
		})
	}
}

func TestListings(t *testing.T) {
	t.Parallel()
	c := newCloud(t, time.Now(), keystone.Config{PublicURL: "https://example.org/", StoragePath: func(string) string { return "/swift/v1" }})
	token := c.token(t, "test2:tester2", "testing2")
	for path, want := range map[string]map[string]string{
		"/v3/auth/catalog":  {"catalog.0.endpoints.0.url": "https://example.org/swift/v1", "links.self": "https://example.org/v3/auth/catalog"},
		"/v3/auth/projects": {"projects.0.id": "test2", "projects.0.name": "test2", "projects.0.domain_id": "default", "projects.0.enabled": "true", "projects.1": ""},
		"/v2.0/tenants":     {"tenants": `[{"id":"test2","name":"test2","description":"","enabled":true}]`},
	} {
		c.ask("GET "+path, "", "X-Auth-Token", token).want(t, http.StatusOK, want)
		c.ask("GET "+path, "").want(t, http.StatusUnauthorized, nil)
	}
}

func TestValidation(t *testing.T) {
	t.Parallel()
	c := fixedCloud(t)
	expired := c.token(t, "test:tester", "testing")
	c.elapsed.Add(int64(time.Hour))
	owner, member, reseller := c.token(t, "test:tester", "testing"), c.token(t, "test:tester3", "testing3"), c.token(t, "admin:admin", "admin")
	for _, tc := range []struct {
		caller, subject string
		status          int
		reason          string
	}{
		{member, member, 200, ""},
		{reseller, member, 200, ""},
		{owner, member, 403, "another user's token"},
		{"", member, 401, "no X-Auth-Token"},
		{expired, member, 401, "expired"},
		{reseller, expired, 404, "expired"},
		{reseller, "AUTH_tk0", 404, "unknown"},
	} {
		v3 := c.ask("GET /v3/auth/tokens", "", "X-Auth-Token", tc.caller, "X-Subject-Token", tc.subject)
		if tc.status == http.StatusOK {
			v3.want(t, tc.status, map[string]string{"token.user.id": "test:tester3", "token.project.id": "test", "token.roles": `[{"id":"member","name":"member"}]`})
		} else {
			c.wantFailure(t, v3, tc.status, tc.reason)
		}
		v2 := c.ask("GET /v2.0/tokens/"+tc.subject+"?belongsTo=test", "", "X-Auth-Token", tc.caller)
		if tc.status == http.StatusOK {
			v2.want(t, tc.status, map[string]string{"access.user.id": "test:tester3", "access.token.id": member})
		} else {
			c.wantFailure(t, v2, tc.status, tc.reason)
		}
	}
	c.wantFailure(t, c.ask("HEAD /v3/auth/tokens", "", "X-Auth-Token", owner), http.StatusNotFound, "no X-Subject-Token")
	c.wantFailure(t, c.ask("GET /v2.0/tokens/"+owner+"?belongsTo=test2", "", "X-Auth-Token", owner), http.StatusUnauthorized, `only to project "test"`)
}
