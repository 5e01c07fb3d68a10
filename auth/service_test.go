package auth_test

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/objstore/objstore/auth"
)

// service has the default users, tokens that last an hour, and a clock that stands still.
type service struct {
	*auth.Service
	now     time.Time
	reasons []error
}

func newService(t *testing.T, publicURL string) *service {
	t.Helper()
	s := &service{now: time.Unix(1_700_000_000, 0)}
	var err error
	s.Service, err = auth.NewService(auth.Config{
		Users:     auth.DefaultUsers(),
		TokenLife: time.Hour,
		PublicURL: publicURL,
		Now:       func() time.Time { return s.now },
		OnRefusal: s.note,
	})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func (s *service) login(t *testing.T, id, key string) auth.Token {
	t.Helper()
	token, err := s.Login(id, key)
	if err != nil {
		t.Fatal(err)
	}
	return token
}

func (s *service) wantToken(t *testing.T, token auth.Token, want auth.Cause) {
	t.Helper()
	if _, err := s.Validate(token.Value); causeOf(t, err) != want {
		t.Errorf("Validate = %v, want cause %q", err, want)
	}
}

func TestNewServiceRefusesBadSettings(t *testing.T) {
	t.Parallel()
	u := auth.User{Account: "a", Name: "u", Key: "k"}
	for want, cfg := range map[string]auth.Config{
		"must be positive":     {TokenLife: -time.Second},
		`"a:u" is given twice`: {Users: []auth.User{u, u}},
		"must not be empty":    {Users: []auth.User{{Account: "a", Name: "u"}}},
		"unknown role":         {Users: []auth.User{{Account: "a", Name: "u", Key: "k", Role: 9}}},
	} {
		if _, err := auth.NewService(cfg); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestATokenIsReusedUntilItExpires(t *testing.T) {
	t.Parallel()
	s := newService(t, "")
	first := s.login(t, "test:tester", "testing")
	if !regexp.MustCompile(`^AUTH_tk[0-9a-f]{32}$`).MatchString(first.Value) || first.User.Key != "" {
		t.Errorf("token = %#v", first)
	}
	s.now = s.now.Add(time.Hour - time.Nanosecond)
	s.wantToken(t, first, "")
	if again := s.login(t, "test:tester", "testing"); again != first {
		t.Errorf("a second login got %v, want %v", again, first)
	}

	s.now = first.Expires
	second := s.login(t, "test:tester", "testing")
	s.wantToken(t, first, auth.Expired)
	s.wantToken(t, second, "")

	s.now = second.Expires
	s.login(t, "test:tester", "testing")
	s.wantToken(t, first, auth.BadToken) // A user has two tokens at most.
}

func TestRenew(t *testing.T) {
	t.Parallel()
	s := newService(t, "")
	old := s.login(t, "test:tester", "testing")
	s.now = s.now.Add(time.Minute)
	renewed := s.Renew(old)
	if renewed.Value == old.Value || !renewed.Expires.Equal(s.now.Add(time.Hour)) {
		t.Errorf("Renew = %v", renewed)
	}
	if again := s.Renew(old); again != renewed {
		t.Errorf("renewing the old token again gave %v, want %v", again, renewed)
	}
	s.wantToken(t, old, "")
	s.wantToken(t, renewed, "")
	if unknown := (auth.Token{Value: "AUTH_tk0", User: old.User}); s.Renew(unknown) != unknown {
		t.Error("an unknown token was traded for another")
	}
}

func TestResetForgetsAddedUsers(t *testing.T) {
	t.Parallel()
	s := newService(t, "")
	before := s.Users()
	if err := s.Add(auth.User{Account: "new", Name: "u", Key: "k"}); err != nil {
		t.Fatal(err)
	}
	kept, added := s.login(t, "test:tester", "testing"), s.login(t, "new:u", "k")
	renewed := s.Renew(added)
	s.Reset()
	s.wantToken(t, kept, "")
	s.wantToken(t, added, auth.BadToken)
	s.wantToken(t, renewed, auth.BadToken)
	if _, err := s.Login("new:u", "k"); causeOf(t, err) != auth.BadLogin {
		t.Errorf("Login = %v after Reset", err)
	}
	if after := s.Users(); !slices.Equal(after, before) || slices.ContainsFunc(after, func(u auth.User) bool { return u.Key != "" }) {
		t.Errorf("Users = %#v, want %v without keys", after, before)
	}
}

func TestConcurrentLoginsShareOneToken(t *testing.T) {
	t.Parallel()
	s := newService(t, "")
	values := make([]string, 16)
	var wg sync.WaitGroup
	for i := range values {
		wg.Go(func() {
			token, _ := s.Login("test:tester", "testing")
			s.wantToken(t, token, "")
			s.Reset()
			values[i] = token.Value
		})
	}
	wg.Wait()
	if n := len(slices.Compact(values)); n != 1 {
		t.Errorf("got %d different tokens", n)
	}
}
