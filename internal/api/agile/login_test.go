package agile

import (
	"net/http"
	"testing"
	"time"

	"github.com/objstore/objstore/auth"
)

func TestLogin(t *testing.T) {
	f := newFixture(t)
	got := f.send(request{path: "/account/login", headers: ownerLogin()}).ok()
	if len(got.get("Token")) != 36 || got.get("Path") != "/test" || got.get("Uid") == "" || got.get("Gid") == "" {
		t.Errorf("the headers are %v", got.header)
	}
}

func TestBadLogins(t *testing.T) {
	t.Parallel()
	with := func(name, value string) request {
		return request{path: "/account/login", headers: ownerLogin().with(name, value)}
	}
	runBadInput(t, []badInput{
		{"no credentials", request{path: "/account/login"}, -10001},
		{"a wrong password", with("Password", "Testing"), -10001},
		{"a user without its account", with("Username", "tester"), -10001},
		{"no life", with("Expiry", "0"), -34},
		{"too long a life", with("Expiry", "86401"), -34},
		{"a missing subdirectory", with("Subdir", "/a"), -47},
		{"a file as the subdirectory", with("Subdir", "/file"), -47},
		{"dots as the subdirectory", with("Subdir", ".."), -47},
		{"bad encoding", with("Content-Encoding", "x"), -51},
	})
}

func TestTokensExpire(t *testing.T) {
	t.Parallel()
	for expiry, life := range map[string]time.Duration{"": time.Hour, "60": time.Minute} {
		t.Run(life.String(), func(t *testing.T) {
			f := newFixture(t)
			q := f.loginWith(ownerLogin().with("Expiry", expiry)).on(mkdir("/d"))
			f.advance(life - time.Second)
			f.send(q).ok()
			f.advance(time.Second)
			f.wantRefusal(f.send(q), auth.Expired, "expired")
		})
	}
}

func TestResetVoidsTokens(t *testing.T) {
	f := newFixture(t)
	t1 := f.login()
	f.handler.Reset()
	f.wantRefusal(f.send(t1.on(mkdir("/d"))), auth.BadToken, "unknown")
	f.send(f.login().on(mkdir("/d"))).ok()
}

func TestATokenStaysInItsSubdirectory(t *testing.T) {
	f := newFixture(t)
	f.send(f.withTree().on(mkdir("/é"))).ok()
	login := f.send(request{path: "/account/login", headers: ownerLogin().with("Subdir", "%C3%A9").with("Encoding", "UTF8")}).ok()
	login.has(headers{"Path": "/test/%C3%A9"})
	inner := token(login.get("Token"))

	f.send(inner.on(raw(headers{"Basename": "a"}, "x"))).ok().has(headers{"Path": "/test/é/a"})
	f.send(inner.on(raw(headers{"Directory": "../dir"}, "x"))).want(http.StatusBadRequest, -8)
	f.wantRPC(missing, "stat", inner, "../file")
	f.wantRPC(`{"code":-10001}`, "initKeyPair", inner)
	f.wantNames("dir/", "file", "é/", "é/a")
}

func TestAUsersTokensAreBounded(t *testing.T) {
	t.Parallel()
	var s sessions
	who, now := caller{grant: auth.ForUser(auth.User{Account: "a", Name: "u"}, "")}, time.Unix(start, 0)
	open := func(life time.Duration) string {
		token, err := s.open(t.Context(), who, now, life)
		if err != nil {
			t.Fatal(err)
		}
		return token
	}
	oldest := open(time.Hour)
	open(time.Second)
	now = now.Add(time.Minute)
	for range maxSessions - 1 {
		open(time.Hour)
	}
	if _, err := s.find(t.Context(), oldest, now); err != nil {
		t.Errorf("a live token went before an expired one: %v", err)
	}
	open(time.Hour)
	if _, err := s.find(t.Context(), oldest, now); err == nil || len(s.byToken) != maxSessions {
		t.Errorf("%d tokens are held, and the oldest gives %v", len(s.byToken), err)
	}
}
