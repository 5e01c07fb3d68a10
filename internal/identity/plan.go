package identity

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/objstore/objstore/auth"
)

// Plan declares a directory. An id that is left empty follows from the names,
// and a domain or a role need not be declared before it is used.
type Plan struct {
	Domains  []DomainPlan
	Projects []ProjectPlan
	Users    []UserPlan
	// Implied has, for each role, those that it brings with it.
	Implied map[string][]string
}

// The parts of a [Plan]. In each, Where starts any error about it.
type (
	// DomainPlan declares a domain.
	DomainPlan struct{ Where, ID, Name string }
	// ProjectPlan declares a project. Memberships and accounts call it by its Label.
	ProjectPlan struct{ Where, Label, ID, Name, Domain string }
	// UserPlan declares a user.
	UserPlan struct {
		Where, ID, Name, Domain, Password string
		DefaultProject                    string
		Memberships                       []MembershipPlan
		Credentials                       []CredentialPlan

		tempauth *auth.User
	}
	// MembershipPlan gives a user roles in a project. One that is not declared is made in the user's domain.
	MembershipPlan struct {
		Project string
		Roles   []string
	}
)

// IsEmpty reports whether p declares nothing.
func (p Plan) IsEmpty() bool { return len(p.Domains)+len(p.Projects)+len(p.Users)+len(p.Implied) == 0 }

// defaultPlan has the users of Swift's functional tests, and Keystone's administrator.
func defaultPlan() (users []UserPlan) {
	for _, u := range [][5]string{
		{"Default", "test", "tester", "testing", "admin"},
		{"Default", "test2", "tester2", "testing2", "admin"},
		{"Default", "test", "tester3", "testing3", "_member_"},
		{"test-domain", "test4", "tester4", "testing4", "admin"},
		{"Default", "test5", "tester5", "testing5", "service"},
		{"Default", "test", "tester6", "testing6", "ResellerAdmin"},
		{"Default", "admin", "admin", "admin", "admin"},
	} {
		users = append(users, UserPlan{Domain: u[0], Name: u[2], Password: u[3], Memberships: []MembershipPlan{{u[1], []string{u[4]}}}})
	}
	return users
}

// rolesOf returns the roles that keystoneauth takes to mean what a role of tempauth does.
func rolesOf(role auth.Role) []string {
	switch role {
	case auth.Reseller:
		return []string{"admin", "ResellerAdmin"}
	case auth.Owner:
		return []string{"member", "swiftoperator"}
	}
	return []string{"member"}
}

// withUser returns users and u, whose account is a project. A name that is there already gains that project.
func withUser(users []UserPlan, u auth.User) ([]UserPlan, error) {
	membership := MembershipPlan{u.Account, rolesOf(u.Role)}
	i := slices.IndexFunc(users, func(p UserPlan) bool { return p.Name == u.Name && cmp.Or(p.Domain, "Default") == "Default" })
	switch {
	case i < 0:
		return append(users, UserPlan{Where: fmt.Sprintf("user %q", u.ID()), Name: u.Name, Password: u.Key, Memberships: []MembershipPlan{membership}}), nil
	case users[i].Password != u.Key:
		return nil, fmt.Errorf("user %q: in Keystone a name is one user with one password, whatever the project, and %q has another", u.ID(), u.Name)
	}
	users[i].Memberships = append(slices.Clone(users[i].Memberships), membership)
	return users, nil
}

// builder adds to a copy of a directory.
type builder struct {
	*Directory
	labels map[string]*Project
	number func() uint32
}

func (b builder) domain(plan DomainPlan) (Domain, error) {
	plan.Name = cmp.Or(plan.Name, "Default")
	d := Domain{cmp.Or(plan.ID, ID("domain", plan.Name)), plan.Name}
	for _, known := range b.Domains {
		switch {
		case known.Name == d.Name && (plan.ID == "" || plan.ID == known.ID):
			return known, nil
		case strings.EqualFold(known.Name, d.Name) || known.ID == d.ID:
			return d, fmt.Errorf("%s: domain %q has the name or the id of domain %q", plan.Where, d.Name, known.Name)
		}
	}
	b.Domains = append(b.Domains, d)
	return d, nil
}

