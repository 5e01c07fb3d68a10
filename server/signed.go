package server

import (
	"errors"
	"net/http"

	"github.com/objstore/objstore/formpost"
	"github.com/objstore/objstore/tempurl"
)

// signed puts the cluster's filters for links and forms in front of next.
func (s *Server) signed(next http.Handler) (http.Handler, error) {
	links, linksErr := tempurl.NewFilter(s.store, tempurl.Config{
		Options: tempurl.Options(s.cluster.TempURL.LinkSettings), Digests: s.cluster.TempURL.Hashes(), Now: s.clock.Now,
	})
	forms, formsErr := formpost.NewFilter(s.store, formpost.Config{
		Rules: s.dialect.FormRules(s.store), Digests: s.cluster.FormPost.Hashes(), Now: s.clock.Now,
	})
	if err := errors.Join(linksErr, formsErr); err != nil {
		return nil, err
	}
	return links.Wrap(forms.Wrap(next)), nil
}
