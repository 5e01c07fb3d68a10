package server

import (
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/wire"
)

// noteListener records how far a listener reaches.
func (s *Server) noteListener(l net.Listener) {
	if address, ok := l.Addr().(*net.TCPAddr); !ok || !address.IP.IsLoopback() {
		s.exposed.Store(true)
	}
	s.listened.Store(true)
}

// guardLogins stops DNS rebinding. The default users' keys are public, so a web
// page whose own name is pointed at 127.0.0.1 could otherwise log in as admin.
// A server that listens beyond loopback is meant to be reached by any name.
func (s *Server) guardLogins(next http.Handler) http.Handler {
	if !s.users.DefaultUsers {
		return next
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !isLogin(r) || !s.listened.Load() || s.exposed.Load() || s.isOwnName(r.Host) {
			next.ServeHTTP(w, r)
			return
		}
		refusal := auth.Refuse(auth.Forbidden, "the default users cannot log in under the public host name %.100q, because any web page could then do so; "+
			"allow the name with --public-url, or give your own users with --user", r.Host)
		wire.Explain(r, refusal)
		wire.Text(http.StatusForbidden, refusal.Detail+"\n").Send(w)
	})
}

func isLogin(r *http.Request) bool {
	switch path := strings.TrimSuffix(r.URL.Path, "/"); path {
	case "/v3/auth/tokens", "/v2.0/tokens":
		return r.Method == http.MethodPost
	case "/auth", "/account/login", "/jsonrpc", "/jsonrpc2":
		return true
	default:
		return strings.HasPrefix(path, "/auth/")
	}
}

// isOwnName reports whether a Host was configured, or is one that no stranger's DNS can give out.
func (s *Server) isOwnName(host string) bool {
	name := hostName(&url.URL{Host: host})
	if _, err := netip.ParseAddr(name); err == nil || !strings.Contains(name, ".") {
		return true
	}
	if public, err := url.Parse(s.cfg.PublicURL); err == nil && name == hostName(public) {
		return true
	}
	return slices.ContainsFunc([]string{"localhost", "local", "internal", "test", "example", s.cfg.StorageDomain}, func(ending string) bool {
		return ending != "" && strings.HasSuffix("."+name, "."+ending)
	})
}

func hostName(u *url.URL) string { return strings.TrimSuffix(strings.ToLower(u.Hostname()), ".") }
