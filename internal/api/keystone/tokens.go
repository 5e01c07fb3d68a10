package keystone

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/identity"
	"github.com/objstore/objstore/internal/wire"
)

// Times are in UTC. Version 2 gives the expiry in whole seconds.
const (
	microseconds = "2006-01-02T15:04:05.000000Z"
	seconds      = "2006-01-02T15:04:05Z"
)

type v3Token struct {
	Methods    []string         `json:"methods"`
	User       v3User           `json:"user"`
	AuditIDs   []string         `json:"audit_ids"`
	IssuedAt   string           `json:"issued_at"`
	ExpiresAt  string           `json:"expires_at"`
	Credential *tokenCredential `json:"application_credential,omitempty"`

	// An unscoped token has none of these.
	Project  *inDomain `json:"project,omitempty"`
	IsDomain *bool     `json:"is_domain,omitempty"`
	Roles    []ref     `json:"roles,omitempty"`
	Catalog  []service `json:"catalog,omitempty"`
}

type v3User struct {
	inDomain
	PasswordExpiresAt *string `json:"password_expires_at"`
}

type tokenCredential struct {
	ref
	Restricted bool                  `json:"restricted"`
	Rules      []identity.AccessRule `json:"access_rules,omitempty"`
}

func (c *call) describeToken(t identity.Token) v3Token {
	described := v3Token{
		User: v3User{inDomain: userRef(t.User)}, AuditIDs: c.Users.AuditIDs(t),
		IssuedAt: t.Issued.UTC().Format(microseconds), ExpiresAt: t.Expires.UTC().Format(microseconds),
	}
	for i, name := range []string{"token", "password", credentialKey} {
		if t.Methods&(identity.ByToken<<i) != 0 {
			described.Methods = append(described.Methods, name)
		}
	}
	if by := t.Credential; by != nil {
		described.Credential = &tokenCredential{ref{by.ID, by.Name}, !by.Unrestricted, by.Rules}
	}
	if t.Project != nil {
		project := projectRef(t.Project)
		described.Project, described.IsDomain, described.Roles = &project, new(bool), each(t.Identity.Roles, c.roleRef)
		if !c.query().Has("nocatalog") {
			described.Catalog = c.catalog(t.Project.Account(), "/v3")
		}
	}
	return described
}

func (c *call) sendToken(status int, t identity.Token, described v3Token) *failure {
	c.w.Header().Set("X-Subject-Token", t.Value)
	return answer(c, status, "token", described)
}

// authenticate finds the caller, by the token that the request itself carries.
func (c *call) authenticate() *failure {
	value := c.r.Header.Get("X-Auth-Token")
	if value == "" {
		return unauthorized(auth.Refuse(auth.Unauthenticated, "the request has no X-Auth-Token"))
	}
	var err error
	if c.caller, err = c.Users.Validate(value); err != nil {
		return unauthorized(err)
	}
	return nil
}

// subject returns the token that the caller wants to do an action to. Another user's takes one of roles.
func (c *call) subject(value, action string, roles ...string) (identity.Token, *failure) {
	var grace time.Duration
	if c.r.Method != http.MethodDelete && wire.True(c.query().Get("allow_expired")) {
		grace = identity.ExpiredWindow
	}
	t, err := c.Users.ValidateLate(value, grace)
	mayAny := slices.ContainsFunc(roles, func(role string) bool { return slices.Contains(c.caller.Identity.Roles, role) })
	switch {
	case value == "" && (mayAny || !c.Users.IsKeystone()):
		return t, tokenNotFound(auth.Refuse(auth.Malformed, "the request has no X-Subject-Token"))
	case value != "" && err != nil:
		return t, tokenNotFound(err)
	case t.User != c.caller.User && !mayAny:
		f := c.forbidden(action)
		f.reason = fmt.Errorf("%w: another user's token takes the role %s", f.reason, strings.Join(roles, " or "))
		return t, f
	}
	return t, nil
}

func (c *call) validateV3() *failure {
	t, f := c.subject(c.r.Header.Get("X-Subject-Token"), "validate_token", "admin", "service")
	if f != nil {
		return f
	}
	if by := t.Credential; by != nil && by.Rules != nil && c.r.Header.Get("Openstack-Identity-Access-Rules") == "" {
		return tokenNotFound(errors.New("the token has access rules, and the caller did not promise to apply them with OpenStack-Identity-Access-Rules: 1.0"))
	}
	return c.sendToken(http.StatusOK, t, c.describeToken(t))
}

func (c *call) revoke() *failure {
	t, f := c.subject(c.r.Header.Get("X-Subject-Token"), "revoke_token", "admin")
	if f != nil {
		return f
	}
	if !c.Users.Revoke(t) {
		return plain(http.StatusForbidden, "You are not authorized to perform the requested action: only a token from a Keystone login can be revoked.")
	}
	c.w.WriteHeader(http.StatusNoContent)
	return nil
}
