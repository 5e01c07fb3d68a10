package server

import (
	"net/http"

	"github.com/objstore/objstore/formpost"
	"github.com/objstore/objstore/internal/api/swift"
	"github.com/objstore/objstore/internal/signing"
	"github.com/objstore/objstore/tempurl"
)

// signed puts the cluster's filters for links and forms in front of next, with
// the handlers that say why a request will not do what a page or a signer meant.
func (s *Server) signed(next http.Handler) (http.Handler, error) {
	next, err := s.forms(signing.Strays(next))
	if err != nil {
		return nil, err
	}
	if next, err = s.links(next); err != nil {
		return nil, err
	}
	return swift.WatchCORS(s.store, next), nil
}

func (s *Server) links(next http.Handler) (http.Handler, error) {
	settings := s.cluster.TempURL
	if settings == nil {
		return signing.WithoutLinks(next), nil
	}
	filter, err := tempurl.NewFilter(s.store, tempurl.Config{
		Options: tempurl.Options(settings.LinkSettings), Digests: settings.Hashes(), Version: s.release(), Now: s.clock.Now,
	})
	if err != nil {
		return nil, err
	}
	return filter.Wrap(next), nil
}

func (s *Server) forms(next http.Handler) (http.Handler, error) {
	settings := s.cluster.FormPost
	if settings == nil {
		return signing.WithoutForms(next), nil
	}
	filter, err := formpost.NewFilter(s.store, formpost.Config{
		Rules: s.dialect.FormRules(s.store), Digests: settings.Hashes(), Version: s.release(), Now: s.clock.Now,
	})
	if err != nil {
		return nil, err
	}
	return filter.Wrap(next), nil
}

// release returns the version of Swift whose links and forms to take. A gateway's version is Ceph's.
func (s *Server) release() string {
	if s.cfg.Dialect != Swift {
		return ""
	}
	return string(s.cluster.Version)
}
