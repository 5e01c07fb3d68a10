package keystone

import (
	"cmp"
	"net/http"
	"path"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/wire"
)

type v2Auth struct {
	Password *struct {
		UserID   string `json:"userId"`
		Username string `json:"username"`
		Password string `json:"password"`
	} `json:"passwordCredentials"`
	Token      *ref   `json:"token"`
	TenantID   string `json:"tenantId"`
	TenantName string `json:"tenantName"`
}

type v2Access struct {
	Token   v2Token     `json:"token"`
	User    v2User      `json:"user"`
	Catalog []v2Service `json:"serviceCatalog"`
}

type v2Token struct {
	ID       string   `json:"id"`
	IssuedAt string   `json:"issued_at"`
	Expires  string   `json:"expires"`
	Tenant   project  `json:"tenant"`
	AuditIDs []string `json:"audit_ids"`
}

type v2User struct {
	ref
	Username string  `json:"username"`
	Roles    []ref   `json:"roles"`
	Links    [0]link `json:"roles_links"`
}

func (h *handler) loginV2(w http.ResponseWriter, r *http.Request) *failure {
	var req struct {
		Auth v2Auth `json:"auth"`
	}
	if f := receive(r, &req); f != nil {
		return f
	}
	tenant := cmp.Or(req.Auth.TenantID, req.Auth.TenantName)
	t, f := h.identifyV2(req.Auth, tenant)
	if f != nil {
		return f
	}
	if f := checkProject(t, tenant); f != nil {
		return f
	}
	h.sendAccess(w, r, t)
	return nil
}

func (h *handler) identifyV2(a v2Auth, tenant string) (auth.Token, *failure) {
	switch p := a.Password; {
	case a.Token != nil:
		t, err := h.Users.Validate(a.Token.ID)
		if err != nil {
			return auth.Token{}, unauthorized(err)
		}
		return t, nil
	case p == nil:
		// On this answer, ncw/swift tries again without Rackspace's extension.
		return auth.Token{}, missing("passwordCredentials or token", "auth")
	case p.UserID == "" && p.Username == "":
		return auth.Token{}, missing("username or userId", "passwordCredentials")
	default:
		return h.login(credentials{id: p.UserID, name: p.Username, key: p.Password, project: tenant})
	}
}

func (h *handler) validateV2(w http.ResponseWriter, r *http.Request) *failure {
	t, f := h.inspect(r, path.Base(r.URL.Path))
	if f != nil {
		return f
	}
	if f := checkProject(t, wire.Query(r.URL.RawQuery).Get("belongsTo")); f != nil {
		return f
	}
	h.sendAccess(w, r, t)
	return nil
}

func (h *handler) sendAccess(w http.ResponseWriter, r *http.Request, t auth.Token) {
	u := t.User
	send(w, http.StatusOK, struct {
		Access v2Access `json:"access"`
	}{v2Access{
		Token:   v2Token{t.Value, t.Issued.UTC().Format(microseconds), t.Expires.UTC().Format(seconds), tenantOf(u), auditIDs(t)},
		User:    v2User{ref: ref{u.ID(), u.Name}, Username: u.Name, Roles: roles(u)},
		Catalog: h.catalogV2(r, u),
	}})
}
