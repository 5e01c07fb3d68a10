package auth

import (
	"fmt"
	"strings"

	"github.com/objstore/objstore/internal/wire"
)

// refuse says who the caller was, what would have let them in, and what in the ACL lets nobody in.
func (id *identity) refuse(a Access) error {
	if id.UserID == "" {
		return a.refuseAnonymous()
	}
	parts := []string{fmt.Sprintf("%s may not %s %s", id.describe(), a.verb(), a.subject()), id.roleAdvice(a)}
	if header := a.aclHeader(); header != "" {
		parts = append(parts, id.aclAdvice(a, header))
	}
	var dead []string
	aclNames(a.ContainerACL, func(entry string) bool {
		if entry != ".rlistings" && !strings.Contains(entry, ":") && !hasRole(id.KnownRoles, entry) {
			dead = append(dead, entry)
		}
		return false
	})
	if dead != nil {
		parts = append(parts, fmt.Sprintf("the ACL's %s can never match: an entry with no colon is taken for a role, and there is no such role", quoteAll(dead, ", ")))
	}
	if a.AccountACL != "" {
		parts = append(parts, "the account's ACL grants nothing behind Keystone")
	}
	return Refuse(Forbidden, "%s", strings.Join(parts, "; "))
}

func (id *identity) describe() string {
	if id.ProjectID == "" {
		return fmt.Sprintf("user %q (%s), with an unscoped token,", id.UserName, id.UserID)
	}
	return fmt.Sprintf("user %q (%s) in project %q (%s), with the roles %s,", id.UserName, id.UserID, id.ProjectName, id.ProjectID, quoteAll(id.Roles, ", "))
}

func (id *identity) roleAdvice(a Access) string {
	project, forServices, _ := projectOf(a.Account)
	switch own := id.isInProject(a.Account); {
	case a.Action == Manage:
		return "only the role " + resellerRole + " may delete an account"
	case id.ProjectID == "":
		return "log in with a project as the scope"
	case !own && project == id.ProjectName:
		return fmt.Sprintf("an account is named after its project's id, so this project's is %q", wire.AccountPrefix+id.ProjectID)
	case !own:
		return "the account is another project's, so of the roles only " + resellerRole + " would admit them"
	case forServices:
		return fmt.Sprintf("a %s account takes the role %s or %s, and an X-Service-Token with the role %s", servicePrefix, adminRole, operatorRole, serviceRole)
	case a.Action == Read:
		return fmt.Sprintf("the role %s, %s or %s would admit them", adminRole, operatorRole, projectReaderRole)
	}
	return fmt.Sprintf("the role %s or %s would admit them", adminRole, operatorRole)
}

func (id *identity) aclAdvice(a Access, header string) string {
	entries := []string{id.ProjectID + ":" + id.UserID, id.ProjectID + ":*", "*:" + id.UserID, "*:*"}
	if id.ProjectID == "" {
		entries = entries[2:]
	} else if id.namesCount(a) {
		entries = append(entries, id.ProjectName+":"+id.UserName)
	}
	own := id.isInProject(a.Account)
	if own {
		entries = append(entries, id.Roles...)
	}
	advice := fmt.Sprintf("%s would match this caller by %s", header, quoteAll(entries, " or "))
	isRole := func(entry string) bool { return hasRole(id.Roles, entry) }
	usesName := func(entry string) bool {
		project, user, _ := strings.Cut(entry, ":")
		return user == id.UserName || user != "" && project == id.ProjectName
	}
	switch {
	case own && aclNames(a.ContainerACL, isRole):
		advice += "; a role does not open a listing once a referrer entry has matched without .rlistings"
	case aclNames(a.ContainerACL, isRole):
		advice += "; a role there counts only within the account's own project"
	case !id.namesCount(a) && aclNames(a.ContainerACL, usesName):
		advice += "; names there can never match, unless the user, their project and the account are all in the default domain"
	}
	return advice
}
