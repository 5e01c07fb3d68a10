package auth

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/objstore/objstore/internal/wire"
)

type grantKind int

const (
	noGrant grantKind = iota
	tempauthGrant
	keystoneGrant
	signedGrant
)

// Grant is what one request may do. The zero value allows nothing.
type Grant struct {
	kind     grantKind
	user     *User // nil for an anonymous caller
	identity *identity
	// warn is set if a user of tempauth logged in by Keystone.
	warn     *func(string)
	referrer string
	// A signed grant ends at account, and at container too if that is set.
	account, container string
}

// Anonymous returns the grant of a request with no credentials. The referrer
// is its Referer header.
func Anonymous(referrer string) Grant { return Grant{kind: tempauthGrant, referrer: referrer} }

// ForUser returns the grant of a user who has logged in.
func ForUser(u User, referrer string) Grant {
	u.Key = ""
	return Grant{kind: tempauthGrant, user: &u, referrer: referrer}
}

// ForAccount returns the grant of a signature made with an account's key.
func ForAccount(account string) Grant { return Grant{kind: signedGrant, account: account} }

// ForContainer returns the grant of a signature made with a container's key.
func ForContainer(account, container string) Grant {
	return Grant{kind: signedGrant, account: account, container: container}
}

// User returns the user who holds the grant, without the key. For one of
// Keystone's, Account is the project's name.
func (g Grant) User() (u User, ok bool) {
	switch {
	case g.user != nil:
		return *g.user, true
	case g.identity != nil && g.identity.UserID != "":
		return g.identity.user(), true
	}
	return User{}, false
}

// Account returns the account of the user who holds the grant, as it stands in a URL, or "".
func (g Grant) Account() string {
	switch {
	case g.user != nil:
		return g.user.StorageAccount()
	case g.identity != nil && g.identity.ProjectID != "":
		return wire.AccountPrefix + g.identity.ProjectID
	}
	return ""
}

// IsReseller reports whether a reseller holds the grant.
func (g Grant) IsReseller() bool {
	u, ok := g.User()
	return ok && u.Role == Reseller
}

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
	// HasACL means that the container has either ACL. It only improves the reason for a refusal.
	HasACL bool
	// AccountACL is the account's ACL, as CleanAccountACL returns it.
	AccountACL string
	// AccountDomain is the id of the Keystone domain that the account belongs to, or "_unknown".
	AccountDomain string
}

// Check returns nil if g allows a, and otherwise a *[Refusal]. Only an owner may
// see and set keys and ACLs.
func (g Grant) Check(a Access) (owner bool, err error) {
	var allowed bool
	switch g.kind {
	case signedGrant:
		return false, g.checkScope(a)
	case keystoneGrant:
		if owner, allowed = g.identity.allows(a, g.referrer); !allowed {
			return false, g.identity.refuse(a)
		}
	case tempauthGrant:
		if owner, allowed = g.tempauthAllows(a); !allowed && !g.keystoneWidens(a) {
			return false, g.tempauthRefuses(a)
		}
		g.warnIfOnlyTempauth(a, allowed)
	default:
		return false, g.tempauthRefuses(a)
	}
	return owner, nil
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

func (a Access) verb() string {
	return [...]string{Read: "read", Write: "write to", Manage: "create or delete"}[a.Action]
}

// aclHeader names the container's ACL that bears on a, or is empty if none does.
func (a Access) aclHeader() string {
	switch {
	case a.Action == Read && a.Container != "":
		return "X-Container-Read"
	case a.Object != "":
		return "X-Container-Write"
	}
	return ""
}

func (a Access) refuseAnonymous() error {
	return Refuse(Unauthenticated, "no valid token was sent, and no ACL lets anyone %s %s", a.verb(), a.subject())
}

// quoteAll returns a few of names, quoted and joined.
func quoteAll(names []string, separator string) string {
	const most = 8
	quoted := make([]string, min(len(names), most))
	for i := range quoted {
		quoted[i] = fmt.Sprintf("%.100q", names[i])
	}
	if len(names) > most {
		quoted = append(quoted, "…")
	}
	return strings.Join(quoted, separator)
}

// subject returns the path, quoted because a name may hold a newline.
func (a Access) subject() string {
	parts := slices.DeleteFunc([]string{a.Account, a.Container, a.Object}, func(s string) bool { return s == "" })
	return strconv.Quote("/v1/" + strings.Join(parts, "/"))
}
