package auth

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/objstore/objstore/internal/wire"
)

type grantKind int

const (
	noGrant grantKind = iota
	anonymousGrant
	userGrant
	signedGrant
)

// Grant is what one request may do. The zero value allows nothing.
type Grant struct {
	kind     grantKind
	user     *User
	referrer string
	// A signed grant ends at account, and at container too if that is set.
	account, container string
}

// Anonymous returns the grant of a request with no credentials. The referrer
// is its Referer header.
func Anonymous(referrer string) Grant { return Grant{kind: anonymousGrant, referrer: referrer} }

// ForUser returns the grant of a user who has logged in.
func ForUser(u User, referrer string) Grant {
	u.Key = ""
	return Grant{kind: userGrant, user: &u, referrer: referrer}
}

// ForAccount returns the grant of a signature made with an account's key.
func ForAccount(account string) Grant { return Grant{kind: signedGrant, account: account} }

// ForContainer returns the grant of a signature made with a container's key.
func ForContainer(account, container string) Grant {
	return Grant{kind: signedGrant, account: account, container: container}
}

// User returns the user who holds the grant, without the key.
func (g Grant) User() (u User, ok bool) {
	if g.user == nil {
		return User{}, false
	}
	return *g.user, true
}

// IsReseller reports whether a reseller holds the grant.
func (g Grant) IsReseller() bool { return g.user != nil && g.user.Role == Reseller }

type grantKey struct{}

// NewContext returns a context that carries g.
func NewContext(ctx context.Context, g Grant) context.Context {
	return context.WithValue(ctx, grantKey{}, g)
}

// FromContext returns the grant in ctx. If there is none, it returns the zero
// grant, which allows nothing.
func FromContext(ctx context.Context) (g Grant, ok bool) {
	g, ok = ctx.Value(grantKey{}).(Grant)
	return g, ok
}

// Action is something done to an account, a container or an object.
type Action int

// The actions.
const (
	Read   Action = iota // GET and HEAD
	Write                // every change but the next
	Manage               // creating or deleting an account
)

// Access is one action on one thing, with the ACLs that bear on it.
type Access struct {
	Action                     Action
	Account, Container, Object string
	// ContainerACL is the container's read or write ACL, whichever fits the action.
	ContainerACL string
	// AccountACL is the account's ACL, as CleanAccountACL returns it.
	AccountACL string
}

// Check returns nil if g allows a, and otherwise a *[Refusal]. Only an owner may
// see and set keys and ACLs.
func (g Grant) Check(a Access) (owner bool, err error) {
	if g.kind == signedGrant {
		return false, g.checkScope(a)
	}
	account, ok := strings.CutPrefix(a.Account, wire.AccountPrefix)
	if g.kind == noGrant || !ok {
		return false, g.refuse(a)
	}
	if u := g.user; u != nil {
		if u.Role == Reseller && account != "" && account[0] != '.' ||
			u.Role != Member && u.Account == account && a.Action != Manage {
			return true, nil
		}
	}
	groups := g.groups()
	if containerACLAllows(a, groups, g.referrer) {
		return false, nil
	}
	switch level := accountACLLevel(a.AccountACL, groups); {
	case level == admin:
		return true, nil
	case level == readWrite && a.Container != "", level >= readOnly && a.Action == Read:
		return false, nil
	}
	return false, g.refuse(a)
}

func (g Grant) checkScope(a Access) error {
	switch {
	case a.Account != g.account || a.Container == "":
		return Refuse(Unauthenticated, "a signature for account %q does not reach %s", g.account, a.subject())
	case g.container != "" && a.Container != g.container:
		return Refuse(Unauthenticated, "a signature made with the key of container %q does not reach %s", g.container, a.subject())
	}
	return nil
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

func (g Grant) refuse(a Access) error {
	verb := [...]string{Read: "read", Write: "write to", Manage: "create or delete"}[a.Action]
	if g.user == nil {
		return Refuse(Unauthenticated, "no valid token was sent, and no ACL lets anyone %s %s", verb, a.subject())
	}
	return Refuse(Forbidden, "%s %q may not %s %s", g.user.Role, g.user.ID(), verb, a.subject())
}

// subject returns the path, quoted because a name may hold a newline.
func (a Access) subject() string {
	parts := slices.DeleteFunc([]string{a.Account, a.Container, a.Object}, func(s string) bool { return s == "" })
	return strconv.Quote("/v1/" + strings.Join(parts, "/"))
}
