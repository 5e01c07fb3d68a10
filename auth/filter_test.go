package auth_test

import (
	"cmp"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/objstore/objstore/auth"
)

func (s *service) note(_ *http.Request, reason error) { s.reasons = append(s.reasons, reason) }

// wantReason checks that there was one refusal, whose text has want and no secret.
func (s *service) wantReason(t *testing.T, cause auth.Cause, want string) {
	t.Helper()
	if len(s.reasons) != 1 {
		t.Fatalf("reasons = %v, want one", s.reasons)
	}
	text := s.reasons[0].Error()
	if causeOf(t, s.reasons[0]) != cause || !strings.Contains(text, want) {
		t.Errorf("reason = %q, want %s with %q", text, cause, want)
	}
	for _, secret := range []string{"testing", "AUTH_tk"} {
		if strings.Contains(text, secret) {
			t.Errorf("reason %q holds a secret", text)
		}
	}
}

// request takes its header as names and values in turn.
func request(method, target string, header ...string) *http.Request {
	r := httptest.NewRequest(method, target, nil)
	for i := 0; i < len(header); i += 2 {
		r.Header.Set(header[i], header[i+1])
	}
	return r
}

func TestLogin(t *testing.T) {
	t.Parallel()
	modern := []string{"X-Auth-User", "test:tester", "X-Auth-Key", "testing"}
	for name, tc := range map[string]struct {
		target    string
		header    []string
		publicURL string
		wantBase  string
	}{
		"plain":           {target: "/auth/v1.0", header: modern},
		"trailing slash":  {target: "/auth/v1.0/", header: modern},
		"auth as version": {target: "/auth/auth", header: modern},
		"storage headers": {target: "/auth/v1.0", header: []string{"X-Storage-User", "test:tester", "X-Storage-Pass", "testing"}},
		"auth headers win": {
			target: "/auth/v1.0", header: append([]string{"X-Storage-User", "x", "X-Storage-Pass", "x"}, modern...),
		},
		"account in the path": {target: "/auth/v1/test/auth", header: modern},
		"where storage headers win": {
			target: "/auth/v1/test/auth",
			header: []string{"X-Storage-User", "tester", "X-Storage-Pass", "testing", "X-Auth-User", "x", "X-Auth-Key", "x"},
		},
		"the request's host": {target: "https://swift:8443/auth/v1.0", header: modern, wantBase: "https://swift:8443"},
		"a public URL":       {target: "/auth/v1.0", header: modern, publicURL: "https://example.org/s/", wantBase: "https://example.org/s"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s, w := newService(t, tc.publicURL), httptest.NewRecorder()
			s.ServeLogin(w, request(http.MethodGet, tc.target, tc.header...))
			token := s.login(t, "test:tester", "testing").Value
			for name, want := range map[string]string{
				"X-Auth-Token":         token,
				"X-Storage-Token":      token,
				"X-Auth-Token-Expires": "3600",
				"X-Storage-Url":        cmp.Or(tc.wantBase, "http://example.com") + "/v1/AUTH_test",
			} {
				if got := w.Header().Get(name); w.Code != http.StatusOK || got != want {
					t.Errorf("got %d with %s: %q, want 200 with %q", w.Code, name, got, want)
				}
			}
		})
	}
}

func TestLoginAtTheWrongPlace(t *testing.T) {
	t.Parallel()
	for line, want := range map[string]int{
		"POST /auth/v1.0":         http.StatusMethodNotAllowed,
		"HEAD /auth/v1.0":         http.StatusMethodNotAllowed,
		"GET /auth/":              http.StatusNotFound,
		"GET /auth/v1.0//":        http.StatusNotFound,
		"GET /auth/v1":            http.StatusBadRequest,
		"GET /auth/v2":            http.StatusBadRequest,
		"GET /auth/v1/test/auth/": http.StatusBadRequest,
	} {
		method, target, _ := strings.Cut(line, " ")
		w := httptest.NewRecorder()
		newService(t, "").ServeLogin(w, request(method, target, "X-Auth-User", "test:tester", "X-Auth-Key", "testing"))
		if w.Code != want || w.Header().Get("X-Auth-Token") != "" {
			t.Errorf("%s = %d %v, want %d and no token", line, w.Code, w.Header(), want)
		}
	}
}

