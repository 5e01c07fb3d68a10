// Package claims is what Keystone tells Swift. It stands apart so that package
// auth can apply Keystone's rules without making this type a promise.
package claims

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
