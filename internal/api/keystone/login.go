package keystone

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/identity"
	"github.com/objstore/objstore/internal/wire"
)

type v3Request struct {
	Auth struct {
		Identity v3Identity `json:"identity"`
		Scope    v3Scope    `json:"scope"`
	} `json:"auth"`
}

type v3Identity struct {
	Methods  []string `json:"methods"`
	Password struct {
		User struct {
			inDomain
			Password string `json:"password"`
		} `json:"user"`
	} `json:"password"`
	Token      ref `json:"token"`
	Credential struct {
		ref
		Secret string   `json:"secret"`
		User   inDomain `json:"user"`
	} `json:"application_credential"`
}

// v3Scope is what the token is to be for. With none, it is for the user's default project, if there is one.
type v3Scope struct {
	Project  *inDomain       `json:"project"`
	Domain   json.RawMessage `json:"domain"`
	System   json.RawMessage `json:"system"`
	Trust    json.RawMessage `json:"OS-TRUST:trust"`
	Unscoped json.RawMessage `json:"unscoped"`
	given    bool
}

// UnmarshalJSON takes the word "unscoped" as well as an object.
func (s *v3Scope) UnmarshalJSON(data []byte) error {
	if s.given = true; string(data) == `"unscoped"` {
		s.Unscoped = json.RawMessage("{}")
		return nil
	}
	type object v3Scope
	return json.Unmarshal(data, (*object)(s))
}

// find applies Keystone's rule that a name means nothing without its domain. Where a login
// has both a name and an id, Keystone goes by the name. Beside tempauth, the id wins.
func (c *call) find(n inDomain, what string) (identity.Ref, *failure) {
	if c.Users.IsKeystone() {
		n.ref, n.Domain = n.preferName(), n.Domain.preferName()
	}
	found, usual := identity.Ref{ID: n.ID, Name: n.Name, Domain: identity.Domain(n.Domain)}, identity.DefaultDomain()
	switch {
	case n.ID != "":
	case n.Name == "":
		return found, missing("id or name", what)
	case n.Domain == ref{}:
		return found, plain(http.StatusBadRequest, "Expecting to find domain in "+what+`. The usual one is named "Default".`)
	case c.Users.IsKeystone():
	case n.Domain.ID == usual.ID, n.Domain.ID == "" && strings.EqualFold(n.Domain.Name, usual.Name):
		found.Domain = usual
	default:
		return found, unauthorized(auth.Refuse(auth.BadLogin, "the %s's domain must have the name %q or the id %q", what, usual.Name, usual.ID))
	}
	return found, nil
}

// scope returns the project that s names, or the zero Ref.
func (c *call) scope(s v3Scope) (identity.Ref, *failure) {
	has := func(field json.RawMessage) bool { return field != nil && string(field) != "null" }
	kinds := slices.DeleteFunc([]bool{s.Project != nil, has(s.Unscoped), has(s.Domain), has(s.System), has(s.Trust)}, func(is bool) bool { return !is })
	switch {
	case c.Users.IsKeystone() && s.given && len(kinds) != 1:
		return identity.Ref{}, missing("exactly one of system, project, domain, OS-TRUST:trust and unscoped", "scope")
	case has(s.Domain) || has(s.System) || has(s.Trust):
		return identity.Ref{}, unauthorized(auth.Refuse(auth.Forbidden, "the scope must be a project, not a domain, a trust or the system"))
	case s.Project == nil:
		return identity.Ref{}, nil
	}
	return c.find(*s.Project, "project")
}

// proof is what a login has shown so far.
type proof struct {
	identity.Token
	traded *identity.Token
}

func (c *call) loginV3() *failure {
	var req v3Request
	if f := c.receiveLogin(&req); f != nil {
		return f
	}
	scope, f := c.scope(req.Auth.Scope)
	if f != nil {
		return f
	}
	methods := req.Auth.Identity.Methods
	if len(methods) == 0 {
		return missing("methods", "auth.identity")
	}
	var p proof
	for _, method := range slices.Compact(slices.Sorted(slices.Values(methods))) {
		before := p.User
		if f := c.prove(&p, method, req.Auth.Identity, scope); f != nil {
			return f
		}
		if before != nil && before != p.User {
			return unauthorized(auth.Refuse(auth.BadLogin, "the login's methods are of different users"))
		}
	}
	if p.Credential == nil && req.Auth.Scope.Unscoped == nil {
		if p.Project, f = c.projectFor(p.User, scope); f != nil {
			return f
		}
	}
	t := c.Users.Issue(p.Token, p.traded)
	described := c.describeToken(t)
	if t.Methods&identity.ByCredential != 0 && t.Credential == nil {
		described.Credential = &tokenCredential{ref: ref{t.User.ID, cmp.Or(req.Auth.Identity.Credential.Name, t.User.ID)}, Restricted: true}
	}
	return c.sendToken(http.StatusCreated, t, described)
}

// prove checks one method of a login, and adds what it shows to p.
func (c *call) prove(p *proof, method string, given v3Identity, scope identity.Ref) (f *failure) {
	switch method {
	case "password":
		p.Methods |= identity.ByPassword
		user, f := c.find(given.Password.User.inDomain, "user")
		if f == nil {
			p.User, f = c.checkPassword(user, given.Password.User.Password, cmp.Or(scope.ID, scope.Name))
		}
		return f
	case "token":
		if given.Token.ID == "" {
			return missing("id", "token")
		}
		from, err := c.Users.Validate(given.Token.ID)
		if err != nil {
			return tokenNotFound(err)
		}
		p.User, p.traded, p.Methods = from.User, &from, p.Methods|from.Methods|identity.ByToken
		return checkTradable(from)
	case credentialKey:
		if p.Methods |= identity.ByCredential; scope != (identity.Ref{}) {
			return plain(http.StatusUnauthorized, "Application credentials cannot request a scope.")
		}
		return c.proveCredential(p, given)
	}
	return plain(http.StatusUnauthorized, "Attempted to authenticate with an unsupported method. Use one of password, token and application_credential.")
}

