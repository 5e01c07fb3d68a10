// Package swift serves the Swift v1 API over the store.
//
// A handler reads one request into the store's typed arguments, and turns the
// result into a reply. A reply is a value that has not been sent yet, so CORS,
// static web and copying build on other handlers' replies without faking HTTP
// requests. Every error becomes a status in failure.go.
package swift

import (
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
)

// API serves /v1 with the rights of the [auth.Grant] in each request's context.
// Any other path gets the answer that Swift's proxy gives it.
type API struct {
	Store *store.Store
	// PublicURL starts the address in a redirect. If it is empty, the request's own scheme and host do.
	PublicURL string
	// Lag returns how old an object must be to show in a request's listing.
	Lag func(*http.Request) time.Duration

	missing []feature
}

// NewAPI returns the API of the store's cluster.
func NewAPI(st *store.Store, publicURL string, lag func(*http.Request) time.Duration) *API {
	return &API{Store: st, PublicURL: publicURL, Lag: lag, missing: missingFeatures(st.Cluster())}
}

// call is one request. A feature that needs another handler's reply calls it on an edited copy.
type call struct {
	api     *API
	request *http.Request
	grant   auth.Grant
	store   store.Handle
	cluster *cluster.Cluster
	rules   func(method, path string) error // for the parts of a bulk request

	method string
	path   store.Path
	query  wire.Query
	header http.Header
}

func (a *API) ServeHTTP(w http.ResponseWriter, r *http.Request) { a.serve(w, r, nil) }

// ServeBulk serves a request for which [IsBulk] holds. Unless rules is nil, it can refuse each request that r stands for.
func (a *API) ServeBulk(w http.ResponseWriter, r *http.Request, rules func(method, path string) error) {
	a.serve(w, r, rules)
}

func (a *API) serve(w http.ResponseWriter, r *http.Request, rules func(method, path string) error) {
	grant, _ := auth.FromContext(r.Context())
	if user, ok := grant.User(); ok {
		wire.NotesOf(r).User = user.ID()
	}
	target, ok := wire.ParseTarget(r.URL.Path)
	c := &call{
		api: a, request: r, grant: grant, store: a.Store.As(grant).For(r.Context()), cluster: a.Store.Cluster(), rules: rules,
		method: r.Method, query: wire.Query(r.URL.RawQuery), header: r.Header,
		path: store.Path{Account: target.Account, Container: target.Container, Object: target.Object},
	}
	switch {
	case !store.ValidText(r.URL.Path):
		c.send(w, c.fail(store.ErrBadName))
	case !ok:
		c.send(w, c.fail(wire.Page(http.StatusNotFound)))
	case target.Account == "":
		c.send(w, c.fail(wire.Message(http.StatusPreconditionFailed, "Bad URL")))
	case !target.KnownVersion():
		c.send(w, c.fail(wire.Page(http.StatusBadRequest)))
	default:
		c.send(w, c.route())
	}
}

func (c *call) route() *reply {
	c.ignoreMissing()
	if wire.True(c.header.Get(openExpired)) && c.path.Object != "" && c.method != http.MethodPut && c.method != http.MethodDelete {
		c.store = c.store.OpeningExpired()
	}
	switch {
	case isBulkDelete(c.method, c.query):
		return c.bulkDelete()
	case isExtraction(c.method, c.query):
		return c.extractArchive()
	case c.method == http.MethodOptions:
		return c.options()
	case c.path.Container == "":
		return c.routeAccount()
	case c.path.Object == "":
		return c.withCORS((*call).routeContainer)
	}
	return c.withCORS((*call).routeObject)
}

func (c *call) routeAccount() *reply {
	if !c.cluster.AllowAccountManagement && (c.method == http.MethodPut || c.method == http.MethodDelete) {
		r := c.methodNotAllowed()
		r.reason = errors.New("this cluster has allow_account_management off, so nobody can create or delete an account")
		return r
	}
	switch c.method {
	case http.MethodGet, http.MethodHead:
		return c.getAccount()
	case http.MethodPut:
		return c.putAccount()
	case http.MethodPost:
		return c.postAccount()
	case http.MethodDelete:
		return c.deleteAccount()
	}
	return c.methodNotAllowed()
}

func (c *call) routeContainer() *reply {
	switch c.method {
	case http.MethodGet, http.MethodHead:
		if c.wantsWeb() {
			return c.getWebRoot()
		}
		return c.getContainer()
	case http.MethodPut:
		return c.putContainer()
	case http.MethodPost:
		return c.postContainer()
	case http.MethodDelete:
		return c.deleteContainer()
	}
	return c.methodNotAllowed()
}

func (c *call) routeObject() *reply {
	switch c.method {
	case http.MethodGet, http.MethodHead:
		if c.wantsWeb() {
			return c.getWebObject()
		}
		return c.getObject()
	case http.MethodPut:
		if c.header.Get("X-Copy-From") != "" {
			return c.copyFrom()
		}
		return c.putObject(requestPayload(c.request))
	case methodCopy:
		return c.copyTo()
	case http.MethodPost:
		return c.postObject()
	case http.MethodDelete:
		return c.deleteObject()
	}
	return c.methodNotAllowed()
}

const methodCopy = "COPY"

// methods are those that accounts, containers and objects all take.
func methods() []string {
	return []string{http.MethodGet, http.MethodHead, http.MethodPut, http.MethodPost, http.MethodDelete, http.MethodOptions}
}

// methods returns those that the call's account, container or object takes.
func (c *call) methods() []string {
	if c.path.Container == "" && !c.cluster.AllowAccountManagement {
		return []string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodOptions}
	}
	return methods()
}

func (c *call) methodNotAllowed() *reply {
	return c.fail(wire.Page(http.StatusMethodNotAllowed)).set("Allow", strings.Join(c.methods(), ", "))
}

// lookup returns a request header, and whether it was sent at all: an empty value often means "remove".
func (c *call) lookup(name string) (value string, ok bool) {
	if values := c.header[name]; len(values) > 0 {
		return values[0], true
	}
	return "", false
}

func (c *call) has(name string) bool { return len(c.header[name]) > 0 }
