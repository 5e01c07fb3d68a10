package keystone

import (
	"cmp"
	"encoding/json"
	"net/http"
	"strings"

	"github.com/objstore/objstore/auth"
)

// The ways to log in.
const (
	byPassword   = "password"
	byToken      = "token"
	byCredential = "application_credential"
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

// inDomain names a user or a project.
type inDomain struct {
	ref
	Domain ref `json:"domain"`
}

// check applies Keystone's rule that a name means nothing without its domain.
func (n inDomain) check(what string) *failure {
	want := defaultDomain()
	switch {
	case n.ID != "":
		return nil
	case n.Name == "":
		return missing("id or name", what)
	case n.Domain == ref{}:
		return plain(http.StatusBadRequest, "Expecting to find domain in "+what+`. The only domain is "Default".`)
	case n.Domain.ID == want.ID, n.Domain.ID == "" && strings.EqualFold(n.Domain.Name, want.Name):
		return nil
	}
	return unauthorized(auth.Refuse(auth.BadLogin, "the %s's domain must have the name %q or the id %q", what, want.Name, want.ID))
}

// v3Scope is what the token is to be for. With none, it is for the user's own
// project, as it is in Keystone for a user who has a default project.
type v3Scope struct {
	Project  *inDomain       `json:"project"`
	Domain   json.RawMessage `json:"domain"`
	System   json.RawMessage `json:"system"`
	Trust    json.RawMessage `json:"OS-TRUST:trust"`
	unscoped bool
}

// UnmarshalJSON takes the word "unscoped" as well as an object.
func (s *v3Scope) UnmarshalJSON(data []byte) error {
	if s.unscoped = string(data) == `"unscoped"`; s.unscoped {
		return nil
	}
	type object v3Scope
	return json.Unmarshal(data, (*object)(s))
}

// project returns the account that s names, or "".
func (s v3Scope) project() (string, *failure) {
	for _, other := range []json.RawMessage{s.Domain, s.System, s.Trust} {
		if other != nil && string(other) != "null" {
			return "", unauthorized(auth.Refuse(auth.Forbidden, "the scope must be a project, not a domain, a trust or the system"))
		}
	}
	if s.Project == nil {
		return "", nil
	}
	return cmp.Or(s.Project.ID, s.Project.Name), s.Project.check("project")
}

func (h *handler) loginV3(w http.ResponseWriter, r *http.Request) *failure {
	var req v3Request
	if f := receive(r, &req); f != nil {
		return f
	}
	identity, scope := req.Auth.Identity, req.Auth.Scope
	project, f := scope.project()
	if f != nil {
		return f
	}
	t, f := h.identify(identity, project)
	if f != nil {
		return f
	}
	if f := checkProject(t, project); f != nil {
		return f
	}
	body := tokenV3(t, identity.Methods[0])
	if identity.Methods[0] == byCredential {
		body.Credential = &v3Credential{ref{t.User.ID(), cmp.Or(identity.Credential.Name, t.User.ID())}, true}
	}
	if !scope.unscoped {
		h.addScope(r, &body, t.User)
	}
	sendToken(w, http.StatusCreated, t, body)
	return nil
}

// identify returns the token of the user who proved who they are.
func (h *handler) identify(identity v3Identity, project string) (auth.Token, *failure) {
	if len(identity.Methods) == 0 {
		return auth.Token{}, missing("methods", "auth.identity")
	}
	if len(identity.Methods) == 1 {
		switch identity.Methods[0] {
		case byPassword:
			user := identity.Password.User
			return h.loginAs(user.inDomain, user.Password, project)
		case byToken:
			return h.reuse(identity.Token.ID)
		case byCredential:
			return h.useCredential(identity, project)
		}
	}
	return auth.Token{}, plain(http.StatusUnauthorized,
		"Attempted to authenticate with an unsupported method. Use one of password, token and application_credential.")
}

func (h *handler) loginAs(user inDomain, key, project string) (auth.Token, *failure) {
	if f := user.check("user"); f != nil {
		return auth.Token{}, f
	}
	return h.login(credentials{id: user.ID, name: user.Name, key: key, project: project})
}

// reuse gives back the same token: one cannot be traded for a longer-lived one.
func (h *handler) reuse(value string) (auth.Token, *failure) {
	if value == "" {
		return auth.Token{}, missing("id", "token")
	}
	t, err := h.Users.Validate(value)
	if err != nil {
		return auth.Token{}, tokenNotFound(err)
	}
	return t, nil
}

// useCredential logs in with a user's one application credential. It has the
// user's id, and answers to any name that comes with the user.
func (h *handler) useCredential(identity v3Identity, project string) (auth.Token, *failure) {
	switch c := identity.Credential; {
	case project != "":
		return auth.Token{}, plain(http.StatusUnauthorized, "Application credentials cannot request a scope.")
	case c.ID != "":
		return h.login(credentials{id: c.ID, key: c.Secret})
	case c.Name != "":
		return h.loginAs(c.User, c.Secret, "")
	}
	return auth.Token{}, missing("id or name", byCredential)
}
