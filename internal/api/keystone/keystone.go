// Package keystone serves the part of OpenStack Keystone's API that Swift's
// clients use: logging in, tokens, look-ups and application credentials.
//
// Where tempauth's users stand behind it, it is more lenient than Keystone, and
// also speaks version 2.0. Nothing but an application credential can be created.
package keystone

import (
	"cmp"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/objstore/objstore/internal/identity"
	"github.com/objstore/objstore/internal/wire"
)

// Config sets up the routes.
type Config struct {
	Users *identity.Service
	// PublicURL starts every URL in an answer. If it is empty, the request's
	// own scheme and host do.
	PublicURL string
	// StoragePath returns the escaped path of an account's storage URL.
	StoragePath func(account string) string
	// Regions are those of the catalog. There is at least one.
	Regions []string
	// Now is the clock of Users.
	Now func() time.Time
}

// Routes serves /v3, /v2.0 and everything under them, and version discovery at
// the root. A request for the root that is not for discovery goes to root.
func Routes(cfg Config, root http.Handler) wire.Routes {
	h := &handler{cfg}
	discover := func(w http.ResponseWriter, r *http.Request) {
		accept := r.Header.Get("Accept")
		if strings.Contains(accept, "json") || cfg.Users.IsKeystone() && !strings.Contains(accept, "text/html") {
			h.ServeHTTP(w, r)
		} else {
			root.ServeHTTP(w, r)
		}
	}
	return wire.Routes{wire.Under("/v3", h), wire.Under("/v2.0", h), wire.At("/", http.HandlerFunc(discover))}
}

type handler struct{ Config }

// call is one request.
type call struct {
	*handler
	w http.ResponseWriter
	r *http.Request
	// directory is the one at the request's start, and ids are the parts of the path that its route leaves open.
	directory *identity.Directory
	ids       []string
	// caller is the request's own token, unless the endpoint is open to all.
	caller identity.Token
}

type endpoint struct {
	// route is a method and a path, in which "*" is one segment. GET serves HEAD too.
	route string
	serve func(*call) *failure
	open  bool
}

var endpoints = []endpoint{
	{"GET ", (*call).listVersions, true},
	{"GET /v3", (*call).describeV3, true},
	{"POST /v3/auth/tokens", (*call).loginV3, true},
	{"GET /v3/auth/tokens", (*call).validateV3, false},
	{"DELETE /v3/auth/tokens", (*call).revoke, false},
	{"GET /v3/auth/catalog", (*call).listCatalog, false},
	{"GET /v3/auth/projects", (*call).listOwnProjects, false},
	{"GET /v3/auth/domains", none("domains"), false},
	{"GET /v3/auth/system", none("system"), false},
	{"GET /v3/regions", (*call).listRegions, false},
	{"GET /v3/regions/*", (*call).getRegion, false},
	{"GET /v3/domains", (*call).listDomains, false},
	{"GET /v3/domains/*", (*call).getDomain, false},
	{"GET /v3/projects", (*call).listProjects, false},
	{"GET /v3/projects/*", (*call).getProject, false},
	{"GET /v3/roles", (*call).listRoles, false},
	{"GET /v3/roles/*", (*call).getRole, false},
	{"GET /v3/role_assignments", (*call).listAssignments, false},
	{"GET /v3/services", (*call).listServices, false},
	{"GET /v3/services/*", (*call).getService, false},
	{"GET /v3/endpoints", (*call).listEndpoints, false},
	{"GET /v3/users", (*call).listUsers, false},
	{"GET /v3/users/*", ofUser("get_user", (*call).getUser), false},
	{"GET /v3/users/*/projects", ofUser("list_user_projects", (*call).listProjectsOf), false},
	{"GET /v3/users/*/groups", ofUser("list_groups_for_user", noneOf("groups")), false},
	{"GET /v3/users/*/credentials/OS-EC2", ofUser("ec2_list_credentials", noneOf("credentials")), false},
	{"GET /v3/users/*/access_rules", ofUser("list_access_rules", (*call).listAccessRules), false},
	{"GET /v3/users/*/application_credentials", ofUser("list_application_credentials", (*call).listCredentials), false},
	{"POST /v3/users/*/application_credentials", (*call).addCredential, false},
	{"GET /v3/users/*/application_credentials/*", ofUser("get_application_credential", (*call).getCredential), false},
	{"DELETE /v3/users/*/application_credentials/*", ofUser("delete_application_credential", (*call).deleteCredential), false},
	{"GET /v2.0", (*call).describeV2, true},
	{"POST /v2.0/tokens", (*call).loginV2, true},
	{"GET /v2.0/tokens/*", (*call).validateV2, false},
	{"GET /v2.0/tenants", (*call).listTenants, false},
}

