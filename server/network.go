package server

import (
	"context"
	"crypto/tls"
	"net"

	"github.com/objstore/objstore/internal/transport"
)

func (s *Server) newNetwork() *transport.Server {
	// This only bounds memory. The cluster's own limits are checked on Swift's routes.
	const room, most = 1 << 20, 1 << 30
	return transport.NewServer(s, transport.Config{Idle: s.cfg.IdleTimeout, MaxHead: room + min(s.cluster.MaxRequestLine, most), Logger: s.cfg.Logger})
}

// Serve answers the connections that l accepts, and closes l when it returns.
// After Shutdown or Close it returns nil.
func (s *Server) Serve(l net.Listener) error {
	s.noteListener(l)
	return s.network.Serve(l, nil)
}

// ServeTLS is Serve over TLS. Like Swift, it speaks HTTP/1.1 only.
func (s *Server) ServeTLS(l net.Listener, cert tls.Certificate) error {
	s.noteListener(l)
	return s.network.Serve(l, &tls.Config{Certificates: []tls.Certificate{cert}, NextProtos: []string{"http/1.1"}})
}

// Shutdown stops accepting requests, and waits until those under way have
// finished or ctx ends. The server must still be closed.
func (s *Server) Shutdown(ctx context.Context) error { return s.network.Shutdown(ctx) }
