package tempurl

import (
	"context"
	"crypto"
	"errors"
	"net/http"
	"net/url"
	"path"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/internal/signing"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// Options are the settings of Swift's tempurl filter. A nil list means Swift's
// default; an empty one means none.
//
// A header name may end in "*" to match a prefix, case is ignored, and "_" is
// the same as "-". A header is removed if a Remove list matches it and the Allow
// list beside it does not.
type Options struct {
	Methods               []string `json:"methods"`
	IncomingRemoveHeaders []string `json:"incoming_remove_headers"`
	IncomingAllowHeaders  []string `json:"incoming_allow_headers"`
	OutgoingRemoveHeaders []string `json:"outgoing_remove_headers"`
	OutgoingAllowHeaders  []string `json:"outgoing_allow_headers"`
}

// Config sets up a [Filter]. The zero value gives Swift's defaults.
type Config struct {
	Options
	// Digests are the digests that links may use. Empty means SHA-1, SHA-256 and SHA-512.
	Digests []crypto.Hash
	// Version, such as "2.13.1", is the release of Swift to stand in for. Links
	// cannot use what came after it, which makes SHA-1 the only default digest
	// before 2.17. Empty means the latest.
	Version string
	// Now is the clock. Nil means time.Now.
	Now func() time.Time
	// OnRefusal, if set, is told why a link was not served, before the answer is
	// written. The error is an *auth.Refusal unless the key source failed.
	OnRefusal func(*http.Request, error)
}

// Filter verifies links. It is safe for concurrent use.
type Filter struct {
	keys auth.KeySource
	cfg  Config

	release            signing.Release
	parser             signing.Parser
	incoming, outgoing signing.HeaderRule
}

// NewFilter returns a filter that checks signatures against keys.
func NewFilter(keys auth.KeySource, cfg Config) (*Filter, error) {
	release := signing.ReleaseOf(cluster.Version(cfg.Version))
	parser, err := signing.NewParser(cfg.Digests, release.LinkDigests)
	if err != nil {
		return nil, err
	}
	if cfg.Now == nil {
		cfg.Now = time.Now
	}
	settings, err := signing.LinkSettings(cfg.Options).Over(signing.DefaultLinkSettings())
	if err != nil {
		return nil, err
	}
	cfg.Options = Options(settings)
	return &Filter{keys: keys, cfg: cfg, release: release, parser: parser, incoming: settings.Incoming(), outgoing: settings.Outgoing()}, nil
}

// Options returns the options in force, with defaults filled in. The lists must not be changed.
func (f *Filter) Options() Options { return f.cfg.Options }

// Wrap returns a handler that passes requests without a link to next untouched,
// answers a bad link with 401, and passes a good one on with its grant.
//
// A link allows its method and no more, so next sees neither the request's other
// query parameters nor headers that would make a write read another object.
func (f *Filter) Wrap(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		p := readParams(wire.Query(r.URL.RawQuery))
		if r.Method == http.MethodOptions || !p.hasSignature && !p.hasExpires {
			next.ServeHTTP(w, r)
			return
		}
		u, err := f.verify(r, p)
		if err != nil {
			f.refuse(w, r, err)
			return
		}
		if name, err := signing.CheckPointers(r); err != nil {
			f.report(r, err)
			wire.Message(http.StatusBadRequest, "The header '"+name+"' is not allowed in this tempurl").Send(w)
			return
		}
		edited := wire.Intercept(w, func(status int) bool { return f.finish(w, r, u, status) })
		next.ServeHTTP(edited, f.narrow(r, u))
		edited.WriteHeader(http.StatusOK) // as net/http does for a handler that wrote nothing
	})
}

// narrow returns the request that the handler sees.
func (f *Filter) narrow(r *http.Request, u *use) *http.Request {
	r = r.WithContext(context.WithValue(auth.NewContext(r.Context(), u.grant), useKey{}, u))
	url := *r.URL
	url.RawQuery = ""
	r.URL = &url
	r.Header = f.incoming.Strip(r)
	return r
}

// finish edits the response's header, and reports whether it sent another response instead.
func (f *Filter) finish(w http.ResponseWriter, r *http.Request, u *use, status int) (replaced bool) {
	h := w.Header()
	f.outgoing.RemoveFrom(h)
	if !signing.IsRead(r) || !wire.Success(status) {
		return false
	}
	if u.target.Object == "" && !u.listing {
		keepOnlyIDs(h)
		f.refuse(w, r, auth.Refuse(auth.Malformed, "a link to a container works only for the listing page of a static web site"))
		return true
	}
	h.Set("Content-Disposition", u.disposition(h.Get("Content-Disposition")))
	h.Set("Expires", wire.Date(u.expiry))
	return false
}

func (f *Filter) refuse(w http.ResponseWriter, r *http.Request, err error) {
	f.report(r, err)
	if refusal := new(auth.Refusal); !errors.As(err, &refusal) {
		wire.Page(http.StatusServiceUnavailable).Send(w)
		return
	}
	body := "401 Unauthorized: Temp URL invalid\n"
	if r.Method == http.MethodHead {
		body = "" // Swift gives a length of 0.
	}
	wire.Message(http.StatusUnauthorized, body).Send(w)
}

func (f *Filter) report(r *http.Request, err error) {
	if wire.Explain(r, err); f.cfg.OnRefusal != nil {
		f.cfg.OnRefusal(r, err)
	}
}

type useKey struct{}

// AllowListing tells the filter that the response to the request behind ctx is
// a page listing objects. The filter then shows it inline, and lets it through
// at a container's root, where it refuses all else.
//
// If the request came by a prefix link, AllowListing returns that prefix, and
// the query that makes the page's own links work.
func AllowListing(ctx context.Context) (prefix, query string) {
	u, ok := ctx.Value(useKey{}).(*use)
	if !ok {
		return "", ""
	}
	u.listing = true
	if !u.hasPrefix {
		return "", ""
	}
	// Swift escapes the colons of a date here, but not the one in a signature.
	q := wire.Query("").With(signing.PrefixParam, u.prefix) + wire.Query("&"+signing.ExpiresParam+"="+url.QueryEscape(u.expires))
	q = q.With(signing.SignatureParam, u.signature)
	if u.ipRange != "" {
		q = q.With(signing.IPRangeParam, u.ipRange)
	}
	if u.inline {
		q += "&" + signing.InlineParam
	}
	return u.prefix, string(q)
}

// keepOnlyIDs clears what a withdrawn response had put in h.
func keepOnlyIDs(h http.Header) {
	signing.HeaderRule{Remove: []string{"*"}, Allow: []string{"x-trans-id", "x-openstack-request-id"}}.RemoveFrom(h)
}

// disposition returns the Content-Disposition of a download. The URL's wishes
// come first, then the one stored with the object, then the object's base name.
func (u *use) disposition(stored string) string {
	switch inline := u.inline || u.listing; {
	case inline && u.filename == "":
		return "inline"
	case inline:
		return named("inline", u.filename)
	case u.filename != "":
		return named("attachment", u.filename)
	case stored != "":
		return stored
	}
	return named("attachment", path.Base(u.target.Object))
}

func named(kind, filename string) string {
	return kind + `; filename="` + pytext.QuoteExcept(filename, " /") + `"; filename*=UTF-8''` + pytext.Quote(filename)
}
