package server

import (
	"context"
	"net/http"
	"time"

	"github.com/objstore/objstore/internal/api/agile"
	"github.com/objstore/objstore/internal/console"
	"github.com/objstore/objstore/internal/fixture/control"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// control returns the control API. It answers 404 for the parts that are off.
func (s *Server) control(uploads *agile.Handler) *control.API {
	api := &control.API{
		Steers: s.cfg.Control, Token: s.cfg.ControlToken,
		Clock: s.clock, Faults: new(control.Faults), Eras: new(store.Eras), Users: s.users, Store: s.store,
		StorageURL: func(r *http.Request, account string) string { return s.baseURL(r) + s.storagePath(account) },
		Restart: func(ctx context.Context) error {
			uploads.Reset()
			return s.resetData(ctx)
		},
	}
	if s.cfg.Journal {
		api.Journal = new(control.Journal)
	}
	if s.cfg.Control {
		s.store.ContainerLag = s.containerLag(api.Faults)
	}
	return api
}

// site returns what the console needs to know of the server.
func (s *Server) site() console.Site {
	return console.Site{
		Cluster: s.cluster, Users: s.users, Control: s.cfg.Control, Journal: s.cfg.Journal,
		Radosgw: s.cfg.Dialect == Radosgw, PathPrefix: s.cfg.PathPrefix, StorageDomain: s.cfg.StorageDomain, Regions: s.cfg.Regions,
	}
}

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
