package keystone

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/objstore/objstore/internal/identity"
)

// credential is an application credential. Its secret is shown only when it is made.
type credential struct {
	ref
	Secret       string                `json:"secret,omitempty"`
	Description  *string               `json:"description"`
	ExpiresAt    *string               `json:"expires_at"`
	Unrestricted bool                  `json:"unrestricted"`
	Rules        []identity.AccessRule `json:"access_rules,omitempty"`
	Roles        []ref                 `json:"roles"`
	UserID       string                `json:"user_id"`
	ProjectID    *string               `json:"project_id"`
	System       *string               `json:"system"`
	Links        selfLink              `json:"links"`
}

const credentialKey = "application_credential"

func (c *call) describeCredential(known *identity.Credential) credential {
	described := credential{
		ref: ref{known.ID, known.Name}, Unrestricted: known.Unrestricted, Rules: known.Rules, UserID: known.User.ID,
		Roles: append([]ref{}, each(known.Roles, c.roleRef)...), Links: c.record("application_credentials", known.ID).Links,
	}
	if known.Description != "" {
		described.Description = &known.Description
	}
	if text := known.Expires.UTC().Format("2006-01-02T15:04:05.000000"); !known.Expires.IsZero() {
		described.ExpiresAt = &text
	}
	if known.Scope != nil {
		described.ProjectID = &known.Scope.ID
	}
	return described
}

func (c *call) credentialsOf(u *identity.User) []*identity.Credential {
	return slices.DeleteFunc(slices.Clone(c.directory.Credentials), func(known *identity.Credential) bool { return known.User != u })
}

func (c *call) listCredentials(u *identity.User) *failure {
	return list(c, "application_credentials", each(c.credentialsOf(u), c.describeCredential))
}

func (c *call) rulesOf(u *identity.User) (rules []identity.AccessRule) {
	for _, known := range c.credentialsOf(u) {
		rules = append(rules, known.Rules...)
	}
	slices.SortFunc(rules, func(a, b identity.AccessRule) int { return strings.Compare(a.ID, b.ID) })
	return slices.CompactFunc(rules, func(a, b identity.AccessRule) bool { return a.ID == b.ID })
}

func (c *call) listAccessRules(u *identity.User) *failure {
	return list(c, "access_rules", c.rulesOf(u))
}

func (c *call) findCredential(u *identity.User) (*identity.Credential, *failure) {
	if known := c.directory.Credential(c.ids[1]); known != nil && known.User == u {
		return known, nil
	}
	return nil, notFound("Application Credential", c.ids[1])
}

func (c *call) getCredential(u *identity.User) *failure {
	known, f := c.findCredential(u)
	if f != nil {
		return f
	}
	return answer(c, http.StatusOK, credentialKey, c.describeCredential(known))
}

func (c *call) deleteCredential(u *identity.User) *failure {
	known, f := c.findCredential(u)
	if f = cmp.Or(c.checkUnrestricted(), f); f != nil {
		return f
	}
	c.Users.DeleteCredential(known)
	c.w.WriteHeader(http.StatusNoContent)
	return nil
}

func (c *call) checkUnrestricted() *failure {
	if by := c.caller.Credential; by != nil && !by.Unrestricted {
		return plain(http.StatusForbidden, "You are not authorized to perform the requested action: "+
			"a token from an application credential may manage others only if that credential is unrestricted.")
	}
	return nil
}

func (c *call) addCredential() *failure {
	if c.ids[0] != c.caller.User.ID {
		return c.forbidden("create_application_credential")
	}
	var req struct {
		Credential credential `json:"application_credential"`
	}
	if f := cmp.Or(c.checkUnrestricted(), c.receive(&req)); f != nil {
		return f
	}
	plan, f := c.planCredential(req.Credential)
	if f != nil {
		return f
	}
	known, err := c.Users.AddCredential(c.caller, plan)
	if err != nil {
		status := http.StatusBadRequest
		switch {
		case errors.Is(err, identity.ErrNameTaken):
			status = http.StatusConflict
		case errors.Is(err, identity.ErrNoRole):
			status = http.StatusNotFound
		case errors.Is(err, identity.ErrTooMany):
			status = http.StatusForbidden
		}
		return plain(status, "Invalid application credential: "+err.Error()+".")
	}
	described := c.describeCredential(known)
	described.Secret = known.Secret
	return answer(c, http.StatusCreated, credentialKey, described)
}

func (c *call) planCredential(asked credential) (plan identity.CredentialPlan, f *failure) {
	plan = identity.CredentialPlan{Name: asked.Name, Secret: asked.Secret, Unrestricted: asked.Unrestricted}
	if asked.Description != nil {
		plan.Description = *asked.Description
	}
	for _, role := range asked.Roles {
		if i := slices.IndexFunc(c.directory.Roles, func(name string) bool { return c.roleRef(name).ID == role.ID }); i >= 0 {
			role.Name = c.directory.Roles[i]
		}
		plan.Roles = append(plan.Roles, cmp.Or(role.Name, role.ID))
	}
	existing := c.rulesOf(c.caller.User)
	for _, rule := range asked.Rules { // One that the user has already may be given by its id alone.
		if i := slices.IndexFunc(existing, func(known identity.AccessRule) bool { return known.ID == rule.ID }); i >= 0 {
			rule = existing[i]
		}
		plan.Rules = append(plan.Rules, rule)
	}
	if asked.ExpiresAt != nil {
		var ok bool
		if plan.Expires, ok = identity.ParseTime(*asked.ExpiresAt); !ok {
			return plan, plain(http.StatusBadRequest, "Timestamp not in expected format: write expires_at as 2030-01-02T15:04:05Z.")
		}
	}
	return plan, nil
}
