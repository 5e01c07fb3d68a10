// Package server is the whole of objstore as one http.Handler: the Swift API
// with its filters, the other ways to log in and sign, control and the console.
//
// A [Server] holds no global state, so any number can run in one process. For
// tests, package servertest wraps one in a fixture.
package server

import (
	"context"
	"errors"
	"net/http"
	"sync"
	"sync/atomic"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/internal/fixture/control"
	"github.com/objstore/objstore/internal/identity"
	"github.com/objstore/objstore/internal/transport"
	"github.com/objstore/objstore/internal/wire"
)

// Server is an object store. It is safe for concurrent use.
type Server struct {
	cfg     Config
	dialect dialect
	cluster *cluster.Cluster
	clock   *control.Clock
	users   *identity.Service
	data

	handler http.Handler
	// Whether any listener has been served, and whether one reaches beyond loopback.
	listened, exposed atomic.Bool
	network           *transport.Server

	// Each request holds inUse for reading, so that Close can wait for them all.
	inUse  sync.RWMutex
	closed bool
}

// New opens the store and applies the seed. The server must be closed.
func New(cfg Config) (*Server, error) { return NewContext(context.Background(), cfg) }

// NewContext is New for a start that ctx can stop, such as a long seeding.
func NewContext(ctx context.Context, cfg Config) (*Server, error) {
	cfg, err := cfg.complete()
	if err != nil {
		return nil, err
	}
	s := &Server{cfg: cfg, clock: control.NewClock(cfg.Now)}
	if s.dialect, err = cfg.dialect(); err != nil {
		return nil, err
	}
	if s.cluster, err = cfg.cluster(s.dialect); err != nil {
		return nil, err
	}
	s.network = s.newNetwork()
	s.users, err = identity.New(identity.Config{
		Keystone: s.cluster.TempAuth == nil, Users: cfg.Users, Plan: cfg.Setup.Directory, TokenLife: cfg.TokenLife, PublicURL: cfg.PublicURL, Now: s.clock.Now,
	})
	if err == nil {
		err = s.checkSeed()
	}
	if err != nil {
		return nil, err
	}
	if err = s.openStore(); err == nil {
		s.handler, err = s.pipeline()
	}
	if err == nil {
		err = s.seed(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	s.announce()
	return s, nil
}

// Owner returns the user to give to a client that has no preference: the first
// owner, whose account has the seed. If there is none, it is another user.
func (s *Server) Owner() auth.User {
	owner, _, _, _ := s.users.Owner()
	return owner
}

// Login is how a client logs in as [Server.Owner] by Keystone, where the user's Account is the project's name.
type Login struct {
	// KeystoneOnly means that the server has no other login.
	KeystoneOnly bool
	// The domains are given by their names.
	UserDomain, ProjectDomain string
	Region                    string
}

// Login returns what a client needs beside the owner's name and key.
func (s *Server) Login() Login {
	_, user, project, _ := s.users.Owner()
	l := Login{s.users.IsKeystone(), user.Domain.Name, user.Domain.Name, s.cfg.Regions[0]}
	if project != nil {
		l.ProjectDomain = project.Domain.Name
	}
	return l
}

// ServeHTTP serves every route. After Close it answers 503.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.inUse.RLock()
	defer s.inUse.RUnlock()
	if s.closed {
		wire.Page(http.StatusServiceUnavailable).Send(w)
		return
	}
	s.handler.ServeHTTP(w, r)
}

// Close drops the connections that Serve accepted, waits for every handler to
// return, and closes the store. To let requests finish first, call Shutdown.
func (s *Server) Close() error {
	err := s.network.Close()
	s.inUse.Lock()
	defer s.inUse.Unlock()
	if s.closed {
		return nil
	}
	s.closed = true
	return errors.Join(err, s.closeStore())
}
