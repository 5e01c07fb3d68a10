package identity

import (
	"testing"
	"time"
)

func newKeystone(tb testing.TB) (*Service, Token) {
	tb.Helper()
	s, err := New(Config{Keystone: true, Now: time.Now})
	if err != nil {
		tb.Fatal(err)
	}
	_, user, project, _ := s.Owner()
	return s, Token{User: user, Project: project, Methods: ByPassword}
}

func TestNoChangedTokenIsGood(t *testing.T) {
	t.Parallel()
	s, login := newKeystone(t)
	value := s.Issue(login, nil).Value
	if got, err := s.Validate(value); err != nil || got.User != login.User || got.Project != login.Project {
		t.Fatalf("got %+v and %v", got, err)
	}
	other, _ := newKeystone(t)
	if _, err := other.Validate(value); err == nil {
		t.Error("another server takes the token")
	}
	for i := range value {
		for _, changed := range []string{value[:i], value[:i] + string(value[i]^1) + value[i+1:]} {
			if _, err := s.Validate(changed); err == nil {
				t.Errorf("the token is still good after a change at %d", i)
			}
		}
	}
}

func TestRevocationsAreBoundedAndNeverForgotten(t *testing.T) {
	t.Parallel()
	s, login := newKeystone(t)
	bystander := s.Issue(Token{User: s.Directory().Users[1]}, nil)
	first := s.Issue(login, nil)
	s.Revoke(first)
	for range maxRevoked + 10 {
		s.Revoke(Token{User: login.User, serial: s.serial.Add(1)})
	}
	_, firstErr := s.Validate(first.Value)
	_, bystanderErr := s.Validate(bystander.Value)
	_, freshErr := s.Validate(s.Issue(login, nil).Value)
	if len(s.revoked.users) > maxRevoked || firstErr == nil || bystanderErr != nil || freshErr != nil {
		t.Errorf("%d are on record; the first gives %v, another user's %v, and a new one %v", len(s.revoked.users), firstErr, bystanderErr, freshErr)
	}
}

func BenchmarkValidate(b *testing.B) {
	s, login := newKeystone(b)
	value := s.Issue(login, nil).Value
	for b.Loop() {
		if _, err := s.Validate(value); err != nil {
			b.Fatal(err)
		}
	}
}
