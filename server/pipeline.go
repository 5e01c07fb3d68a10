package server

import (
	"context"
	"net/http"

	"github.com/gorilla/mux"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/formpost"
	"github.com/objstore/objstore/internal/agile"
	"github.com/objstore/objstore/internal/console"
	"github.com/objstore/objstore/internal/control"
	"github.com/objstore/objstore/internal/idle"
	"github.com/objstore/objstore/internal/keystone"
	"github.com/objstore/objstore/internal/signature"
	"github.com/objstore/objstore/internal/swiftapi"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/tempurl"
)

// pipeline returns the way of every request:
//
//	idle timeout → id, log, recover → faults → routes → dialect → tempurl → formpost → auth → Swift API
func (s *Server) pipeline() (http.Handler, error) {
	swift, err := s.swift()
	if err != nil {
		return nil, err
	}
	identity := keystone.New(keystone.Config{
		Users: s.users, PublicURL: s.cfg.PublicURL, StoragePath: s.storagePath, Now: s.clock.Now, OnRefusal: explain,
	})
	uploads := agile.New(agile.Config{Store: s.store, Users: s.users, Now: s.clock.Now, OnRefusal: explain})

	routes := mux.NewRouter()
	others, err := s.mountDialect(routes, swift)
	if err != nil {
		return nil, err
	}
	routes.MatcherFunc(under("/v3")).Handler(identity)
	routes.MatcherFunc(under("/v2.0")).Handler(identity)
	routes.MatcherFunc(oneOf(agile.Paths()...)).Handler(uploads)

	observer := &observer{logger: s.cfg.Logger, now: s.clock.Now, next: dispatch(routes)}
	if s.cfg.Control {
		api := &control.API{
			Clock: s.clock, Faults: new(control.Faults), Journal: new(control.Journal), Users: s.users, Store: s.store,
			StorageURL: s.storageURL, OnFailure: explain,
			Restart: func(ctx context.Context) error {
				uploads.Reset()
				return s.applySeed(ctx)
			},
		}
		routes.MatcherFunc(oneOf(api.Paths()...)).Handler(api)
		observer.journal, observer.next = api.Journal, api.Faults.Wrap(observer.next, explain)
	}
	routes.MatcherFunc(under("/_objstore")).Handler(console.Handler())
	routes.NewRoute().Handler(others)
	return idle.Bodies(observer, s.cfg.IdleTimeout), nil
}

// swift returns the Swift API behind its filters, and the /info that describes them.
func (s *Server) swift() (swiftChain, error) {
	digests, err := signature.Allowed(s.cfg.Digests)
	if err != nil {
		return swiftChain{}, err
	}
	links, err := tempurl.NewFilter(s.store, tempurl.Config{Options: s.cfg.TempURL, Digests: digests, Now: s.clock.Now, OnRefusal: explain})
	if err != nil {
		return swiftChain{}, err
	}
	forms, err := formpost.NewFilter(s.store, formpost.Config{Digests: digests, Now: s.clock.Now, OnRefusal: explain})
	if err != nil {
		return swiftChain{}, err
	}
	api := noteUser(&swiftapi.API{Store: s.store, PublicURL: s.cfg.PublicURL, Now: s.clock.Now, Lag: control.ListingLag, OnFailure: explain})
	filtered := links.Wrap(forms.Wrap(s.users.Wrap(api)))
	handler := swiftapi.ReadHeaders(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !swiftapi.IsBulk(r) {
			filtered.ServeHTTP(w, r)
			return
		}
		grant, _ := s.users.Grant(r) // A stale token's grant allows nothing, and the report says so.
		api.ServeHTTP(w, r.WithContext(auth.NewContext(r.Context(), grant)))
	}))
	return swiftChain{handler, links.Options(), swiftapi.Info(links.Options(), digests)}, nil
}

func (s *Server) storageURL(r *http.Request, u auth.User) string {
	return wire.BaseURL(r, s.cfg.PublicURL) + s.storagePath(u)
}
