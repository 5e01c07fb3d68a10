package agile

import (
	"context"
	"crypto/sha256"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/store"
)

// maxSessions bounds one user's tokens. A login past it voids the oldest.
const maxSessions = 1000

// sessions are the live tokens. They are apart from Swift's, because each login
// has its own life and root, and a logout must not void a Swift token.
type sessions struct {
	mu      sync.RWMutex
	byToken map[tokenHash]session
	byUser  map[string][]tokenHash // oldest first
}

// tokenHash stands in for a token, so that timing tells nothing about one.
type tokenHash [sha256.Size]byte

func hashToken(token string) tokenHash { return sha256.Sum256([]byte(token)) }

type session struct {
	caller  caller
	user    string
	expires time.Time
}

// open returns a new token for a caller who has logged in, unless a reset has overtaken the request.
func (s *sessions) open(request context.Context, who caller, now time.Time, life time.Duration) (string, error) {
	user, _ := who.grant.User()
	token := uuid.NewString()

	s.mu.Lock()
	defer s.mu.Unlock()
	if err := store.EraOf(request).Err(); err != nil {
		return "", err
	}
	if s.byToken == nil {
		s.byToken, s.byUser = map[tokenHash]session{}, map[string][]tokenHash{}
	}
	held := s.byUser[user.ID()]
	if len(held) == maxSessions {
		// An expired token goes if there is one, and otherwise the oldest.
		i := max(slices.IndexFunc(held, func(key tokenHash) bool { return !now.Before(s.byToken[key].expires) }), 0)
		delete(s.byToken, held[i])
		held = slices.Delete(held, i, i+1)
	}
	key := hashToken(token)
	s.byToken[key], s.byUser[user.ID()] = session{who, user.ID(), now.Add(life)}, append(held, key)
	return token, nil
}

// find returns the holder of a live token, or an *auth.Refusal.
func (s *sessions) find(request context.Context, token string, now time.Time) (caller, error) {
	key := hashToken(token)
	s.mu.RLock()
	defer s.mu.RUnlock()
	found, err := s.live(key, now)
	found.caller.request = request
	return found.caller, err
}

// close voids a live token, or returns an *auth.Refusal.
func (s *sessions) close(token string, now time.Time) error {
	key := hashToken(token)
	s.mu.Lock()
	defer s.mu.Unlock()
	found, err := s.live(key, now)
	if err != nil {
		return err
	}
	delete(s.byToken, key)
	s.byUser[found.user] = slices.DeleteFunc(s.byUser[found.user], func(held tokenHash) bool { return held == key })
	return nil
}

func (s *sessions) live(key tokenHash, now time.Time) (session, error) {
	found, ok := s.byToken[key]
	if !ok {
		return session{}, auth.Refuse(auth.BadToken, "the token is unknown: it was logged out, or no Agile login in this run of the server issued it")
	}
	if age := now.Sub(found.expires); age >= 0 {
		return session{}, auth.Refuse(auth.Expired, "the token of user %q expired %s ago", found.user, age.Round(time.Second))
	}
	return found, nil
}

func (s *sessions) reset() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.byToken, s.byUser = nil, nil
}
