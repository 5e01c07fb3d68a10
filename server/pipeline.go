package server

import (
	"net/http"
	"slices"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/api/agile"
	"github.com/objstore/objstore/internal/api/keystone"
	"github.com/objstore/objstore/internal/api/swift"
	"github.com/objstore/objstore/internal/console"
	"github.com/objstore/objstore/internal/fixture/control"
	"github.com/objstore/objstore/internal/transport"
	"github.com/objstore/objstore/internal/wire"
)

// pipeline returns the way of every request:
//
//	transport → observe → faults → routes ┬ dialect → tempurl → formpost → auth → api/swift
//	                                      └ api/keystone, api/agile, control, console
func (s *Server) pipeline() (http.Handler, error) {
	proxy, err := s.proxy()
	if err != nil {
		return nil, err
	}
	uploads := agile.New(s.store, s.users)
	steering := s.control(uploads)
	identity := keystone.Config{Users: s.users, PublicURL: s.cfg.PublicURL, StoragePath: s.storagePath, Regions: s.cfg.Regions, Now: s.clock.Now}
	routes := s.guardLogins(slices.Concat(
		proxy.Routes(s.dialect.Prefix()),
		keystone.Routes(identity, console.Greet(proxy.Elsewhere)),
		uploads.Routes(),
		steering.Routes(),
		console.Routes(s.site()),
	))
	observer := &observer{logger: s.cfg.Logger, now: s.clock.Now, healthPath: s.dialect.Prefix() + "/healthcheck", prefix: s.cfg.PathPrefix, journal: steering.Journal}
	// Admit stands below the observer, so that a refused head is logged and journalled.
	observer.routes = transport.Admit(s.front().Wrap(routes))
	if observer.faulty = observer.routes; s.cfg.Control {
		observer.faulty, observer.eras = transport.Admit(s.front().Wrap(steering.Faults.Wrap(routes))), steering.Eras
	}
	return transport.LimitBodies(observer, s.cfg.IdleTimeout), nil
}

// proxy returns Swift's endpoints, as the dialect shows them.
func (s *Server) proxy() (swift.Endpoints, error) {
	storage, err := s.filtered(swift.NewAPI(s.store, s.cfg.PublicURL, control.ListingLag))
	if err != nil {
		return swift.Endpoints{}, err
	}
	proxy := swift.Endpoints{Cluster: s.cluster, Storage: storage, Login: http.HandlerFunc(s.users.ServeLogin), Elsewhere: storage, Health: s.store.Health}
	proxy, err = s.dialect.Adapt(proxy, s.store, s.users, s.cfg.PublicURL)
	proxy.Login = s.front().Login(proxy.Login, s.baseURL)
	return proxy, err
}

// filtered puts the cluster's filters in front of the Swift API. Each leaves an auth.Grant.
func (s *Server) filtered(api *swift.API) (http.Handler, error) {
	filtered, err := s.signed(s.users.Wrap(api))
	if err != nil {
		return nil, err
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		target, _ := wire.ParseTarget(r.URL.Path)
		if wire.NotesOf(r).Account = target.Account; !swift.IsBulk(s.cluster, r) {
			filtered.ServeHTTP(w, r)
			return
		}
		grant, rules := s.users.BulkGrant(r)
		api.ServeBulk(w, r.WithContext(auth.NewContext(r.Context(), grant)), rules)
	}), nil
}

func (s *Server) baseURL(r *http.Request) string { return wire.BaseURL(r, s.cfg.PublicURL) }
