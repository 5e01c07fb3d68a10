package keystone

import (
	"cmp"
	"net/http"

	"github.com/objstore/objstore/internal/identity"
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
	Tenant   tenant   `json:"tenant"`
	AuditIDs []string `json:"audit_ids"`
}

type v2User struct {
	ref
	Username string  `json:"username"`
	Roles    []ref   `json:"roles"`
	Links    [0]link `json:"roles_links"`
}

// tenant is what version 2 calls a project.
type tenant struct {
	ref
	Description string `json:"description"`
	Enabled     bool   `json:"enabled"`
}

func tenantOf(u *identity.User) tenant {
	return tenant{ref: projectRef(u.DefaultProject).ref, Enabled: true}
}

type v2Service struct {
	Name      string       `json:"name"`
	Type      string       `json:"type"`
	Endpoints []v2Endpoint `json:"endpoints"`
	Links     [0]link      `json:"endpoints_links"`
}

type v2Endpoint struct {
	ID          string `json:"id"`
	Region      string `json:"region"`
	PublicURL   string `json:"publicURL"`
	InternalURL string `json:"internalURL"`
	AdminURL    string `json:"adminURL"`
}

func (c *call) loginV2() *failure {
	var req struct {
		Auth v2Auth `json:"auth"`
	}
	if f := c.receive(&req); f != nil {
		return f
	}
	tenant := cmp.Or(req.Auth.TenantID, req.Auth.TenantName)
	p, f := c.proveV2(req.Auth, tenant)
	if f == nil {
		p.Project, f = c.projectFor(p.User, identity.Ref{ID: tenant})
	}
	if f != nil {
		return f
	}
	return c.sendAccess(c.Users.Issue(p.Token, p.traded))
}

func (c *call) proveV2(a v2Auth, tenant string) (p proof, f *failure) {
	p.Methods = identity.ByPassword
	switch given := a.Password; {
	case a.Token != nil:
		from, err := c.Users.Validate(a.Token.ID)
		if err != nil {
			return p, unauthorized(err)
		}
		p.User, p.traded, p.Methods = from.User, &from, from.Methods|identity.ByToken
		return p, checkTradable(from)
	case given == nil:
		// On this answer, ncw/swift tries again without Rackspace's extension.
		return p, missing("passwordCredentials or token", "auth")
	case given.UserID == "" && given.Username == "":
		return p, missing("username or userId", "passwordCredentials")
	default:
		p.User, f = c.checkTempauthKey(identity.Ref{ID: given.UserID, Name: given.Username}, given.Password, tenant)
		return p, f
	}
}

func (c *call) validateV2() *failure {
	t, f := c.subject(c.ids[0], "validate_token", "admin")
	if f == nil {
		_, f = c.projectFor(t.User, identity.Ref{ID: c.query().Get("belongsTo")})
	}
	if f != nil {
		return f
	}
	return c.sendAccess(t)
}

func (c *call) sendAccess(t identity.Token) *failure {
	u := t.User
	access := v2Access{
		Token: v2Token{t.Value, t.Issued.UTC().Format(microseconds), t.Expires.UTC().Format(seconds), tenantOf(u), c.Users.AuditIDs(t)},
		User:  v2User{ref: ref{u.ID, u.Name}, Username: u.Name, Roles: each(t.Identity.Roles, c.roleRef)},
	}
	for _, s := range c.catalog(u.DefaultProject.Account(), "/v2.0") {
		url := s.Endpoints[0].URL
		endpoints := each(c.Regions, func(region string) v2Endpoint { return v2Endpoint{s.Name, region, url, url, url} })
		access.Catalog = append(access.Catalog, v2Service{Name: s.Name, Type: s.Type, Endpoints: endpoints})
	}
	return answer(c, http.StatusOK, "access", access)
}

func (c *call) listTenants() *failure {
	send(c.w, http.StatusOK, struct {
		Tenants []tenant `json:"tenants"`
		Links   [0]link  `json:"tenants_links"`
	}{Tenants: []tenant{tenantOf(c.caller.User)}})
	return nil
}
