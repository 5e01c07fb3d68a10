package auth

import (
	"cmp"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// Grant returns the grant that the token in r earns. With no token, or one in
// another system's format, the caller is anonymous. A stale token gets the
// zero grant and a *[Refusal].
func (s *Service) Grant(r *http.Request) (Grant, error) {
	value := r.Header.Get("X-Storage-Token")
	if values := r.Header["X-Auth-Token"]; len(values) > 0 { // Even an empty one wins.
		value = values[0]
	}
	if !strings.HasPrefix(value, wire.AccountPrefix) {
		return Anonymous(r.Referer()), nil
	}
	t, err := s.Validate(value)
	if err != nil {
		return Grant{}, err
	}
	return ForUser(t.User, r.Referer()), nil
}

// Wrap returns the tempauth filter. It puts a grant in the context of each
// request that has none yet, and answers a stale token with 401.
func (s *Service) Wrap(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, ok := FromContext(r.Context()); ok {
			next.ServeHTTP(w, r)
			return
		}
		g, err := s.Grant(r)
		if err != nil {
			target, _ := wire.ParseTarget(r.URL.Path)
			s.refuse(w, r, target.Account, err)
			return
		}
		next.ServeHTTP(w, r.WithContext(NewContext(r.Context(), g)))
	})
}

// ServeLogin answers Swift's v1 login. Mount it at "/auth/".
func (s *Service) ServeLogin(w http.ResponseWriter, r *http.Request) {
	path := strings.TrimPrefix(r.URL.Path, "/auth")
	target, ok := wire.ParseTarget(path)
	id := cmp.Or(r.Header.Get("X-Auth-User"), r.Header.Get("X-Storage-User"))
	key := cmp.Or(r.Header.Get("X-Auth-Key"), r.Header.Get("X-Storage-Pass"))
	switch {
	case r.Method != http.MethodGet:
		wire.Page(http.StatusMethodNotAllowed).Send(w)
		return
	case !ok:
		wire.Page(http.StatusNotFound).Send(w)
		return
	case path == "/v1/"+target.Account+"/auth":
		// This older form names the account in the path, and prefers the older headers.
		key = cmp.Or(r.Header.Get("X-Storage-Pass"), key)
		if name := r.Header.Get("X-Storage-User"); name != "" {
			id = target.Account + ":" + name
		} else if !strings.HasPrefix(id, target.Account+":") {
			s.refuse(w, r, target.Account, Refuse(BadLogin, "the user is not of the account in the path"))
			return
		}
	case target.Version != "v1.0" && target.Version != "auth":
		wire.Page(http.StatusBadRequest).Send(w)
		return
	}
	t, err := s.Login(id, key)
	if err != nil {
		s.refuse(w, r, id[:max(strings.IndexByte(id, ':'), 0)], err)
		return
	}
	h := w.Header()
	h.Set("X-Auth-Token", t.Value)
	h.Set("X-Storage-Token", t.Value)
	h.Set("X-Auth-Token-Expires", strconv.FormatInt(int64(t.Expires.Sub(s.cfg.Now())/time.Second), 10))
	h.Set("X-Storage-Url", wire.BaseURL(r, s.cfg.PublicURL)+"/v1/"+pytext.Quote(t.User.StorageAccount()))
	wire.Page(http.StatusOK).Send(w)
}

func (s *Service) refuse(w http.ResponseWriter, r *http.Request, realm string, reason error) {
	if wire.Explain(r, reason); s.cfg.OnRefusal != nil {
		s.cfg.OnRefusal(r, reason)
	}
	w.Header().Set("Www-Authenticate", wire.Challenge(realm))
	wire.Page(http.StatusUnauthorized).Send(w)
}
