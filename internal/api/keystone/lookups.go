package keystone

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/objstore/objstore/internal/identity"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// ref names a domain, a project, a user or a role.
type ref struct {
	ID   string `json:"id"`
	Name string `json:"name,omitempty"`
}

func (r ref) preferName() ref {
	if r.Name != "" {
		r.ID = ""
	}
	return r
}

// inDomain names a user or a project.
type inDomain struct {
	ref
	Domain ref `json:"domain,omitzero"`
}

func projectRef(p *identity.Project) inDomain { return inDomain{ref{p.ID, p.Name}, ref(p.Domain)} }
func userRef(u *identity.User) inDomain       { return inDomain{ref{u.ID, u.Name}, ref(u.Domain)} }

func (c *call) roleRef(name string) ref { return ref{c.id("role", name), name} }

type selfLink struct {
	Self string `json:"self"`
}

// record has the fields that most of Keystone's records share.
type record struct {
	Enabled bool     `json:"enabled"`
	Links   selfLink `json:"links"`
}

func (c *call) record(kind, id string) record {
	return record{true, selfLink{c.baseURL() + "/v3/" + kind + "/" + pytext.Quote(id)}}
}

// By Keystone's default policy, the role admin in any project may see everything.
func (c *call) isAdmin() bool { return slices.Contains(c.caller.Identity.Roles, "admin") }

func listForAdmin[T any](c *call, key string, items []T) *failure {
	if !c.isAdmin() {
		return c.forbidden("list_" + key)
	}
	return list(c, key, items)
}

// get sends the item whose id is in the path to an admin, or to any caller if it is their own.
func get[T any](c *call, kind string, own bool, items []T, id func(T) string) *failure {
	if !own && !c.isAdmin() {
		return c.forbidden("get_" + kind)
	}
	i := slices.IndexFunc(items, func(item T) bool { return id(item) == c.ids[0] })
	if i < 0 {
		return notFound(kind, c.ids[0])
	}
	return answer(c, http.StatusOK, kind, items[i])
}

// ofUser is the endpoint of something that a user may see of their own, and an admin of anyone's.
func ofUser(action string, serve func(*call, *identity.User) *failure) func(*call) *failure {
	return func(c *call) *failure {
		switch u := c.directory.User(identity.Ref{ID: c.ids[0]}); {
		case u != c.caller.User && !c.isAdmin():
			return c.forbidden(action)
		case u == nil:
			return notFound("user", c.ids[0])
		default:
			return serve(c, u)
		}
	}
}

type domain struct {
	ref
	record
	Description string    `json:"description"`
	Options     struct{}  `json:"options"`
	Tags        [0]string `json:"tags"`
}

func (c *call) describeDomain(d identity.Domain) domain {
	described := domain{ref: ref(d), record: c.record("domains", d.ID)}
	if d == identity.DefaultDomain() {
		described.Description = "The default domain"
	}
	return described
}

func (c *call) listDomains() *failure {
	return listForAdmin(c, "domains", each(c.directory.Domains, c.describeDomain))
}

func (c *call) getDomain() *failure {
	own := c.caller.Project != nil && c.caller.Project.Domain.ID == c.ids[0]
	return get(c, "domain", own, each(c.directory.Domains, c.describeDomain), func(d domain) string { return d.ID })
}

type project struct {
	domain
	DomainID string `json:"domain_id"`
	ParentID string `json:"parent_id"`
	IsDomain bool   `json:"is_domain"`
}

func (c *call) describeProject(p *identity.Project) project {
	return project{domain: domain{ref: ref{p.ID, p.Name}, record: c.record("projects", p.ID)}, DomainID: p.Domain.ID, ParentID: p.Domain.ID}
}

func (c *call) listProjects() *failure {
	return listForAdmin(c, "projects", each(c.directory.Projects, c.describeProject))
}

func (c *call) getProject() *failure {
	own := c.caller.Project != nil && c.caller.Project.ID == c.ids[0]
	return get(c, "project", own, each(c.directory.Projects, c.describeProject), func(p project) string { return p.ID })
}

func (c *call) listOwnProjects() *failure { return c.listProjectsOf(c.caller.User) }

func (c *call) listProjectsOf(u *identity.User) *failure {
	return list(c, "projects", each(u.Memberships, func(m identity.Membership) project { return c.describeProject(m.Project) }))
}

type user struct {
	ref
	record
	DomainID          string   `json:"domain_id"`
	DefaultProjectID  string   `json:"default_project_id,omitempty"`
	Options           struct{} `json:"options"`
	PasswordExpiresAt *string  `json:"password_expires_at"`
}

func (c *call) describeUser(u *identity.User) user {
	described := user{ref: ref{u.ID, u.Name}, record: c.record("users", u.ID), DomainID: u.Domain.ID}
	if u.DefaultProject != nil {
		described.DefaultProjectID = u.DefaultProject.ID
	}
	return described
}

func (c *call) listUsers() *failure {
	return listForAdmin(c, "users", each(c.directory.Users, c.describeUser))
}

func (c *call) getUser(u *identity.User) *failure {
	return answer(c, http.StatusOK, "user", c.describeUser(u))
}

type role struct {
	ref
	Description *string  `json:"description"`
	DomainID    *string  `json:"domain_id"`
	Options     struct{} `json:"options"`
	Links       selfLink `json:"links"`
}

func (c *call) describeRole(name string) role {
	return role{ref: c.roleRef(name), Links: c.record("roles", c.roleRef(name).ID).Links}
}

func (c *call) listRoles() *failure {
	return listForAdmin(c, "roles", each(c.directory.Roles, c.describeRole))
}

func (c *call) getRole() *failure {
	return get(c, "role", false, each(c.directory.Roles, c.describeRole), func(r role) string { return r.ID })
}

func (c *call) listAssignments() *failure {
	type assignment struct {
		Role  ref                 `json:"role"`
		User  inDomain            `json:"user"`
		Scope map[string]inDomain `json:"scope"`
		Links map[string]string   `json:"links"`
	}
	q := c.query()
	fits := func(filter, id string) bool { return cmp.Or(q.Get(filter), id) == id }
	var assignments []assignment
	for _, u := range c.directory.Users {
		for _, m := range u.Memberships {
			roles := m.Assigned
			if q.Has("effective") {
				roles = m.Roles
			}
			for _, name := range roles {
				role, user, project := c.roleRef(name), userRef(u), projectRef(m.Project)
				if !q.Has("include_names") {
					role, user, project = ref{ID: role.ID}, inDomain{ref: ref{ID: u.ID}}, inDomain{ref: ref{ID: project.ID}}
				}
				if fits("user.id", u.ID) && fits("scope.project.id", project.ID) && fits("role.id", role.ID) {
					link := c.record("projects", project.ID+"/users/"+u.ID+"/roles/"+role.ID).Links.Self
					assignments = append(assignments, assignment{role, user, map[string]inDomain{"project": project}, map[string]string{"assignment": link}})
				}
			}
		}
	}
	return listForAdmin(c, "role_assignments", assignments)
}
