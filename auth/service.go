package auth

import (
	"cmp"
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/objstore/objstore/internal/wire"
)

// Config sets up a [Service].
type Config struct {
	Users []User
	// TokenLife is how long a token lasts. Zero means 24 hours.
	TokenLife time.Duration
	// PublicURL starts the storage URL that a login returns. If it is empty,
	// the request's own scheme and host do.
	PublicURL string
	// Now is the clock. Nil means time.Now.
	Now func() time.Time
	// OnRefusal, if set, is told of each refused login or token before the answer is written.
	OnRefusal func(*http.Request, error)
}

// Token is proof that a user logged in.
type Token struct {
	Value           string
	User            User // without the key
	Issued, Expires time.Time
}

// Service knows the users and issues their tokens, as Swift's tempauth does.
// Tokens live in memory, at most two a user. It is safe for concurrent use.
type Service struct {
	cfg Config

	mu     sync.RWMutex
	users  []User
	byID   map[string]*login
	tokens map[[sha256.Size]byte]Token // by hash, so that timing tells nothing about a token
}

// login is a user and the last two tokens issued to that user.
type login struct {
	user            User
	token, previous Token
}

// NewService returns a service, or an error that names the first invalid or repeated user.
func NewService(cfg Config) (*Service, error) {
	if cfg.TokenLife < 0 {
		return nil, fmt.Errorf("the token life must be positive, not %s", cfg.TokenLife)
	}
	cfg.TokenLife = cmp.Or(cfg.TokenLife, 24*time.Hour)
	if cfg.Now == nil {
		cfg.Now = time.Now
	}
	s := &Service{cfg: cfg, byID: map[string]*login{}, tokens: map[[sha256.Size]byte]Token{}}
	for _, u := range cfg.Users {
		if err := s.Add(u); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// Add lets one more user log in.
func (s *Service) Add(u User) error {
	if err := u.validate(); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.byID[u.ID()] != nil {
		return fmt.Errorf("user %q is given twice", u.ID())
	}
	s.byID[u.ID()] = &login{user: u}
	u.Key = ""
	s.users = append(s.users, u)
	return nil
}

// Reset forgets the users added since NewService, and their tokens.
func (s *Service) Reset() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, u := range s.users[len(s.cfg.Users):] {
		l := s.byID[u.ID()]
		delete(s.tokens, hash(l.token.Value))
		delete(s.tokens, hash(l.previous.Value))
		delete(s.byID, u.ID())
	}
	s.users = s.users[:len(s.cfg.Users)]
}

// Users returns the users in the order given, without their keys.
func (s *Service) Users() []User {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return slices.Clone(s.users)
}

// Login checks the key of the user ACCOUNT:USER. It returns the user's token,
// which is a new one only if the last has expired, or a *[Refusal].
func (s *Service) Login(id, key string) (Token, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	l := s.byID[id]
	if l == nil {
		// The name is left out: people type keys there by mistake.
		return Token{}, Refuse(BadLogin, "no such user; a user's name has the form ACCOUNT:USER")
	}
	if got, want := hash(key), hash(l.user.Key); subtle.ConstantTimeCompare(got[:], want[:]) != 1 {
		return Token{}, Refuse(BadLogin, "wrong key for user %q", id)
	}
	if !s.cfg.Now().Before(l.token.Expires) {
		s.issue(l)
	}
	return l.token, nil
}

// Renew replaces t, if it is its user's newest token, and returns the newest.
// The one replaced works until it expires or yet another is issued. A token
// that the service does not know comes back as it is.
func (s *Service) Renew(t Token) Token {
	s.mu.Lock()
	defer s.mu.Unlock()
	known, ok := s.tokens[hash(t.Value)]
	if !ok {
		return t
	}
	l := s.byID[known.User.ID()]
	if l.token.Value == t.Value {
		s.issue(l)
	}
	return l.token
}

func (s *Service) issue(l *login) {
	delete(s.tokens, hash(l.previous.Value))
	now := s.cfg.Now()
	l.previous, l.token = l.token, Token{Value: wire.NewToken(), User: l.user, Issued: now, Expires: now.Add(s.cfg.TokenLife)}
	l.token.User.Key = ""
	s.tokens[hash(l.token.Value)] = l.token
}

// Validate returns the live token that has this value, or a *[Refusal].
func (s *Service) Validate(value string) (Token, error) {
	key := hash(value)
	s.mu.RLock()
	t, ok := s.tokens[key]
	s.mu.RUnlock()
	if !ok {
		return Token{}, Refuse(BadToken, "the token is unknown: it was replaced long ago, or this run of the server did not issue it")
	}
	if age := s.cfg.Now().Sub(t.Expires); age >= 0 {
		return Token{}, Refuse(Expired, "the token of user %q expired %s ago", t.User.ID(), age.Round(time.Second))
	}
	return t, nil
}

func hash(secret string) [sha256.Size]byte { return sha256.Sum256([]byte(secret)) }
