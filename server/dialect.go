package server

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/gorilla/mux"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/pytext"
	"github.com/objstore/objstore/internal/radosgw"
	"github.com/objstore/objstore/internal/swiftapi"
	"github.com/objstore/objstore/tempurl"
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

// withDialect returns the configuration with its dialect's defaults filled in, or what is wrong with it.
func (c Config) withDialect() (Config, error) {
	switch c.Dialect {
	case Swift:
		if c.AccountInURL {
			return c, errors.New("the account can be put in the URL only in the radosgw dialect: Swift always has it there")
		}
	case Radosgw:
		if len(c.Digests) == 0 {
			c.Digests = radosgw.Digests()
		}
		if c.TempURL.OutgoingRemoveHeaders == nil {
			c.TempURL.OutgoingRemoveHeaders = []string{}
		}
	default:
		return c, fmt.Errorf("unknown dialect %d: use Swift or Radosgw", c.Dialect)
	}
	return c, nil
}

// swiftChain is the Swift API behind its filters, and the settings that they run with.
type swiftChain struct {
	http.Handler
	links tempurl.Options
	info  http.Handler
}

// mountDialect adds the routes whose place depends on the dialect, and returns the handler of paths that have no route.
func (s *Server) mountDialect(routes *mux.Router, swift swiftChain) (others http.Handler, err error) {
	prefix, api, login, others := "", swift.Handler, http.HandlerFunc(s.users.ServeLogin), swift.Handler
	if s.cfg.Dialect == Radosgw {
		gateway, err := radosgw.New(radosgw.Config{
			Layout: s.layout(), Swift: swift, Store: s.store, Users: s.users, PublicURL: s.cfg.PublicURL,
			Links: swift.links, Digests: s.cfg.Digests, Now: s.clock.Now, OnRefusal: explain,
		})
		if err != nil {
			return nil, err
		}
		prefix, api, login, others = radosgw.Prefix, swiftapi.ReadHeaders(gateway), gateway.ServeLogin, http.HandlerFunc(gateway.ServeOutside)
	}
	routes.MatcherFunc(under(prefix + "/v1")).Handler(api)
	routes.MatcherFunc(under("/auth")).Handler(swiftapi.ReadHeaders(login))
	routes.MatcherFunc(oneOf(prefix + "/info")).Handler(swift.info)
	routes.MatcherFunc(oneOf(prefix + "/healthcheck")).HandlerFunc(swiftapi.ServeHealthcheck)
	routes.MatcherFunc(oneOf(prefix + "/crossdomain.xml")).Methods(http.MethodGet).HandlerFunc(swiftapi.ServeCrossDomain)
	return others, nil
}

func (s *Server) layout() radosgw.Layout { return radosgw.Layout{AccountInURL: s.cfg.AccountInURL} }

func (s *Server) storagePath(u auth.User) string {
	if s.cfg.Dialect == Radosgw {
		return s.layout().StoragePath(u)
	}
	return "/v1/" + pytext.Quote(u.StorageAccount())
}
