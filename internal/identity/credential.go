package identity

import (
	"cmp"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/identity/claims"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// The limits on application credentials.
const (
	maxCredentials = 10_000
	maxRules       = 100
)

// The ways in which a credential cannot be made, beside being malformed.
var (
	ErrNameTaken = errors.New("the user has an application credential of that name")
	ErrNoRole    = errors.New("no such role")
	ErrTooMany   = fmt.Errorf("there are %d application credentials already", maxCredentials)
)

// CredentialPlan asks for an application credential. An id or a secret that is left empty is made up.
type CredentialPlan struct {
	Where, ID, Name, Secret, Description string
	// Project is for a declared one, whose user is in several.
	Project string
	// Roles are some of the user's. None means all.
	Roles   []string
	Expires time.Time // zero for never
	// Unrestricted lets its tokens make and delete other credentials.
	Unrestricted bool
	// Rules, unless nil, are the only requests that its tokens allow.
	Rules []AccessRule
}

// AccessRule allows one method on some paths of a service. In Path, "*" and
// "{name}" stand for one segment, and "**" for any text.
type AccessRule struct {
	ID      string `json:"id"`
	Service string `json:"service"`
	Method  string `json:"method"`
	Path    string `json:"path"`

	pattern *regexp.Regexp
}

// Credential lets a program log in for a user, in one project, without the user's password.
type Credential struct {
	CredentialPlan
	User  *User
	Scope *Project // nil if it was made with an unscoped token

	number   uint32
	identity *claims.Identity
}

// HasSecret compares in constant time.
func (c *Credential) HasSecret(secret string) bool { return sameSecret(secret, c.Secret) }

// Credential returns the credential that has an id, or nil.
func (d *Directory) Credential(id string) *Credential {
	return find(d.Credentials, func(c *Credential) bool { return c.ID == id })
}

// CredentialOf returns a user's credential of one name, or nil.
func (d *Directory) CredentialOf(u *User, name string) *Credential {
	return find(d.Credentials, func(c *Credential) bool { return c.User == u && c.Name == name })
}

// AddCredential makes a credential for the user and the project of t, with no more than the roles of t.
func (s *Service) AddCredential(t Token, plan CredentialPlan) (c *Credential, err error) {
	if !plan.Expires.IsZero() && plan.Expires.Before(s.cfg.Now()) {
		return nil, errors.New("expires_at must not be before now")
	}
	plan.ID = wire.RandomHex(16)
	err = s.change(func(b builder) (err error) {
		c, err = b.addCredential(t.User, t.Project, t.Identity.Roles, plan)
		return err
	})
	return c, err
}

// DeleteCredential deletes a credential, which ends its tokens.
func (s *Service) DeleteCredential(c *Credential) {
	_ = s.change(func(b builder) error {
		b.Credentials = slices.DeleteFunc(slices.Clone(b.Credentials), func(other *Credential) bool { return other == c })
		return nil
	})
}

func (b builder) addDeclaredCredentials(u *User, user UserPlan) error {
	for _, plan := range user.Credentials {
		i := slices.IndexFunc(user.Memberships, func(m MembershipPlan) bool {
			return m.Project == cmp.Or(plan.Project, user.DefaultProject) || plan.Project == "" && len(user.Memberships) == 1
		})
		if i < 0 {
			return fmt.Errorf("%s: name a project in which user %q has a role", plan.Where, u.Name)
		}
		plan.ID = cmp.Or(plan.ID, ID("credential", u.ID, plan.Name))
		if _, err := b.addCredential(u, u.Memberships[i].Project, u.Memberships[i].Roles, plan); err != nil {
			return fmt.Errorf("%s: %w", plan.Where, err)
		}
	}
	return nil
}

func (b builder) addCredential(u *User, p *Project, held []string, plan CredentialPlan) (*Credential, error) {
	const longestText = 255
	switch {
	case strings.TrimSpace(plan.Name) == "" || len(plan.Name) > longestText || len(plan.Secret) > longestText || len(plan.Description) > 4*longestText:
		return nil, fmt.Errorf("it needs a name, and that and its secret may have at most %d bytes", longestText)
	case b.CredentialOf(u, plan.Name) != nil || b.Credential(plan.ID) != nil:
		return nil, ErrNameTaken
	case len(b.Credentials) >= maxCredentials:
		return nil, ErrTooMany
	case len(plan.Rules) > maxRules:
		return nil, fmt.Errorf("it may have at most %d access rules", maxRules)
	}
	for _, role := range plan.Roles {
		if !slices.Contains(b.Roles, role) {
			return nil, fmt.Errorf("%w as %.60q", ErrNoRole, role)
		} else if !slices.Contains(held, role) {
			return nil, fmt.Errorf("it cannot have the role %q, which its user lacks", role)
		}
	}
	if plan.Roles = slices.Compact(slices.Sorted(slices.Values(plan.Roles))); len(plan.Roles) == 0 {
		plan.Roles = held
	}
	plan.Rules = slices.Clone(plan.Rules)
	for i := range plan.Rules {
		if err := plan.Rules[i].compile(u); err != nil {
			return nil, err
		}
	}
	if plan.Secret == "" {
		var secret [64]byte
		_, _ = rand.Read(secret[:]) // It never fails.
		plan.Secret = base64.RawURLEncoding.EncodeToString(secret[:])
	}
	c := &Credential{plan, u, p, b.number(), b.identity(u, p, plan.Roles)}
	b.Credentials = append(b.Credentials, c)
	return c, nil
}

var wildcard = regexp.MustCompile(`\\\{[^}]*\}|\\\*\\\*|\\\*`)

func (rule *AccessRule) compile(owner *User) (err error) {
	const longestPath = 225
	methods := []string{"GET", "HEAD", "PUT", "POST", "DELETE", "PATCH"}
	if rule.Service == "" || len(rule.Service) > longestPath || !slices.Contains(methods, rule.Method) || !strings.HasPrefix(rule.Path, "/") || len(rule.Path) > longestPath {
		return fmt.Errorf(`an access rule needs a service, a method of %s, and a path that starts with "/" and has at most %d bytes`, strings.Join(methods, ", "), longestPath)
	}
	rule.ID = ID("rule", owner.ID, rule.Service, rule.Method, rule.Path)
	rule.pattern, err = regexp.Compile("^" + wildcard.ReplaceAllStringFunc(regexp.QuoteMeta(rule.Path), func(quoted string) string {
		if quoted == regexp.QuoteMeta("**") {
			return ".*"
		}
		return "[^/]+"
	}) + "$")
	return err
}

// checkRules refuses a request to Swift that a credential's access rules leave out.
func (c *Credential) checkRules(method, path string) error {
	path = pytext.QuoteExcept(path, "/~!$&'()*+,;=:@")
	if c.Rules == nil || slices.ContainsFunc(c.Rules, func(rule AccessRule) bool {
		return rule.Service == "object-store" && rule.Method == method && rule.pattern.MatchString(path)
	}) {
		return nil
	}
	return auth.Refuse(auth.Unauthenticated, "no access rule of application credential %q allows %s %q on the service object-store; a rule for GET does not allow HEAD", c.Name, method, path)
}

// ParseTime reads a credential's expiry. With no zone it is in UTC.
func ParseTime(text string) (time.Time, bool) {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04:05Z0700", time.DateTime, time.DateOnly} {
		if at, err := time.Parse(layout, strings.ToUpper(strings.TrimSpace(text))); err == nil {
			return at, true
		}
	}
	return time.Time{}, false
}
