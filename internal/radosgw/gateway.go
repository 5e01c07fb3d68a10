// Package radosgw makes the Swift API look as it does behind Ceph's radosgw:
// where it lives, how one logs in, and how links and forms are signed and refused.
//
// A [Gateway] stands in front of the whole Swift chain. It turns each path under
// /swift/v1 into Swift's, and the paths in the answer back again. A good link
// goes on as an [auth.Grant] with no query, so Swift's own filter never sees one.
package radosgw

import (
	"crypto"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/linkrules"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/swiftapi"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/tempurl"
)

// Config sets up a [Gateway]. Every field but Layout and PublicURL must be set.
type Config struct {
	Layout
	// Swift serves /v1, with its filters.
	Swift http.Handler
	Store *store.Store
	Users *auth.Service
	// PublicURL is the one that Users has.
	PublicURL string
	// Links are the options of Swift's filter, with their defaults filled in.
	Links   tempurl.Options
	Digests []crypto.Hash
	Now     func() time.Time
	// OnRefusal is told why a request failed, before the answer is written.
	OnRefusal func(*http.Request, error)
}

// Gateway serves the paths under [Root]. It is safe for concurrent use.
type Gateway struct {
	cfg                Config
	verifier           Verifier
	incoming, outgoing linkrules.HeaderRule
}

// New returns a gateway. Unless the account is in the URL, it makes the store's container names unique.
func New(cfg Config) (*Gateway, error) {
	if !cfg.AccountInURL {
		if err := cfg.Store.RequireUniqueNames(); err != nil {
			return nil, fmt.Errorf("finding the containers' owners: %w", err)
		}
	}
	return &Gateway{
		cfg:      cfg,
		verifier: Verifier{Layout: cfg.Layout, Methods: cfg.Links.Methods, Digests: cfg.Digests, Now: cfg.Now},
		incoming: linkrules.HeaderRule{Remove: cfg.Links.IncomingRemoveHeaders, Allow: cfg.Links.IncomingAllowHeaders},
		outgoing: linkrules.HeaderRule{Remove: cfg.Links.OutgoingRemoveHeaders, Allow: cfg.Links.OutgoingAllowHeaders},
	}, nil
}

func (g *Gateway) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	at := g.cfg.locate(r.URL.Path)
	edited := wire.Intercept(w, func(status int) bool {
		if status != http.StatusSeeOther { // A form's redirect is its author's own.
			g.relocate(w.Header())
		}
		return false
	})
	switch missing := missingParameter(wire.Query(r.URL.RawQuery)); {
	case !triesLink(r):
		g.servePlain(edited, r, at)
	case missing != "":
		g.serveHalfLink(edited, r, at, missing)
	default:
		g.serveLink(edited, r, at)
	}
	edited.WriteHeader(http.StatusOK) // as net/http does for a handler that wrote nothing
}

// servePlain serves a request that goes by a token, an ACL or a form.
func (g *Gateway) servePlain(w http.ResponseWriter, r *http.Request, at address) {
	if !g.cfg.AccountInURL {
		var err error
		if r, at.Account, err = g.findAccounts(r, at); err != nil {
			g.fail(w, r, err)
			return
		}
	}
	ctx := r.Context()
	if r.Method == http.MethodPost {
		ctx = g.withFormRules(r, at)
	}
	g.cfg.Swift.ServeHTTP(w, at.request(ctx, r))
}

// triesLink reports whether r has a part of a link, and is of a kind that a link may allow.
func triesLink(r *http.Request) bool {
	q := wire.Query(r.URL.RawQuery)
	return (q.Has(linkrules.Signature) || q.Has(linkrules.Expires)) && r.Method != http.MethodOptions && !swiftapi.IsBulk(r)
}

// relocate turns the paths in an answer into the ones that clients use.
func (g *Gateway) relocate(h http.Header) {
	for _, name := range [...]string{"Location", "Content-Location"} {
		if path := h.Get(name); strings.HasPrefix(path, version+"/") {
			h.Set(name, g.cfg.outward(path))
		}
	}
}

// ServeOutside answers a path that Swift serves and radosgw does not.
func (g *Gateway) ServeOutside(w http.ResponseWriter, r *http.Request) {
	g.cfg.OnRefusal(r, fmt.Errorf("radosgw has no such path: its API is at %s, and its capabilities at %s/info", Root, Prefix))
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
func (g *Gateway) fail(w http.ResponseWriter, r *http.Request, err error) {
	g.cfg.OnRefusal(r, err)
	if isUnowned(err) {
		send(w, http.StatusNotFound, noSuchBucket)
		return
	}
	wire.Page(http.StatusServiceUnavailable).Send(w)
}

func isUnowned(err error) bool {
	return errors.Is(err, store.ErrNoContainer) || errors.Is(err, store.ErrNameShared)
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
