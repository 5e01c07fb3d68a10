// Package radosgw makes the Swift API look as it does behind Ceph's radosgw:
// where it lives, how one logs in, and how links and forms are signed and refused.
//
// A gateway stands in front of the whole Swift chain. It turns each path under
// /swift/v1 into Swift's, and the paths in the answer back again. A good link
// goes on as an [auth.Grant] with no query, so Swift's own filter never sees one.
package radosgw

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/objstore/objstore/internal/api/swift"
	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/internal/identity"
	"github.com/objstore/objstore/internal/signing"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
)

// Prefix returns what starts each of Swift's paths but the login's.
func (Layout) Prefix() string { return Prefix }

// Adjust gives a cluster the defaults in which radosgw differs from Swift.
func (Layout) Adjust(c *cluster.Cluster) {
	digests := cluster.AllowDigests(Digests())
	c.TempURL.Digests, c.FormPost, c.TempURL.OutgoingRemoveHeaders = digests, &digests, []string{}
}

// gateway serves the paths under [Root]. It is safe for concurrent use.
type gateway struct {
	Layout
	swift     swift.Endpoints
	store     *store.Store
	users     *identity.Service
	names     *names // nil if the account is in the URL
	publicURL string
}

// Adapt puts radosgw in front of Swift's endpoints. Unless the account is in the
// URL, it makes the store's container names unique.
func (l Layout) Adapt(e swift.Endpoints, st *store.Store, users *identity.Service, publicURL string) (_ swift.Endpoints, err error) {
	g := &gateway{Layout: l, swift: e, store: st, users: users, publicURL: publicURL}
	if !l.AccountInURL {
		if g.names, err = requireUniqueNames(st); err != nil {
			return e, fmt.Errorf("finding the containers' owners: %w", err)
		}
	}
	e.Storage, e.Login, e.Elsewhere = g, http.HandlerFunc(g.serveLogin), http.HandlerFunc(serveOutside)
	return e, nil
}

func (g *gateway) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	at := g.locate(r.URL.Path)
	edited := wire.Intercept(w, func(status int) bool {
		if status != http.StatusSeeOther { // A form's redirect is its author's own.
			g.relocate(w.Header())
		}
		return false
	})
	switch missing := missingParameter(wire.Query(r.URL.RawQuery)); {
	case !g.triesLink(r):
		g.servePlain(edited, r, at)
	case missing != "":
		g.serveHalfLink(edited, r, at, missing)
	default:
		g.serveLink(edited, r, at)
	}
	edited.WriteHeader(http.StatusOK) // as net/http does for a handler that wrote nothing
}

// servePlain serves a request that goes by a token, an ACL or a form.
func (g *gateway) servePlain(w http.ResponseWriter, r *http.Request, at address) {
	if !g.AccountInURL {
		var err error
		if r, at.Account, err = g.findAccounts(r, at); err != nil {
			g.fail(w, r, err)
			return
		}
	}
	g.swift.Storage.ServeHTTP(w, at.request(r.Context(), r))
}

// triesLink reports whether r has a part of a link, and is of a kind that a link may allow.
func (g *gateway) triesLink(r *http.Request) bool {
	q := wire.Query(r.URL.RawQuery)
	return (q.Has(signing.SignatureParam) || q.Has(signing.ExpiresParam)) && r.Method != http.MethodOptions && !swift.IsBulk(g.swift.Cluster, r)
}

// relocate turns the paths in an answer into the ones that clients use.
func (g *gateway) relocate(h http.Header) {
	for _, name := range [...]string{"Location", "Content-Location"} {
		if path := h.Get(name); strings.HasPrefix(path, version+"/") {
			h.Set(name, g.outward(path))
		}
	}
}

// serveOutside answers a path that Swift serves and radosgw does not.
func serveOutside(w http.ResponseWriter, r *http.Request) {
	wire.Explain(r, fmt.Errorf("radosgw has no such path: its API is at %s, and its capabilities at %s/info", Root, Prefix))
	send(w, http.StatusNotFound, noSuchBucket)
}

// radosgw's codes, each of which is the whole body of an answer.
const (
	accessDenied    = "AccessDenied"
	invalidArgument = "InvalidArgument"
	noSuchBucket    = "NoSuchBucket"
	noSuchKey       = "NoSuchKey"
)

// fail answers a request whose container could not be found.
func (g *gateway) fail(w http.ResponseWriter, r *http.Request, err error) {
	wire.Explain(r, err)
	if isUnowned(err) {
		send(w, http.StatusNotFound, noSuchBucket)
		return
	}
	wire.Page(http.StatusServiceUnavailable).Send(w)
}

func isUnowned(err error) bool {
	return errors.Is(err, store.ErrNoContainer) || errors.Is(err, errNameShared)
}

// send writes one of radosgw's own answers, which have no challenge even with a 401.
func send(w http.ResponseWriter, status int, body string) {
	w.Header().Del("Www-Authenticate")
	w.Header().Del("Content-Encoding") // The answer may replace a web site's error page.
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.WriteHeader(status)
	_, _ = io.WriteString(w, body) // The client is gone if this fails.
}
