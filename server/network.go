package server

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync"

	"github.com/objstore/objstore/internal/cork"
	"github.com/objstore/objstore/internal/idle"
)

// Serve answers the connections that l accepts, and closes l when it returns.
// After Shutdown or Close it returns nil.
func (s *Server) Serve(l net.Listener) error {
	return s.network.serve(cork.Listener(idle.Listener(l, s.cfg.IdleTimeout)))
}

// ServeTLS is Serve over TLS. Like Swift, it speaks HTTP/1.1 only.
func (s *Server) ServeTLS(l net.Listener, cert tls.Certificate) error {
	config := &tls.Config{Certificates: []tls.Certificate{cert}, NextProtos: []string{"http/1.1"}}
	return s.network.serve(tls.NewListener(idle.Listener(l, s.cfg.IdleTimeout), config))
}

// Shutdown stops accepting requests, and waits until those under way have
// finished or ctx ends. The server must still be closed.
func (s *Server) Shutdown(ctx context.Context) error { return s.network.http.Shutdown(ctx) }

// network is an http.Server whose close leaves no connection being served.
type network struct {
	http   *http.Server
	cancel context.CancelFunc
	conns  sync.WaitGroup
}

func newNetwork(handler http.Handler, cfg Config) *network {
	ctx, cancel := context.WithCancel(context.Background())
	n := &network{cancel: cancel}
	n.http = &http.Server{
		Handler:           handler,
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ConnContext:       cork.ConnContext,
		ConnState:         n.count,
		ReadHeaderTimeout: cfg.IdleTimeout,
		IdleTimeout:       cfg.IdleTimeout,
		ErrorLog:          slog.NewLogLogger(cfg.Logger.Handler(), slog.LevelWarn),
	}
	return n
}

func (n *network) count(_ net.Conn, state http.ConnState) {
	switch state {
	case http.StateNew:
		n.conns.Add(1)
	case http.StateClosed, http.StateHijacked:
		n.conns.Done()
	}
}

func (n *network) serve(l net.Listener) error {
	if err := n.http.Serve(l); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

func (n *network) close() error {
	n.cancel()
	err := n.http.Close()
	n.conns.Wait()
	return err
}
