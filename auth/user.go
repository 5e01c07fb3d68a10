// Package auth decides who a caller is and what the caller may do.
//
// A [User] logs in to a [Service] and gets a [Token]. A token, a signed link, a
// signed form and an anonymous request each become a [Grant], which travels in
// the request's context. Whoever holds the data asks the grant about each thing
// that the request touches. Every no is a [Refusal] that says why.
//
// A grant follows the rules of Swift's tempauth filter or, in a server that stands
// behind Keystone, those of keystoneauth.
package auth

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/objstore/objstore/internal/wire"
)

// Role is what a user may do without an ACL.
type Role int

// The roles. The zero value is Owner.
const (
	Owner    Role = iota // everything within the user's own account
	Member               // nothing but what ACLs allow
	Reseller             // everything in every account
)

// String returns the role as ParseUser reads it.
func (r Role) String() string {
	switch r {
	case Owner:
		return "owner"
	case Member:
		return "member"
	case Reseller:
		return "reseller"
	}
	return fmt.Sprintf("Role(%d)", int(r))
}

// User is someone who can log in.
type User struct {
	Account string // without "AUTH_"
	Name    string
	Key     string
	Role    Role
}

// DefaultUsers returns the users of Swift's all-in-one set-up.
func DefaultUsers() []User {
	return []User{
		{Account: "test", Name: "tester", Key: "testing"},
		{Account: "test", Name: "tester2", Key: "testing2"},
		{Account: "test2", Name: "tester2", Key: "testing2"},
		{Account: "test", Name: "tester3", Key: "testing3", Role: Member},
		{Account: "admin", Name: "admin", Key: "admin", Role: Reseller},
	}
}

// ParseUser reads ACCOUNT:USER[:ROLE]=KEY. Its errors never quote the key.
func ParseUser(text string) (User, error) {
	id, key, found := strings.Cut(strings.TrimPrefix(text, "\ufeff"), "=") // A file's BOM would hide in the account's name.
	parts := strings.Split(id, ":")
	if !found || len(parts) < 2 || len(parts) > 3 {
		return User{}, errors.New("write a user as ACCOUNT:USER[:ROLE]=KEY")
	}
	u := User{Account: strings.TrimSpace(parts[0]), Name: strings.TrimSpace(parts[1]), Key: strings.TrimSpace(key)}
	if len(parts) == 3 {
		var ok bool
		if u.Role, ok = parseRole(parts[2]); !ok {
			return User{}, fmt.Errorf("user %q: the role must be owner, member or reseller", u.ID())
		}
	}
	return u, u.validate()
}

func parseRole(text string) (Role, bool) {
	for role := Owner; role <= Reseller; role++ {
		if strings.EqualFold(strings.TrimSpace(text), role.String()) {
			return role, true
		}
	}
	return 0, false
}

func (u User) validate() error {
	const maxAccount = 256 - len(wire.AccountPrefix)
	switch names := u.Account + " " + u.Name; {
	case u.Account == "" || u.Name == "" || u.Key == "":
		return fmt.Errorf("user %q: the account, the user and the key must not be empty", u.ID())
	case strings.ContainsAny(names, "/:,") || strings.ContainsFunc(names, unicode.IsControl) || !utf8.ValidString(names):
		return fmt.Errorf(`user %q: names must be UTF-8 without "/", ":", "," or control characters`, u.ID())
	case strings.HasPrefix(u.Account, ".") || len(u.Account) > maxAccount:
		return fmt.Errorf("user %q: the account must not start with a dot or pass %d bytes", u.ID(), maxAccount)
	case u.Role < Owner || u.Role > Reseller:
		return fmt.Errorf("user %q: unknown role %d", u.ID(), u.Role)
	}
	return nil
}

// ID returns ACCOUNT:USER, the name that the user logs in with and that ACLs use.
func (u User) ID() string { return u.Account + ":" + u.Name }

// StorageAccount returns the user's account as it stands in a URL, such as "AUTH_test".
func (u User) StorageAccount() string { return wire.AccountPrefix + u.Account }

// String returns the ID, so that printing a user never shows the key.
func (u User) String() string { return u.ID() }