func checkTradable(t identity.Token) *failure {
	if t.Credential != nil {
		return plain(http.StatusForbidden, "You are not authorized to perform the requested action: a token from an application credential cannot be traded for another.")
	}
	return nil
}

// checkPassword returns the user whom a login names. Its refusals quote no name that is unknown: people type keys there by mistake.
func (c *call) checkPassword(named identity.Ref, password, project string) (*identity.User, *failure) {
	if !c.Users.IsKeystone() {
		return c.checkTempauthKey(named, password, project)
	}
	switch u := c.directory.User(named); {
	case u == nil:
		return nil, unauthorized(auth.Refuse(auth.BadLogin, `no such user; names are case-sensitive, a user's has no project in it, and the domain "Default" has the id "default"`))
	case !u.HasPassword(password):
		return nil, unauthorized(auth.Refuse(auth.BadLogin, "wrong password for user %q", u.Name))
	default:
		return u, nil
	}
}

// checkTempauthKey is checkPassword where several accounts may have a user of one name, and ACCOUNT:USER is a name too.
func (c *call) checkTempauthKey(named identity.Ref, key, project string) (*identity.User, *failure) {
	if named.ID == "" && strings.Contains(named.Name, ":") {
		named.ID = named.Name
	}
	reason := auth.Refuse(auth.BadLogin, "no such user in the project; the project's name and id are the account's name, without %q", wire.AccountPrefix)
	if named.ID != "" {
		reason = auth.Refuse(auth.BadLogin, "no such user; a user's id has the form ACCOUNT:USER")
	} else if project == "" {
		reason = auth.Refuse(auth.BadLogin, "no account has a user of that name")
	}
	var fitting []*identity.User
	for _, u := range c.directory.Users {
		switch {
		case u.ID != named.ID && (named.ID != "" || u.Name != named.Name || cmp.Or(project, u.DefaultProject.ID) != u.DefaultProject.ID):
		case u.HasPassword(key):
			fitting = append(fitting, u)
		default:
			reason = auth.Refuse(auth.BadLogin, "wrong key for user %q", u.ID)
		}
	}
	switch len(fitting) {
	case 0:
		return nil, unauthorized(reason)
	case 1:
		return fitting[0], nil
	}
	// To pick one would put the caller's data in an account that it may not have meant.
	return nil, &failure{
		http.StatusUnauthorized, "Several projects have this user. Name the project, or log in as ACCOUNT:USER.",
		auth.Refuse(auth.BadLogin, "the name and key fit both %q and %q; name the project", fitting[0].ID, fitting[1].ID),
	}
}

// projectFor returns the project that a login asks for, or else the user's default one, which may be nil.
func (c *call) projectFor(u *identity.User, scope identity.Ref) (*identity.Project, *failure) {
	if scope == (identity.Ref{}) {
		return u.DefaultProject, nil
	}
	if p := c.directory.Project(scope); p != nil && u.In(p) != nil {
		return p, nil
	}
	if !c.Users.IsKeystone() {
		return nil, unauthorized(auth.Refuse(auth.Forbidden, "user %q can log in only to project %q", u.ID, u.DefaultProject.ID))
	}
	own := each(u.Memberships, func(m identity.Membership) string {
		return fmt.Sprintf("%q (id %s, domain %q)", m.Project.Name, m.Project.ID, m.Project.Domain.Name)
	})
	return nil, unauthorized(auth.Refuse(auth.Forbidden, "user %q has no role in that project, but only in: %s", u.Name, strings.Join(own, ", ")))
}

func (c *call) proveCredential(p *proof, given v3Identity) *failure {
	asked := given.Credential
	known, owner := c.directory.Credential(asked.ID), identity.Ref{ID: asked.ID}
	if asked.ID == "" {
		if asked.User.ID != "" { // Here alone, Keystone goes by the id.
			asked.User.Name = ""
		}
		var f *failure
		if asked.Name == "" {
			return missing("id or name", credentialKey)
		} else if owner, f = c.find(asked.User, "user"); f != nil {
			return f
		}
		known = c.directory.CredentialOf(c.directory.User(owner), asked.Name)
	}
	switch {
	case known == nil && !c.Users.IsKeystone(): // A user of tempauth has one that takes the user's id and key, and any name.
		var f *failure
		p.User, f = c.checkTempauthKey(owner, asked.Secret, "")
		return f
	case known == nil && asked.ID != "":
		return notFound("Application Credential", asked.ID)
	case known == nil:
		return unauthorized(auth.Refuse(auth.BadLogin, "no such user, or the user has no application credential of that name"))
	case !known.HasSecret(asked.Secret):
		return unauthorized(auth.Refuse(auth.BadLogin, "wrong secret for application credential %q; the user's password is not it", known.Name))
	case !known.Expires.IsZero() && !c.Now().Before(known.Expires):
		return unauthorized(auth.Refuse(auth.Expired, "application credential %q expired at %s", known.Name, known.Expires.UTC().Format(seconds)))
	}
	p.User, p.Project, p.Credential = known.User, known.Scope, known
	return nil
}
