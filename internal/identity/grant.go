package identity

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/identity/claims"
	"github.com/objstore/objstore/internal/wire"
)

// Grant is the one way from a request's token to its rights. With a token that
// is no good, it returns an *auth.Refusal and the grant that is left: none under
// tempauth, and an anonymous caller's behind Keystone.
func (s *Service) Grant(r *http.Request) (auth.Grant, error) {
	return s.grant(r, func(c *Credential) error { return c.checkRules(r.Method, r.URL.Path) })
}

// BulkGrant is Grant for a request that Swift splits into many before it looks at the token.
// Access rules bind each of those, and not r, so the caller applies them. Nil means that there are none.
func (s *Service) BulkGrant(r *http.Request) (g auth.Grant, rules func(method, path string) error) {
	g, _ = s.grant(r, func(c *Credential) error { // A stale token's grant allows nothing, and the report says so.
		rules = c.checkRules
		return nil
	})
	return g, rules
}

// grant asks admit about a token whose application credential's access rules bear on r.
func (s *Service) grant(r *http.Request, admit func(*Credential) error) (auth.Grant, error) {
	value := r.Header.Get("X-Storage-Token")
	if values := r.Header["X-Auth-Token"]; len(values) > 0 { // Even an empty one wins.
		value = values[0]
	}
	if s.IsKeystone() {
		id, err := s.identify(r, value, admit)
		return GrantOf(cmp.Or(id, new(claims.Identity)), r.Referer()), err
	}
	t, ours, err := s.open(value, 0)
	if err == nil && t.Credential != nil {
		err = admit(t.Credential)
	}
	switch {
	case !ours:
		return s.tempauth.Grant(r)
	case err != nil:
		return auth.Grant{}, err
	case t.Project == nil || t.Credential != nil:
		return GrantOf(t.Identity, r.Referer()), nil
	}
	return auth.ForUser(*t.User.tempauth, r.Referer()).ViaKeystone(t.Identity, func(text string) { wire.Warn(r, "%s", text) }), nil
}

// identify does the work of Keystone's auth_token filter. It returns nil for an anonymous caller.
func (s *Service) identify(r *http.Request, value string, admit func(*Credential) error) (*claims.Identity, error) {
	if value == "" {
		return nil, nil
	}
	if service := r.Header.Get("X-Service-Token"); service != "" {
		return s.identifyWithService(value, service)
	}
	t, err := s.Validate(value)
	if err != nil {
		return nil, err
	}
	if t.Credential != nil {
		if err := admit(t.Credential); err != nil {
			return nil, err
		}
	}
	return t.Identity, nil
}

// identifyWithService is for a request that a service makes for a user. No access rule binds it,
// and the role "service" lets a long job go on after the user's token has expired.
func (s *Service) identifyWithService(value, serviceValue string) (*claims.Identity, error) {
	service, err := s.Validate(serviceValue)
	if err != nil {
		return nil, fmt.Errorf("X-Service-Token is no good, and spoils the user's token: %w", err)
	}
	var grace time.Duration
	if slices.Contains(service.Identity.Roles, "service") {
		grace = ExpiredWindow
	}
	t, err := s.ValidateLate(value, grace)
	if err != nil {
		return nil, err
	}
	both := *t.Identity
	both.ServiceRoles = service.Identity.Roles
	return &both, nil
}

// Wrap returns the auth filter. It puts a grant in the context of each request that has none yet.
func (s *Service) Wrap(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, ok := auth.FromContext(r.Context()); ok {
			next.ServeHTTP(w, r)
			return
		}
		g, err := s.Grant(r)
		if _, loggedIn := g.User(); s.IsKeystone() && !loggedIn {
			w = s.challenging(w, r, err)
		} else if err != nil {
			target, _ := wire.ParseTarget(r.URL.Path)
			wire.Explain(r, err)
			w.Header().Set("Www-Authenticate", wire.Challenge(target.Account))
			wire.Page(http.StatusUnauthorized).Send(w)
			return
		}
		next.ServeHTTP(w, r.WithContext(auth.NewContext(r.Context(), g)))
	})
}

// challenging returns a writer that adds Keystone's challenge to a 401, and says what was wrong with the token, if anything.
func (s *Service) challenging(w http.ResponseWriter, r *http.Request, badToken error) http.ResponseWriter {
	return wire.Intercept(w, func(status int) bool {
		if status == http.StatusUnauthorized {
			w.Header().Add("Www-Authenticate", s.Challenge(r))
		}
		switch {
		case badToken == nil:
		case status == http.StatusUnauthorized:
			wire.Explain(r, badToken)
		default:
			wire.Warn(r, "the request was served as an anonymous one, because %v", badToken)
		}
		return false
	})
}

// Challenge returns the Www-Authenticate value that leads a client to Keystone.
func (s *Service) Challenge(r *http.Request) string {
	return fmt.Sprintf("Keystone uri=%q", wire.BaseURL(r, s.cfg.PublicURL)+"/v3")
}

// ServeLogin answers Swift's v1 login, which only tempauth has.
func (s *Service) ServeLogin(w http.ResponseWriter, r *http.Request) {
	if s.tempauth != nil {
		s.tempauth.ServeLogin(w, r)
		return
	}
	wire.Explain(r, errors.New("this cluster is behind Keystone, and has no v1 login: log in at /v3, or start objstore with --auth tempauth"))
	wire.Page(http.StatusBadRequest).Send(w)
}

// Password returns the grant of PROJECT:USER, for a protocol that has tokens of its own, or an *auth.Refusal.
func (s *Service) Password(id, key string) (auth.Grant, error) {
	if s.tempauth != nil {
		t, err := s.tempauth.Login(id, key)
		if err != nil {
			return auth.Grant{}, err
		}
		return auth.ForUser(t.User, ""), nil
	}
	for _, u := range s.Directory().Users {
		for _, m := range u.Memberships {
			if m.Project.Name+":"+u.Name == id && u.HasPassword(key) {
				return GrantOf(m.identity, ""), nil
			}
		}
	}
	return auth.Grant{}, auth.Refuse(auth.BadLogin, "no such user, or a wrong key; a user's name has the form PROJECT:USER")
}

// Controls reports whether the holder of g may use the control API: a reseller, or Keystone's own administrator.
func Controls(g auth.Grant) bool {
	id := g.Claims()
	return g.IsReseller() || id != nil && id.ProjectName == "admin" && id.ProjectDomain == DefaultDomain().ID && slices.Contains(id.Roles, "admin")
}

// GrantOf returns what Swift behind Keystone allows id. The referrer is the request's Referer header.
func GrantOf(id *claims.Identity, referrer string) auth.Grant {
	return auth.Anonymous(referrer).ViaKeystone(id, nil)
}
