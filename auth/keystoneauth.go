package auth

import (
	"slices"
	"strings"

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

// Identity is what Keystone says of a token's holder. The zero value is an anonymous caller.
type Identity struct {
	UserID, UserName string
	// The project is empty if the token is unscoped.
	ProjectID, ProjectName string
	// The domains are given by their ids.
	UserDomain, ProjectDomain string
	// Roles are the user's in the project, and ServiceRoles those of the request's X-Service-Token.
	Roles, ServiceRoles []string
	// KnownRoles are all that Keystone has. They only improve the reason for a refusal.
	KnownRoles []string
}

// ForIdentity returns the grant that Swift's keystoneauth filter gives to id,
// which must not change afterwards. The referrer is the request's Referer header.
func ForIdentity(id *Identity, referrer string) Grant {
	return Grant{kind: keystoneGrant, identity: id, referrer: referrer}
}

// Identity returns Keystone's word on the holder of the grant, if there is any.
func (g Grant) Identity() (id Identity, ok bool) {
	if g.identity == nil {
		return Identity{}, false
	}
	return *g.identity, true
}

func hasRole(roles []string, role string) bool {
	return slices.ContainsFunc(roles, func(held string) bool { return strings.EqualFold(held, role) })
}

func (id *Identity) isOperator() bool {
	return hasRole(id.Roles, adminRole) || hasRole(id.Roles, operatorRole)
}

func (id *Identity) user() User {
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

func (id *Identity) isInProject(account string) bool {
	project, _, ok := projectOf(account)
	return ok && project != "" && project == id.ProjectID
}

// allows applies the rules of Swift's keystoneauth filter. tempauth.go has the
// other set. Swift asks first without the container's ACL, so no entry takes an
// owner's rights away. An account's ACL counts for nothing.
func (id *Identity) allows(a Access, referrer string) (owner, allowed bool) {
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
func (id *Identity) namesCount(a Access) bool {
	return id.UserDomain == defaultDomain && (id.ProjectID == "" || id.ProjectDomain == defaultDomain) &&
		(id.isInProject(a.Account) || a.AccountDomain == "" || a.AccountDomain == defaultDomain)
}

// entries returns every PROJECT:USER entry that means id.
func (id *Identity) entries(a Access) (entries []string) {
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

func (id *Identity) isNamed(a Access) bool {
	if id.UserID == "" || a.ContainerACL == "" {
		return false
	}
	entries := id.entries(a)
	return aclNames(a.ContainerACL, func(entry string) bool { return slices.Contains(entries, entry) })
}
