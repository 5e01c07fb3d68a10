package server

import (
	"context"
	"net/http"
	"slices"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/api/agile"
	"github.com/objstore/objstore/internal/api/keystone"
	"github.com/objstore/objstore/internal/api/swift"
	"github.com/objstore/objstore/internal/console"
	"github.com/objstore/objstore/internal/fixture/control"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// pipeline returns the way of every request:
//
//	transport → observe → faults → routes ┬ dialect → tempurl → formpost → auth → api/swift
//	                                      └ api/keystone, api/agile, control, console
func (s *Server) pipeline() (http.Handler, error) {
	storage, err := s.filtered(swift.NewAPI(s.store, s.cfg.PublicURL, control.ListingLag))
	if err != nil {
		return nil, err
	}
	proxy := swift.Endpoints{Cluster: s.cluster, Storage: storage, Login: http.HandlerFunc(s.users.ServeLogin), Elsewhere: storage, Health: s.health}
	if proxy, err = s.dialect.Adapt(proxy, s.store, s.users, s.cfg.PublicURL); err != nil {
		return nil, err
	}
	proxy.Login = s.front().Login(proxy.Login, s.baseURL)
	uploads := agile.New(s.store, s.users)
	routes := slices.Concat(
		proxy.Routes(s.dialect.Prefix()),
		keystone.Routes(keystone.Config{Users: s.users, PublicURL: s.cfg.PublicURL, StoragePath: s.storagePath, Regions: s.cfg.Regions, Now: s.clock.Now}, console.Greet(proxy.Elsewhere)),
		uploads.Routes(),
		console.Routes(),
	)
	observer := &observer{logger: s.cfg.Logger, now: s.clock.Now, healthPath: s.dialect.Prefix() + "/healthcheck"}
	if s.cfg.Control {
		api := s.control(uploads)
		s.store.ContainerLag = s.containerLag(api.Faults)
		routes = append(routes, api.Routes()...)
		observer.journal, observer.faulty = api.Journal, s.admit(s.front().Wrap(api.Faults.Wrap(routes)))
	}
	observer.routes = s.admit(s.front().Wrap(routes))
	return s.onWire(observer), nil
}

// filtered puts the cluster's filters in front of the Swift API. Each leaves an auth.Grant.
func (s *Server) filtered(api http.Handler) (http.Handler, error) {
	filtered, err := s.signed(s.users.Wrap(api))
	if err != nil {
		return nil, err
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !swift.IsBulk(s.cluster, r) {
			filtered.ServeHTTP(w, r)
			return
		}
		grant, _ := s.users.Grant(r) // A stale token's grant allows nothing, and the report says so.
		api.ServeHTTP(w, r.WithContext(auth.NewContext(r.Context(), grant)))
	}), nil
}

func (s *Server) control(uploads *agile.Handler) *control.API {
	return &control.API{
		Clock: s.clock, Faults: new(control.Faults), Journal: new(control.Journal), Users: s.users, Store: s.store, Token: s.cfg.ControlToken,
		StorageURL: func(r *http.Request, account string) string {
			return s.baseURL(r) + s.storagePath(account)
		},
		Restart: func(ctx context.Context) error {
			uploads.Reset()
			return s.resetData(ctx)
		},
	}
}

func (s *Server) baseURL(r *http.Request) string { return wire.BaseURL(r, s.cfg.PublicURL) }

// containerLag asks the faults about an object, under its path in Swift and under the one that clients use.
func (s *Server) containerLag(faults *control.Faults) func(store.Path, bool) time.Duration {
	return func(p store.Path, deleted bool) time.Duration {
		return faults.ContainerLag(deleted, func() []string {
			var paths []string
			for _, account := range []string{"/v1/" + p.Account, pytext.Unquote(s.storagePath(p.Account))} {
				paths = append(paths, account+"/"+p.Container, account+"/"+p.Container+"/"+p.Object)
			}
			return paths
		})
	}
}