// match returns the segments of path that stand where pattern has stars.
func match(pattern, path string) (ids []string, ok bool) {
	if strings.Count(pattern, "/") != strings.Count(path, "/") {
		return nil, false
	}
	segments := strings.Split(path, "/")
	for i, want := range strings.Split(pattern, "/") {
		if want == "*" {
			ids = append(ids, segments[i])
		} else if want != segments[i] {
			return nil, false
		}
	}
	return ids, true
}

func (h *handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Add("Vary", "X-Auth-Token")
	if h.Users.IsKeystone() {
		w.Header()["X-Openstack-Request-Id"] = []string{"req-" + uuid.NewString()}
		if admitBrowser(w, r) {
			return
		}
	}
	c := &call{handler: h, w: w, r: r, directory: h.Users.Directory()}
	if f := c.serve(); f != nil {
		c.fail(f)
	}
}

// admitBrowser lets a page from any origin log in, and reports whether r was only the preflight.
func admitBrowser(w http.ResponseWriter, r *http.Request) bool {
	h, origin := w.Header(), r.Header.Get("Origin")
	if h.Add("Vary", "Origin"); origin != "" {
		h.Set("Access-Control-Allow-Origin", origin)
		h.Set("Access-Control-Expose-Headers", "X-Auth-Token, X-Openstack-Request-Id, X-Subject-Token")
	}
	if r.Method == http.MethodOptions && origin != "" {
		h.Set("Access-Control-Allow-Methods", "GET, HEAD, POST, DELETE")
		h.Set("Access-Control-Allow-Headers", r.Header.Get("Access-Control-Request-Headers"))
	}
	return r.Method == http.MethodOptions
}

func (c *call) serve() (f *failure) {
	path := strings.TrimSuffix(c.r.URL.Path, "/")
	if c.Users.IsKeystone() && strings.HasPrefix(path, "/v2.0") {
		return plain(http.StatusNotFound, "The resource could not be found. Keystone has dropped version 2.0: log in at /v3.")
	}
	var allowed []string
	for _, e := range endpoints {
		method, pattern, _ := strings.Cut(e.route, " ")
		ids, ok := match(pattern, path)
		if !ok {
			continue
		}
		methods := []string{method}
		if method == http.MethodGet {
			methods = append(methods, http.MethodHead)
		}
		if !slices.Contains(methods, c.r.Method) {
			allowed = append(allowed, methods...)
			continue
		}
		if c.ids = ids; !e.open {
			if f := c.authenticate(); f != nil {
				return f
			}
		}
		return e.serve(c)
	}
	return c.refuseRoute(path, allowed)
}

// refuseRoute answers a request that no endpoint has. Other methods may be allowed at its path.
func (c *call) refuseRoute(path string, allowed []string) *failure {
	first, _, _ := strings.Cut(strings.TrimPrefix(path, "/v3/"), "/")
	const leftOut = "objstore has no admin API, trusts or federation. Declare users and projects with --user, or in the set-up file."
	managed := []string{"users", "projects", "domains", "roles", "groups", "regions", "services", "endpoints", "credentials", "system", "OS-TRUST", "OS-FEDERATION", "OS-OAUTH1"}
	switch {
	case c.Users.IsKeystone() && slices.Contains(managed, first):
		return cmp.Or(c.authenticate(), plain(http.StatusForbidden, "You are not authorized to perform the requested action: "+leftOut))
	case allowed == nil:
		return plain(http.StatusNotFound, "The resource could not be found. "+leftOut)
	}
	c.w.Header().Set("Allow", strings.Join(slices.Sorted(slices.Values(allowed)), ", "))
	return plain(http.StatusMethodNotAllowed, "The method is not allowed for the requested URL.")
}

func (c *call) baseURL() string { return wire.BaseURL(c.r, c.PublicURL) }

func (c *call) query() wire.Query { return wire.Query(c.r.URL.RawQuery) }

// id returns the id of a role, a service or an endpoint. Beside tempauth, that is its name.
func (c *call) id(kind string, names ...string) string {
	if c.Users.IsKeystone() {
		return identity.ID(kind, names...)
	}
	return strings.Join(names, "-")
}
