// Package keystone lets clients log in as they would to OpenStack Keystone.
//
// The users are those of an auth.Service, and the token is that service's own,
// so the storage API takes it as it is. An account is a project, whose name and
// id are both the account's name. A user's id is ACCOUNT:USER. All of them are
// in the domain "Default". Nothing can be created, changed or revoked.
package keystone

import (
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/wire"
)

// Config sets up the handler.
type Config struct {
	Users *auth.Service
	// PublicURL starts every URL in an answer. If it is empty, the request's
	// own scheme and host do.
	PublicURL string
	// StoragePath returns the escaped path of an account's storage URL.
	StoragePath func(account string) string
	// Now is the clock of Users.
	Now func() time.Time
}

// v2TokenPath is followed by a token, which the log must not show.
const v2TokenPath = "/v2.0/tokens/"

// Routes serves /v3, /v2.0 and everything under them.
func Routes(cfg Config) wire.Routes {
	h := &handler{cfg}
	return wire.Routes{wire.Under("/v3", h), wire.Under("/v2.0", h)}
}

type handler struct{ Config }

// methods are the endpoints at one path. The one for GET serves HEAD too.
type methods map[string]func(http.ResponseWriter, *http.Request) *failure

func (h *handler) route(path string) methods {
	switch path = strings.TrimSuffix(path, "/"); path {
	case "/v3":
		return methods{http.MethodGet: h.describeV3}
	case "/v3/auth/tokens":
		return methods{http.MethodPost: h.loginV3, http.MethodGet: h.validateV3}
	case "/v3/auth/catalog":
		return methods{http.MethodGet: h.listCatalog}
	case "/v3/auth/projects":
		return methods{http.MethodGet: h.listProjects}
	case "/v2.0":
		return methods{http.MethodGet: h.describeV2}
	case "/v2.0/tokens":
		return methods{http.MethodPost: h.loginV2}
	case "/v2.0/tenants":
		return methods{http.MethodGet: h.listTenants}
	}
	if token, ok := strings.CutPrefix(path, v2TokenPath); ok && !strings.Contains(token, "/") {
		return methods{http.MethodGet: h.validateV2}
	}
	return nil
}

func (h *handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Add("Vary", "X-Auth-Token")
	if f := h.serve(w, r); f != nil {
		h.fail(w, r, f)
	}
}

func (h *handler) serve(w http.ResponseWriter, r *http.Request) *failure {
	endpoints := h.route(r.URL.Path)
	if endpoints == nil {
		return plain(http.StatusNotFound, "The resource could not be found. This server offers only Keystone's login.")
	}
	if get := endpoints[http.MethodGet]; get != nil {
		endpoints[http.MethodHead] = get
	}
	endpoint := endpoints[r.Method]
	if endpoint == nil {
		w.Header().Set("Allow", strings.Join(slices.Sorted(maps.Keys(endpoints)), ", "))
		return plain(http.StatusMethodNotAllowed, "The method is not allowed for the requested URL.")
	}
	return endpoint(w, r)
}

func (h *handler) baseURL(r *http.Request) string { return wire.BaseURL(r, h.PublicURL) }