func TestRefusedLogins(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct{ target, user, key, realm, reason string }{
		"nothing sent":          {"/auth/v1.0", "", "", "unknown", "no such user"},
		"no account":            {"/auth/v1.0", "tester", "testing", "unknown", "ACCOUNT:USER"},
		"key typed as the user": {"/auth/v1.0", "test:testing", "tester", "test", "no such user"},
		"no key":                {"/auth/v1.0", "test:tester", "", "test", `wrong key for user "test:tester"`},
		"another user's key":    {"/auth/v1.0", "test:tester", "testing2", "test", "wrong key"},
		"key in the wrong case": {"/auth/v1.0", "test:tester", "TESTING", "test", "wrong key"},
		"a quote in the realm":  {"/auth/v1.0", `a"b:c`, "testing", "a%22b", "no such user"},
		"another account":       {"/auth/v1/x/auth", "test:tester", "testing", "x", "account in the path"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s, w := newService(t, ""), httptest.NewRecorder()
			s.ServeLogin(w, request(http.MethodGet, tc.target, "X-Auth-User", tc.user, "X-Auth-Key", tc.key))
			if got := w.Header().Get("Www-Authenticate"); w.Code != http.StatusUnauthorized || got != `Swift realm="`+tc.realm+`"` {
				t.Errorf("got %d with challenge %s, want 401 in realm %s", w.Code, got, tc.realm)
			}
			s.wantReason(t, auth.BadLogin, tc.reason)
		})
	}
}

// pass returns the filter's answer to r, and the grant that reached the handler, if one did.
func (s *service) pass(r *http.Request) (w *httptest.ResponseRecorder, g auth.Grant, reached bool) {
	w = httptest.NewRecorder()
	s.Wrap(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		g, reached = auth.FromContext(r.Context())
	})).ServeHTTP(w, r)
	return w, g, reached
}

func TestFilterLeavesAGrant(t *testing.T) {
	t.Parallel()
	s := newService(t, "")
	token := s.login(t, "test:tester", "testing").Value
	for name, tc := range map[string]struct {
		header []string
		user   string
	}{
		"token":                     {[]string{"X-Auth-Token", token, "X-Storage-Token", "AUTH_tk0"}, "tester"},
		"storage token":             {[]string{"X-Storage-Token", token}, "tester"},
		"no token":                  {nil, ""},
		"another system's token":    {[]string{"X-Auth-Token", "gAAAAAB"}, ""},
		"an empty token still wins": {[]string{"X-Auth-Token", "", "X-Storage-Token", token}, ""},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, g, reached := s.pass(request(http.MethodGet, "/v1/AUTH_x/c/o", append(tc.header, "Referer", "http://example.org/")...))
			if u, _ := g.User(); !reached || u.Name != tc.user {
				t.Errorf("reached = %t as %q, want %q", reached, u.Name, tc.user)
			}
			if _, err := g.Check(auth.Access{Account: "AUTH_x", Container: "c", Object: "o", ContainerACL: ".r:example.org"}); err != nil {
				t.Errorf("the grant lost the referrer: %v", err)
			}
		})
	}
}

// Clients log in again on 401, and never on 403.
func TestFilterAnswersAStaleTokenWith401(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct {
		suffix string
		cause  auth.Cause
		reason string
	}{
		"expired": {"", auth.Expired, `the token of user "test:tester" expired 1m30s ago`},
		"unknown": {"0", auth.BadToken, "the token is unknown"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newService(t, "")
			token := s.login(t, "test:tester", "testing")
			s.now = token.Expires.Add(90 * time.Second)
			w, _, reached := s.pass(request(http.MethodPut, "/v1/AUTH_test/c/o", "X-Auth-Token", token.Value+tc.suffix))
			if reached || w.Code != http.StatusUnauthorized || w.Header().Get("Www-Authenticate") != `Swift realm="AUTH_test"` {
				t.Errorf("got %d %v, reached = %t", w.Code, w.Header(), reached)
			}
			s.wantReason(t, tc.cause, tc.reason)
		})
	}
}

func TestFilterKeepsALinksGrantBesideAStaleToken(t *testing.T) {
	t.Parallel()
	r, signed := request(http.MethodGet, "/v1/AUTH_test/c/o", "X-Auth-Token", "AUTH_tk0"), auth.ForAccount("AUTH_test")
	if w, g, _ := newService(t, "").pass(r.WithContext(auth.NewContext(r.Context(), signed))); g != signed {
		t.Errorf("got %d with grant %v, want %v", w.Code, g, signed)
	}
}
