package identity

import "github.com/objstore/objstore/auth"

// PublicLogin is a default user. Its key is in the manual, so anyone may be told it.
type PublicLogin struct {
	// User has the project's name as its Account.
	auth.User
	// Domain is that of the user and of the project. It is empty under tempauth.
	Domain string
	// Controls means that the user may use the control API.
	Controls bool
}

// PublicLogins returns the default users, if they can log in. It never returns another user.
func (s *Service) PublicLogins() (logins []PublicLogin) {
	switch {
	case !s.DefaultUsers:
	case s.IsKeystone():
		for _, plan := range defaultPlan() {
			g := GrantOf(s.first.User(Ref{Name: plan.Name, Domain: Domain{Name: plan.Domain}}).Memberships[0].identity, "")
			u, _ := g.User()
			u.Key = plan.Password
			logins = append(logins, PublicLogin{u, plan.Domain, Controls(g)})
		}
	default:
		for _, u := range auth.DefaultUsers() {
			logins = append(logins, PublicLogin{User: u, Controls: Controls(auth.ForUser(u, ""))})
		}
	}
	return logins
}
