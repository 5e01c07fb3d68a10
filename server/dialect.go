package server

import (
	"errors"
	"fmt"

	"github.com/objstore/objstore/internal/api/radosgw"
	"github.com/objstore/objstore/internal/api/swift"
	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/internal/identity"
	"github.com/objstore/objstore/internal/signing"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// Dialect is the server whose URLs, logins, links and forms a [Server] has.
type Dialect int

const (
	// Swift is OpenStack Swift itself.
	Swift Dialect = iota
	// Radosgw is Ceph's gateway, which has the API under /swift/v1 and refuses
	// many of the links that Swift takes.
	Radosgw
)

// dialect is all that depends on the [Dialect].
type dialect interface {
	// Prefix starts each of Swift's paths but the login's.
	Prefix() string
	// StoragePath returns the escaped path of an account.
	StoragePath(account string) string
	// Adjust gives a cluster the dialect's defaults.
	Adjust(*cluster.Cluster)
	FormRules(*store.Store) signing.FormRules
	// Adapt returns the endpoints that stand in front of Swift's own.
	Adapt(e swift.Endpoints, st *store.Store, users *identity.Service, publicURL string) (swift.Endpoints, error)
}

func (c Config) dialect() (dialect, error) {
	switch {
	case c.Dialect == Radosgw:
		return radosgw.Layout{AccountInURL: c.AccountInURL}, nil
	case c.Dialect != Swift:
		return nil, fmt.Errorf("unknown dialect %d: use Swift or Radosgw", c.Dialect)
	case c.AccountInURL:
		return nil, errors.New("the account can be put in the URL only in the radosgw dialect: Swift always has it there")
	}
	return plainSwift{}, nil
}

// plainSwift is the dialect that changes nothing.
type plainSwift struct{}

func (plainSwift) Prefix() string                           { return "" }
func (plainSwift) StoragePath(account string) string        { return "/v1/" + pytext.Quote(account) }
func (plainSwift) Adjust(*cluster.Cluster)                  {}
func (plainSwift) FormRules(*store.Store) signing.FormRules { return nil }
func (plainSwift) Adapt(e swift.Endpoints, _ *store.Store, _ *identity.Service, _ string) (swift.Endpoints, error) {
	return e, nil
}
