package auth

import (
	"slices"
	"strings"

	"github.com/objstore/objstore/internal/identity/claims"
	"github.com/objstore/objstore/internal/wire"
)

// The roles that mean something to Swift behind Keystone. Their letter case does not count.
const (
	resellerRole      = "ResellerAdmin"
	adminRole         = "admin"
	operatorRole      = "swiftoperator"
	serviceRole       = "service"
	systemReaderRole  = "SwiftSystemReader"
	projectReaderRole = "SwiftProjectReader"
)

const (
	defaultDomain = "default"
	// servicePrefix starts the name of a project's second account, which takes a service's token as well.
	servicePrefix = "SERVICE_"
)

// identity gives Keystone's claims the rules of Swift's keystoneauth filter.
type identity claims.Identity

// ViaKeystone is for objstore's own Keystone, and may change in any release.
//
// It returns the grant of a caller who logged in there as id, which must not change
// afterwards. If g is anonymous, that follows keystoneauth's rules alone. If g is a
// user's, it allows what g does and what an ACL entry for id does, and tells warn
// whenever Swift behind Keystone would have refused.
func (g Grant) ViaKeystone(id *claims.Identity, warn func(string)) Grant {
	if g.identity = (*identity)(id); g.user == nil {
		g.kind = keystoneGrant
	} else {
		g.warn = &warn
	}
	return g
}

// Claims returns what ViaKeystone was given, or nil. It may change in any release.
func (g Grant) Claims() *claims.Identity { return (*claims.Identity)(g.identity) }

func hasRole(roles []string, role string) bool {
	return slices.ContainsFunc(roles, func(held string) bool { return strings.EqualFold(held, role) })
}

func (id *identity) isOperator() bool {
	return hasRole(id.Roles, adminRole) || hasRole(id.Roles, operatorRole)
}

func (id *identity) user() User {
	u := User{Account: id.ProjectName, Name: id.UserName, Role: Member}
	if hasRole(id.Roles, resellerRole) {
		u.Role = Reseller
	} else if id.isOperator() {
		u.Role = Owner
	}
	return u
}

// projectOf returns the id of the project whose account this is, and whether it is the one for services.
func projectOf(account string) (project string, forServices, ok bool) {
	if project, ok = strings.CutPrefix(account, wire.AccountPrefix); ok {
		return project, false, true
	}
	project, ok = strings.CutPrefix(account, servicePrefix)
	return project, ok, ok
}

func (id *identity) isInProject(account string) bool {
	project, _, ok := projectOf(account)
	return ok && project != "" && project == id.ProjectID
}

// allows applies the rules of Swift's keystoneauth filter. tempauth.go has the
// other set. Swift asks first without the container's ACL, so no entry takes an
// owner's rights away. An account's ACL counts for nothing.
func (id *identity) allows(a Access, referrer string) (owner, allowed bool) {
	_, forServices, knownPrefix := projectOf(a.Account)
	own, reads := id.isInProject(a.Account), a.Action == Read
	switch {
	case strings.HasPrefix(a.Account, "."):
		return false, false
	case hasRole(id.Roles, resellerRole):
		return true, true
	case reads && hasRole(id.Roles, systemReaderRole):
		return false, true
	case a.Action == Manage || id.UserID == "" && !knownPrefix:
		return false, false
	case own && id.isOperator() && (!forServices || hasRole(id.ServiceRoles, serviceRole)):
		return true, true
	case own && reads && hasRole(id.Roles, projectReaderRole), id.isNamed(a):
		return false, true
	}
	if opens, matches := referrerOpens(a, referrer); matches {
		return false, opens
	}
	return false, own && aclNames(a.ContainerACL, func(entry string) bool { return hasRole(id.Roles, entry) })
}

// namesCount reports whether an ACL can mean id by names, which are unique only within a domain.
func (id *identity) namesCount(a Access) bool {
	return id.UserDomain == defaultDomain && (id.ProjectID == "" || id.ProjectDomain == defaultDomain) &&
		(id.isInProject(a.Account) || a.AccountDomain == "" || a.AccountDomain == defaultDomain)
}

// entries returns every PROJECT:USER entry that means id.
func (id *identity) entries(a Access) (entries []string) {
	projects, users := []string{id.ProjectID, "*"}, []string{id.UserID, "*"}
	if id.namesCount(a) {
		projects, users = append(projects, id.ProjectName), append(users, id.UserName)
	}
	for _, project := range projects {
		for _, user := range users {
			if entry := project + ":" + user; project != "" && !slices.Contains(entries, entry) {
				entries = append(entries, entry)
			}
		}
	}
	return entries
}

func (id *identity) isNamed(a Access) bool {
	if id.UserID == "" || a.ContainerACL == "" {
		return false
	}
	entries := id.entries(a)
	return aclNames(a.ContainerACL, func(entry string) bool { return slices.Contains(entries, entry) })
}
