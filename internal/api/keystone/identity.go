package keystone

import (
	"net/http"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/wire"
)

// ref names a domain, a project or a role. In a request, the id wins.
type ref struct {
	ID   string `json:"id"`
	Name string `json:"name"`
}

func defaultDomain() ref { return ref{ID: "default", Name: "Default"} }

// roles returns the roles that Swift's keystoneauth would take to mean the same.
func roles(u auth.User) []ref {
	switch u.Role {
	case auth.Reseller:
		return []ref{{"admin", "admin"}, {"ResellerAdmin", "ResellerAdmin"}}
	case auth.Owner:
		return []ref{{"member", "member"}, {"swiftoperator", "swiftoperator"}}
	}
	return []ref{{"member", "member"}}
}

// credentials are a login by key, in either version of the API.
type credentials struct {
	id, name, key string
	project       string // may be empty
}

func (h *handler) login(c credentials) (auth.Token, *failure) {
	var (
		tokens []auth.Token
		// No refusal quotes a name that is unknown: people type keys there by mistake.
		reason error = auth.Refuse(auth.BadLogin, "no such user in the project; the project's name and id are the account's name, without %q", wire.AccountPrefix)
	)
	if c.project == "" {
		reason = auth.Refuse(auth.BadLogin, "no account has a user of that name")
	}
	for _, id := range h.candidates(c) {
		if t, err := h.Users.Login(id, c.key); err == nil {
			tokens = append(tokens, t)
		} else {
			reason = err
		}
	}
	switch len(tokens) {
	case 0:
		return auth.Token{}, unauthorized(reason)
	case 1:
		return h.fresh(tokens[0]), nil
	}
	// To pick one would put the caller's data in an account that it may not have meant.
	return auth.Token{}, &failure{
		http.StatusUnauthorized,
		"Several projects have this user. Name the project, or log in as ACCOUNT:USER.",
		auth.Refuse(auth.BadLogin, "the name and key fit both %q and %q; name the project", tokens[0].User, tokens[1].User),
	}
}

// candidates returns the ids of the users whom c may mean.
func (h *handler) candidates(c credentials) (ids []string) {
	switch {
	case c.id != "":
		return []string{c.id}
	case strings.Contains(c.name, ":"):
		return []string{c.name}
	}
	for _, u := range h.Users.Users() {
		if u.Name == c.name && (c.project == "" || u.Account == c.project) {
			ids = append(ids, u.ID())
		}
	}
	return ids
}

// fresh renews a token that is past half its life. Clients log in again shortly
// before a token expires, and ncw/swift gives up if it gets the same one back.
func (h *handler) fresh(t auth.Token) auth.Token {
	if t.Expires.Sub(h.Now()) < t.Expires.Sub(t.Issued)/2 {
		return h.Users.Renew(t)
	}
	return t
}

// checkProject refuses a scope other than the user's own account. A token does
// not record its scope, so validation could not report any other.
func checkProject(t auth.Token, project string) *failure {
	if project != "" && project != t.User.Account {
		return unauthorized(auth.Refuse(auth.Forbidden, "user %q can log in only to project %q", t.User, t.User.Account))
	}
	return nil
}

// caller returns the token that r itself carries.
func (h *handler) caller(r *http.Request) (auth.Token, *failure) {
	value := r.Header.Get("X-Auth-Token")
	if value == "" {
		return auth.Token{}, unauthorized(auth.Refuse(auth.Unauthenticated, "the request has no X-Auth-Token"))
	}
	t, err := h.Users.Validate(value)
	if err != nil {
		return auth.Token{}, unauthorized(err)
	}
	return t, nil
}

// inspect returns the token that the caller asks about. Only a reseller may ask
// about another user's.
func (h *handler) inspect(r *http.Request, value string) (auth.Token, *failure) {
	caller, f := h.caller(r)
	if f != nil {
		return auth.Token{}, f
	}
	subject, err := h.Users.Validate(value)
	switch {
	case value == "":
		return auth.Token{}, tokenNotFound(auth.Refuse(auth.Malformed, "the request has no X-Subject-Token"))
	case err != nil:
		return auth.Token{}, tokenNotFound(err)
	case caller.User != subject.User && caller.User.Role != auth.Reseller:
		return auth.Token{}, &failure{
			http.StatusForbidden,
			"You are not authorized to perform the requested action: identity:validate_token.",
			auth.Refuse(auth.Forbidden, "%s %q may not validate another user's token", caller.User.Role, caller.User),
		}
	}
	return subject, nil
}
