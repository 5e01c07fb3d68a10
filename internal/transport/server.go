// Package transport moves the bytes of a connection: it times out clients that
// stall, sends a small answer in one write, and speaks TLS. It also takes the
// requests that Swift takes and net/http does not, as docs/transport.md explains.
package transport

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"
)

// Server is an http.Server whose Close leaves no connection being served.
type Server struct {
	http     *http.Server
	cfg      Config
	cancel   context.CancelFunc
	conns    sync.WaitGroup
	stopping atomic.Bool
}

// Config is how a [Server] treats its clients.
type Config struct {
	// Idle is how long a client may stall.
	Idle time.Duration
	// MaxHead bounds the bytes of a request's line and headers, and so a connection's memory.
	MaxHead int
	Logger  *slog.Logger
}

// NewServer returns a server for handler, which must use [Admit].
func NewServer(handler http.Handler, cfg Config) *Server {
	ctx, cancel := context.WithCancel(context.Background())
	s := &Server{cfg: cfg, cancel: cancel}
	s.http = &http.Server{
		Handler:           http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { connOf(r.Context()).serve(handler, w, r) }),
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ConnContext:       connContext,
		ConnState:         s.count,
		ReadHeaderTimeout: cfg.Idle,
		IdleTimeout:       cfg.Idle,
		MaxHeaderBytes:    cfg.MaxHead,
		ErrorLog:          slog.NewLogLogger(cfg.Logger.Handler(), slog.LevelWarn),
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
	if err := s.http.Serve(listener{l, s, secure}); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// Shutdown stops accepting requests, and waits until those under way have finished or ctx ends.
func (s *Server) Shutdown(ctx context.Context) error { return s.http.Shutdown(ctx) }

// Close drops every connection, and waits for their handlers.
func (s *Server) Close() error {
	s.stopping.Store(true)
	s.cancel()
	err := s.http.Close()
	s.conns.Wait()
	return err
}

// Listen is net.Listen without what costs each connection system calls, and
// does nothing for it: multipath TCP, and probes of a peer that Idle already covers.
func Listen(address string) (net.Listener, error) {
	config := net.ListenConfig{KeepAlive: -1}
	config.SetMultipathTCP(false)
	return config.Listen(context.Background(), "tcp", address)
}

type listener struct {
	net.Listener
	server *Server
	secure *tls.Config
}

func (l listener) Accept() (net.Conn, error) {
	socket, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	if tcp, ok := socket.(*net.TCPConn); ok {
		socket = &idleConn{tcp, l.server.cfg.Idle}
	}
	c := &conn{Conn: socket, socket: socket, log: l.server.cfg.Logger, stopping: &l.server.stopping}
	if l.secure != nil {
		c.Conn = tls.Server(socket, l.secure)
	}
	c.handshake, _ = c.Conn.(*tls.Conn) // The listener may have made it.
	c.requests = newRequests(c.Conn, l.server.cfg.MaxHead)
	if sender, ok := c.Conn.(io.ReaderFrom); ok {
		return sendfileConn{c, sender}, nil
	}
	return c, nil
}
