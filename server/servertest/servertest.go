// Package servertest starts an objstore server for one test.
//
//	s := servertest.New(t, servertest.WithContainers("photos"))
//	conn := swift.Connection{AuthUrl: s.AuthURL, UserName: s.User, ApiKey: s.Key}
//
// The server is the one that the binary runs. It has its own port, data and
// clock, so tests can run in parallel, and it is gone when the test ends. If the
// test has failed by then, the server's refusals and warnings are logged.
//
// The methods of [Server] fail the test on error, so call them from its
// goroutine. Faults and the journal pass their requests over.
package servertest

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"io/fs"
	"net/http"
	"testing"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/fixture/setup"
	"github.com/objstore/objstore/internal/transport"
	"github.com/objstore/objstore/server"
)

// Server is a running server, and how to reach it as its first owner.
type Server struct {
	URL         string // such as "http://127.0.0.1:40123"
	AuthURL     string // for v1 auth, which a server behind Keystone lacks
	KeystoneURL string // for Keystone v3, where the project is the part of User before its colon
	StorageURL  string // the owner's account
	User, Key   string // such as "test:tester" and "testing"
	TempURLKey  string // set on the owner's account

	t       testing.TB
	handler *server.Server
	cfg     server.Config
}

// Option changes how a server starts.
type Option func(*server.Config)

// WithContainers starts the server with these containers.
func WithContainers(names ...string) Option {
	return func(cfg *server.Config) { cfg.Containers = append(cfg.Containers, names...) }
}

// WithSeed starts the server with a container for each top folder of files, and an object for each file.
func WithSeed(files fs.FS) Option { return func(cfg *server.Config) { cfg.Seed = files } }

// WithLike stands in for the cluster that published this document at /info.
func WithLike(info []byte) Option { return func(cfg *server.Config) { cfg.Like = info } }

// WithKeystone puts the server behind Keystone. Its clients log in at KeystoneURL.
func WithKeystone() Option { return func(cfg *server.Config) { cfg.Auth = server.Keystone } }

// WithConfigFile starts the server as "objstore --config path" would, but with
// its own port and data. Options that follow beat the file.
func WithConfigFile(tb testing.TB, path string) Option {
	tb.Helper()
	flags, err := setup.Load(path)
	if err != nil {
		tb.Fatalf("servertest: %v", err)
	}
	return func(cfg *server.Config) {
		if err := flags.Apply(context.Background(), cfg); err != nil {
			tb.Fatalf("servertest: %v", err)
		}
		if cfg.Setup.SetsKey() && cfg.TempURLKey == defaultKey {
			cfg.TempURLKey = ""
		}
	}
}

const defaultKey = "servertest"

// WithConfig edits any other setting. Control stays on.
func WithConfig(edit func(*server.Config)) Option { return edit }

// New starts an ephemeral server on a free port of loopback.
func New(tb testing.TB, options ...Option) *Server {
	tb.Helper()
	cfg := server.Config{Users: auth.DefaultUsers(), TempURLKey: defaultKey}
	for _, option := range options {
		option(&cfg)
	}
	cfg.Control, cfg.Ephemeral = true, cfg.DataDir == ""
	cfg.ControlToken = cmp.Or(cfg.ControlToken, rand.Text())
	inner, err := server.New(cfg)
	if err != nil {
		tb.Fatalf("servertest: %v", err)
	}
	listener, err := transport.Listen("127.0.0.1:0")
	if err != nil {
		tb.Fatalf("servertest: %v (closing: %v)", err, inner.Close())
	}
	url, owner := "http://"+listener.Addr().String(), inner.Owner()
	s := &Server{
		URL: url, AuthURL: url + "/auth/v1.0", KeystoneURL: url + "/v3", User: owner.ID(), Key: owner.Key, TempURLKey: cfg.TempURLKey,
		t: tb, handler: inner, cfg: cfg,
	}
	served := make(chan error, 1)
	go func() { served <- inner.Serve(listener) }()
	tb.Cleanup(func() {
		if err := errors.Join(inner.Close(), <-served); err != nil {
			tb.Errorf("servertest: %v", err)
		}
	})
	tb.Cleanup(s.showRefusals)
	token, storageURL := s.login()
	if s.StorageURL = storageURL; cfg.TempURLKey == "" && cfg.Setup.SetsKey() {
		s.TempURLKey = s.call(http.MethodHead, storageURL, http.Header{"X-Auth-Token": {token}}, nil).Header().Get("X-Account-Meta-Temp-Url-Key")
	}
	return s
}

func (s *Server) showRefusals() {
	s.t.Helper()
	if !s.t.Failed() {
		return
	}
	for _, r := range s.Requests() {
		if r.Reason != "" {
			s.t.Logf("objstore answered %s %q with %d: %s", r.Method, r.Path, r.Status, r.Reason)
		}
		if r.Warning != "" {
			s.t.Logf("objstore answered %s %q with %d, and warns: %s", r.Method, r.Path, r.Status, r.Warning)
		}
	}
}
