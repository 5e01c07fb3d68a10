package keystone

import (
	"crypto/sha256"
	"encoding/base64"
	"net/http"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/wire"
)

// Times are in UTC. Version 2 gives the expiry in whole seconds.
const (
	microseconds = "2006-01-02T15:04:05.000000Z"
	seconds      = "2006-01-02T15:04:05Z"
)

type v3Token struct {
	Methods    []string      `json:"methods"`
	User       v3User        `json:"user"`
	AuditIDs   []string      `json:"audit_ids"`
	IssuedAt   string        `json:"issued_at"`
	ExpiresAt  string        `json:"expires_at"`
	Credential *v3Credential `json:"application_credential,omitempty"`

	// An unscoped token has none of these.
	Project  *inDomain   `json:"project,omitempty"`
	IsDomain *bool       `json:"is_domain,omitempty"`
	Roles    []ref       `json:"roles,omitempty"`
	Catalog  []v3Service `json:"catalog,omitempty"`
}

type v3User struct {
	inDomain
	PasswordExpiresAt *string `json:"password_expires_at"`
}

type v3Credential struct {
	ref
	Restricted bool `json:"restricted"`
}

// tokenV3 describes t as an unscoped token.
func tokenV3(t auth.Token, method string) v3Token {
	return v3Token{
		Methods:   []string{method},
		User:      v3User{inDomain: inDomain{ref{t.User.ID(), t.User.Name}, defaultDomain()}},
		AuditIDs:  auditIDs(t),
		IssuedAt:  t.Issued.UTC().Format(microseconds),
		ExpiresAt: t.Expires.UTC().Format(microseconds),
	}
}

// auditIDs names a token without giving it away.
func auditIDs(t auth.Token) []string {
	sum := sha256.Sum256([]byte(t.Value))
	return []string{base64.RawURLEncoding.EncodeToString(sum[:16])}
}

func (h *handler) addScope(r *http.Request, body *v3Token, u auth.User) {
	body.Project = &inDomain{tenantOf(u).ref, defaultDomain()}
	body.IsDomain = new(bool)
	body.Roles = roles(u)
	if !wire.Query(r.URL.RawQuery).Has("nocatalog") {
		body.Catalog = h.catalogV3(r, u)
	}
}

func sendToken(w http.ResponseWriter, status int, t auth.Token, body v3Token) {
	w.Header().Set("X-Subject-Token", t.Value)
	send(w, status, struct {
		Token v3Token `json:"token"`
	}{body})
}

// validateV3 describes a token as one got by password for the user's project,
// which is what every token can do.
func (h *handler) validateV3(w http.ResponseWriter, r *http.Request) *failure {
	t, f := h.inspect(r, r.Header.Get("X-Subject-Token"))
	if f != nil {
		return f
	}
	body := tokenV3(t, byPassword)
	h.addScope(r, &body, t.User)
	sendToken(w, http.StatusOK, t, body)
	return nil
}
