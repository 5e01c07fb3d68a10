// Package transport moves the bytes of a connection: it times out clients that
// stall, sends a small answer in one write, and speaks TLS.
package transport

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"
)

// Server is an http.Server whose Close leaves no connection being served.
type Server struct {
	http   *http.Server
	idle   time.Duration
	cancel context.CancelFunc
	conns  sync.WaitGroup
}

// NewServer returns a server on which a client may stall for as long as idle.
func NewServer(handler http.Handler, idle time.Duration, log *slog.Logger) *Server {
	ctx, cancel := context.WithCancel(context.Background())
	s := &Server{idle: idle, cancel: cancel}
	s.http = &http.Server{
		Handler:           handler,
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ConnContext:       connContext,
		ConnState:         s.count,
		ReadHeaderTimeout: idle,
		IdleTimeout:       idle,
		ErrorLog:          slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	return s
}

func (s *Server) count(_ net.Conn, state http.ConnState) {
	switch state {
	case http.StateNew:
		s.conns.Add(1)
	case http.StateClosed, http.StateHijacked:
		s.conns.Done()
	}
}

// Serve answers the connections that l accepts, over TLS if secure is set.
// After Shutdown or Close it returns nil.
func (s *Server) Serve(l net.Listener, secure *tls.Config) error {
	if err := s.http.Serve(listener{l, s.idle, secure}); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// Shutdown stops accepting requests, and waits until those under way have finished or ctx ends.
func (s *Server) Shutdown(ctx context.Context) error { return s.http.Shutdown(ctx) }

// Close drops every connection, and waits for their handlers.
func (s *Server) Close() error {
	s.cancel()
	err := s.http.Close()
	s.conns.Wait()
	return err
}

type listener struct {
	net.Listener
	idle   time.Duration
	secure *tls.Config
}

func (l listener) Accept() (net.Conn, error) {
	c, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	if tcp, ok := c.(*net.TCPConn); ok {
		c = &idleConn{tcp, l.idle}
	}
	if l.secure != nil {
		return tls.Server(c, l.secure), nil
	}
	if tcp, ok := c.(tcpConn); ok {
		return &gatheringConn{tcpConn: tcp}, nil
	}
	return c, nil
}
