package identity

import (
	"cmp"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"hash"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/identity/claims"
	"github.com/objstore/objstore/internal/wire"
)

// Methods are the ways in which a user proved who they are.
type Methods uint8

// The methods.
const (
	ByToken Methods = 1 << iota
	ByPassword
	ByCredential
)

// Token is proof of a login.
type Token struct {
	Value   string
	User    *User
	Project *Project // nil if the token is unscoped
	// Credential is set if the login was by an application credential.
	Credential      *Credential
	Methods         Methods
	Issued, Expires time.Time
	// Identity is what the token tells Swift. It must not be changed.
	Identity *claims.Identity

	// serial is zero for a token of tempauth. The origin is the first token of those that were traded for this one.
	serial, origin uint64
}

// Like Keystone's own, a token carries all that it means under a MAC, so logins
// take no memory. It starts as theirs do, and has their lengths.
const (
	tokenStart   = "gAAAAA"
	unscopedSize = 121
	scopedSize   = 137
	tradedExtra  = 16
)

// Issue signs a token for the user, the project, the credential and the methods
// in t. One that is traded for another, from, expires when that does.
func (s *Service) Issue(t Token, from *Token) Token {
	t.Issued, t.serial = s.cfg.Now().Truncate(time.Microsecond), s.serial.Add(1)
	if s.tempauth == nil {
		t.Issued = t.Issued.Truncate(time.Second)
	}
	t.Expires, t.origin = t.Issued.Add(s.cfg.TokenLife), 0
	size, project, credential := unscopedSize, uint32(0), uint32(0)
	if t.Project != nil {
		size, project = scopedSize, t.Project.number
	}
	if c := t.Credential; c != nil {
		if credential = c.number; !c.Expires.IsZero() && c.Expires.Before(t.Expires) {
			t.Expires = c.Expires
		}
	}
	if from != nil {
		t.Expires, t.origin, size = from.Expires, cmp.Or(from.origin, from.serial), size+tradedExtra
	}
	b := append(make([]byte, 0, size), 0x80, 0, 0, 0, 0, byte(t.Methods))
	for _, n := range [...]uint64{uint64(t.Issued.UnixMicro()), uint64(t.Expires.UnixMicro()), t.serial, t.origin, uint64(t.User.number), uint64(project), uint64(credential)} {
		b = binary.BigEndian.AppendUint64(b, n)
	}
	_, _ = rand.Read(b[len(b) : size-sha256.Size]) // It never fails.
	b = b[:size-sha256.Size]
	t.Value = base64.RawURLEncoding.EncodeToString(s.sum(b, b))
	t.identify()
	return t
}

// sum appends the MAC of message to b.
func (s *Service) sum(b, message []byte) []byte {
	mac := s.macs.Get().(hash.Hash)
	defer s.macs.Put(mac)
	mac.Reset()
	mac.Write(message)
	return mac.Sum(b)
}

func (t *Token) identify() {
	switch {
	case t.Credential != nil:
		t.Identity = t.Credential.identity
	case t.Project != nil:
		t.Identity = t.User.In(t.Project).identity
	default:
		t.Identity = t.User.unscoped
	}
}

// AuditIDs name a token, and the first that it was traded for, without giving them away.
func (s *Service) AuditIDs(t Token) []string {
	name := func(text string) string { return base64.RawURLEncoding.EncodeToString(s.sum(nil, []byte(text))[:16]) }
	switch {
	case t.serial == 0:
		return []string{name(t.Value)}
	case t.origin == 0:
		return []string{name(fmt.Sprint(t.serial))}
	}
	return []string{name(fmt.Sprint(t.serial)), name(fmt.Sprint(t.origin))}
}

func errForeign() error {
	return auth.Refuse(auth.BadToken, "the token is unknown: this run of the server did not issue it")
}

// Validate returns the live token, from either login, that has this value, or an *auth.Refusal.
func (s *Service) Validate(value string) (Token, error) { return s.ValidateLate(value, 0) }

// ExpiredWindow is how long after its expiry Keystone still shows a token to a service that asks for that.
const ExpiredWindow = 48 * time.Hour