func (b builder) addProject(plan ProjectPlan) (*Project, error) {
	domain, err := b.domain(DomainPlan{Where: plan.Where, Name: plan.Domain})
	if err != nil {
		return nil, err
	}
	p := &Project{cmp.Or(plan.ID, ID("project", domain.Name, plan.Name)), plan.Name, domain, b.number()}
	if b.Project(Ref{ID: p.ID}) != nil || b.Project(Ref{Name: p.Name, Domain: domain}) != nil {
		return nil, fmt.Errorf("%s: another project has the name or the id of project %q", plan.Where, p.Name)
	}
	if b.Projects = append(b.Projects, p); plan.Label != "" {
		b.labels[plan.Label] = p
	}
	return p, nil
}

// projectFor finds or makes the project that a user's plan calls by a label or a name.
func (b builder) projectFor(user UserPlan, name string) (*Project, error) {
	if p := cmp.Or(b.labels[name], b.Project(Ref{Name: name, Domain: Domain{Name: cmp.Or(user.Domain, "Default")}})); p != nil {
		return p, nil
	}
	plan := ProjectPlan{Where: user.Where, Name: name, Domain: user.Domain}
	if user.tempauth != nil {
		plan.ID = name
	}
	return b.addProject(plan)
}

func (b builder) addRoles(roles ...string) {
	for _, role := range roles {
		if !slices.Contains(b.Roles, role) {
			b.Roles = append(b.Roles, role)
		}
	}
}

func (b builder) addUser(plan UserPlan) (*User, error) {
	domain, err := b.domain(DomainPlan{Where: plan.Where, Name: plan.Domain})
	if err != nil {
		return nil, err
	}
	u := &User{ID: cmp.Or(plan.ID, ID("user", domain.Name, plan.Name)), Name: plan.Name, Domain: domain, password: plan.Password, tempauth: plan.tempauth, number: b.number()}
	if b.User(Ref{ID: u.ID}) != nil || u.tempauth == nil && b.User(Ref{Name: u.Name, Domain: domain}) != nil {
		return nil, fmt.Errorf("%s: another user has the name or the id of user %q", plan.Where, u.Name)
	}
	u.unscoped = b.identity(u, nil, nil)
	for _, m := range plan.Memberships {
		p, err := b.projectFor(plan, m.Project)
		if err != nil {
			return nil, err
		}
		if u.In(p) != nil {
			return nil, fmt.Errorf("%s: user %q is given twice in project %q", plan.Where, u.Name, p.Name)
		}
		roles := m.Roles
		if u.tempauth == nil {
			roles = b.withImplied(roles)
		}
		if u.Memberships = append(u.Memberships, Membership{p, m.Roles, roles, b.identity(u, p, roles)}); m.Project == plan.DefaultProject {
			u.DefaultProject = p
		}
	}
	if plan.DefaultProject != "" && u.DefaultProject == nil {
		return nil, fmt.Errorf("%s: user %q has no role in the default_project %q", plan.Where, u.Name, plan.DefaultProject)
	}
	b.Users = append(b.Users, u)
	return u, b.addDeclaredCredentials(u, plan)
}

func (b builder) addPlan(plan Plan) error {
	for role, implied := range plan.Implied {
		b.implied[role] = slices.Concat(b.implied[role], implied)
	}
	for _, role := range slices.Sorted(maps.Keys(plan.Implied)) {
		b.addRoles(append([]string{role}, plan.Implied[role]...)...)
	}
	for _, u := range plan.Users {
		for _, m := range u.Memberships {
			b.addRoles(m.Roles...)
		}
	}
	for _, d := range plan.Domains {
		if _, err := b.domain(d); err != nil {
			return err
		}
	}
	for _, p := range plan.Projects {
		if _, err := b.addProject(p); err != nil {
			return err
		}
	}
	for _, u := range plan.Users {
		if _, err := b.addUser(u); err != nil {
			return err
		}
	}
	return nil
}
