package auth

import (
	"fmt"
	"slices"
	"strings"

	"github.com/objstore/objstore/internal/wire"
)

// tempauthAllows applies the rules of Swift's tempauth filter. keystoneauth.go has the other set.
func (g Grant) tempauthAllows(a Access) (owner, allowed bool) {
	account, ok := strings.CutPrefix(a.Account, wire.AccountPrefix)
	if !ok {
		return false, false
	}
	if u := g.user; u != nil {
		if u.Role == Reseller && account != "" && account[0] != '.' ||
			u.Role != Member && u.Account == account && a.Action != Manage {
			return true, true
		}
	}
	groups := g.groups()
	if opens, _ := referrerOpens(a, g.referrer); opens || aclNames(a.ContainerACL, func(entry string) bool { return slices.Contains(groups, entry) }) {
		return false, true
	}
	level := accountACLLevel(a.AccountACL, groups)
	return level == admin, level == admin || level == readWrite && a.Container != "" || level >= readOnly && a.Action == Read
}

// groups returns the names by which an ACL can mean the holder.
func (g Grant) groups() []string {
	if g.user == nil {
		return nil
	}
	groups := []string{g.user.Account, g.user.ID()}
	if g.user.Role != Member {
		groups = append(groups, g.user.StorageAccount())
	}
	return groups
}

func (g Grant) tempauthRefuses(a Access) error {
	if g.user == nil {
		return a.refuseAnonymous()
	}
	refusal := Refuse(Forbidden, "%s %q may not %s %s", g.user.Role, g.user.ID(), a.verb(), a.subject())
	switch names := quoteAll(g.groups(), " or "); {
	case a.ContainerACL != "":
		refusal.Detail += fmt.Sprintf("; %s has %s, and would match this caller by %s", a.aclHeader(), quoteAll(strings.Split(a.ContainerACL, ","), ", "), names)
	case !a.HasACL:
	case a.aclHeader() != "":
		refusal.Detail += fmt.Sprintf("; %s is not set, and would match this caller by %s", a.aclHeader(), names)
	default:
		refusal.Detail += "; a container's ACLs never let anyone change the container itself, but an account's would match this caller by " + names
	}
	if g.identity == nil && aclNames(a.ContainerACL, func(entry string) bool { return strings.Contains(entry, "*") }) {
		refusal.Detail += `; "*" is a wildcard only in a Keystone login`
	}
	return refusal
}

func (g Grant) keystoneWidens(a Access) bool {
	return g.identity != nil && strings.HasPrefix(a.Account, wire.AccountPrefix) && g.identity.isNamed(a)
}

func (g Grant) warnIfOnlyTempauth(a Access, allowed bool) {
	if g.warn == nil || !allowed {
		return
	}
	if _, ok := g.identity.allows(a, g.referrer); ok {
		return
	}
	rule := "an account ACL, which grants nothing there"
	if groups := g.groups(); aclNames(a.ContainerACL, func(entry string) bool { return slices.Contains(groups, entry) }) {
		rule = fmt.Sprintf("a bare project in %s; write it as %q", a.aclHeader(), g.identity.ProjectID+":*")
	}
	(*g.warn)("production behind Keystone would refuse this with 403: only tempauth's rules let this Keystone login in, by " + rule)
}
