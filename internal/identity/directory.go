// Package identity knows who can log in, and turns a request's token into an
// auth.Grant, whichever login issued it.
//
// Its directory is Keystone's: domains, projects, users and roles. Behind
// Keystone that is all there is. With tempauth, the directory mirrors tempauth's
// users, each in a project named after its account, so that they can log in both ways.
package identity

import (
	"cmp"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"
	"slices"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/identity/claims"
	"github.com/objstore/objstore/internal/wire"
)

// Domain is a namespace of projects and users.
type Domain struct{ ID, Name string }

// DefaultDomain returns the domain that every Keystone has.
func DefaultDomain() Domain { return Domain{"default", "Default"} }

// Project owns one Swift account.
type Project struct {
	ID, Name string
	Domain   Domain

	number uint32
}

// Account returns the project's account as it stands in a URL.
func (p *Project) Account() string { return wire.AccountPrefix + p.ID }

// User is someone who can log in. It never changes once it is in a directory.
type User struct {
	ID, Name string
	Domain   Domain
	// DefaultProject, if set, is the scope of a login that asks for none.
	DefaultProject *Project
	Memberships    []Membership

	password string
	tempauth *auth.User // the user whom this one mirrors
	number   uint32
	unscoped *claims.Identity
}

// Membership is a user's place in a project.
type Membership struct {
	Project *Project
	// Assigned are the roles that the user was given, and Roles has those that they imply too.
	Assigned, Roles []string

	identity *claims.Identity
}

// In returns the user's membership of a project, or nil.
func (u *User) In(p *Project) *Membership {
	if i := slices.IndexFunc(u.Memberships, func(m Membership) bool { return m.Project == p }); i >= 0 {
		return &u.Memberships[i]
	}
	return nil
}

// HasPassword compares in constant time.
func (u *User) HasPassword(password string) bool { return sameSecret(password, u.password) }

func sameSecret(a, b string) bool {
	x, y := sha256.Sum256([]byte(a)), sha256.Sum256([]byte(b))
	return subtle.ConstantTimeCompare(x[:], y[:]) == 1
}

// Directory is all that Keystone knows at one moment. It must not be changed:
// the service makes a new one, so that readers need no lock.
type Directory struct {
	Domains     []Domain
	Projects    []*Project
	Users       []*User
	Roles       []string
	Credentials []*Credential

	implied map[string][]string
}

// ID returns 32 hex digits that stand for the names, and are the same at every
// start. Stored accounts and ACLs hold them, so the recipe must never change.
func ID(kind string, names ...string) string {
	sum := sha256.Sum256([]byte(kind + "\x00" + strings.Join(names, "\x00")))
	return hex.EncodeToString(sum[:16])
}

// Ref names a user or a project: by its id, or else by its name within a domain.
type Ref struct {
	ID, Name string
	Domain   Domain // by its id, or else by its name
}

func (ref Ref) means(id, name string, domain Domain) bool {
	if ref.ID != "" {
		return ref.ID == id
	}
	return ref.Name == name && (ref.Domain.ID == domain.ID || ref.Domain.ID == "" && ref.Domain.Name == domain.Name)
}

// Project returns the project that ref names, or nil.
func (d *Directory) Project(ref Ref) *Project {
	return find(d.Projects, func(p *Project) bool { return ref.means(p.ID, p.Name, p.Domain) })
}

// User returns the user whom ref names, or nil.
func (d *Directory) User(ref Ref) *User {
	return find(d.Users, func(u *User) bool { return ref.means(u.ID, u.Name, u.Domain) })
}

func find[T any](list []*T, is func(*T) bool) *T {
	if i := slices.IndexFunc(list, is); i >= 0 {
		return list[i]
	}
	return nil
}

// numbered finds an entry in a list that is in the order of its numbers.
func numbered[T any](list []*T, number uint32, of func(*T) uint32) *T {
	if i, ok := slices.BinarySearchFunc(list, number, func(e *T, n uint32) int { return cmp.Compare(of(e), n) }); ok {
		return list[i]
	}
	return nil
}

// withImplied returns roles, and all that they imply.
func (d *Directory) withImplied(roles []string) []string {
	all := slices.Clone(roles)
	for i := 0; i < len(all); i++ {
		for _, role := range d.implied[all[i]] {
			if !slices.Contains(all, role) {
				all = append(all, role)
			}
		}
	}
	return all
}

// identity returns what a token of u for a project, which may be nil, tells Swift.
func (d *Directory) identity(u *User, p *Project, roles []string) *claims.Identity {
	id := &claims.Identity{UserID: u.ID, UserName: u.Name, UserDomain: u.Domain.ID, Roles: roles, KnownRoles: d.Roles}
	if p != nil {
		id.ProjectID, id.ProjectName, id.ProjectDomain = p.ID, p.Name, p.Domain.ID
	}
	return id
}