// ValidateLate is Validate, but takes a token of Keystone's until grace has passed since it expired.
func (s *Service) ValidateLate(value string, grace time.Duration) (Token, error) {
	if s.tempauth != nil && strings.HasPrefix(value, wire.AccountPrefix) {
		known, err := s.tempauth.Validate(value)
		u := s.Directory().User(Ref{ID: known.User.ID()})
		if err != nil || u == nil {
			return Token{}, cmp.Or(err, errForeign())
		}
		t := Token{Value: value, User: u, Project: u.DefaultProject, Methods: ByPassword, Issued: known.Issued, Expires: known.Expires}
		t.identify()
		return t, nil
	}
	t, ours, err := s.open(value, grace)
	if !ours {
		err = errForeign()
	}
	return t, err
}

// open reads a token of Keystone's, if this service signed it.
func (s *Service) open(value string, grace time.Duration) (t Token, ours bool, err error) {
	const longest = scopedSize + tradedExtra
	if !strings.HasPrefix(value, tokenStart) || len(value) > base64.RawURLEncoding.EncodedLen(longest) {
		return t, false, nil
	}
	b, err := base64.RawURLEncoding.Strict().AppendDecode(make([]byte, 0, longest+sha256.Size), []byte(value))
	end := len(b) - sha256.Size
	if err != nil || len(b) < unscopedSize || !hmac.Equal(b[end:], s.sum(b[len(b):], b[:end])) {
		return t, false, nil //nolint:nilerr // What is not base64 is another system's token.
	}
	field := func(i int) uint64 { return binary.BigEndian.Uint64(b[6+8*i:]) }
	d := s.Directory()
	t = Token{
		Value: value, Methods: Methods(b[5]), Issued: time.UnixMicro(int64(field(0))), Expires: time.UnixMicro(int64(field(1))), serial: field(2), origin: field(3),
		User:       numbered(d.Users, uint32(field(4)), func(u *User) uint32 { return u.number }),
		Project:    numbered(d.Projects, uint32(field(5)), func(p *Project) uint32 { return p.number }),
		Credential: numbered(d.Credentials, uint32(field(6)), func(c *Credential) uint32 { return c.number }),
	}
	switch age := s.cfg.Now().Sub(t.Expires); {
	case t.User == nil:
		return Token{}, true, auth.Refuse(auth.BadToken, "the token's user was removed by a reset")
	case t.Credential == nil && field(6) != 0:
		return Token{}, true, auth.Refuse(auth.BadToken, "the token of user %q ended when its application credential was deleted", t.User.Name)
	case s.revoked.has(t):
		return Token{}, true, auth.Refuse(auth.BadToken, "the token of user %q was revoked", t.User.Name)
	case age >= grace:
		return Token{}, true, auth.Refuse(auth.Expired, "the token of user %q expired %s ago", t.User.Name, age.Round(time.Second))
	}
	t.identify()
	return t, true, nil
}

// Revoke ends one token. It reports false for one of tempauth's, which cannot be ended.
func (s *Service) Revoke(t Token) bool {
	if t.serial != 0 {
		s.revoked.add(t)
	}
	return t.serial != 0
}

// maxRevoked bounds the memory of revocations.
const maxRevoked = 100_000

// revocations are the tokens that were ended early. When there are too many, the
// older half is replaced by a floor for each of their users. That ends more
// tokens than were revoked, and never fewer, whichever way the clock is moved.
type revocations struct {
	mu     sync.RWMutex
	users  map[uint64]uint32 // by the token's serial
	floors map[uint32]uint64 // by user, the last serial that is void
}

func (r *revocations) has(t Token) bool {
	r.mu.RLock()
	defer r.mu.RUnlock()
	_, revoked := r.users[t.serial]
	return revoked || t.serial <= r.floors[t.User.number]
}

func (r *revocations) add(t Token) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.users == nil {
		r.users, r.floors = map[uint64]uint32{}, map[uint32]uint64{}
	}
	if r.users[t.serial] = t.User.number; len(r.users) > maxRevoked {
		for _, serial := range slices.Sorted(maps.Keys(r.users))[:maxRevoked/2] {
			r.floors[r.users[serial]] = max(r.floors[r.users[serial]], serial)
			delete(r.users, serial)
		}
	}
}
