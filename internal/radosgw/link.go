package radosgw

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/linkrules"
	"github.com/objstore/objstore/internal/pytext"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
)

// serveLink serves a request that has both parts of a link. Its token counts for nothing.
func (g *Gateway) serveLink(w http.ResponseWriter, r *http.Request, at address) {
	var err error
	if at.Account, err = g.signer(at); err == nil {
		err = g.verify(r, at)
	}
	if err != nil {
		g.refuseLink(w, r, err)
		return
	}
	if _, err := linkrules.CheckPointers(r); err != nil {
		g.cfg.OnRefusal(r, err)
		send(w, http.StatusBadRequest, invalidArgument)
		return
	}
	// A link allows its method and no more, so Swift sees none of its query.
	narrowed := at.request(auth.NewContext(r.Context(), auth.ForAccount(at.Account)), r)
	narrowed.URL.RawQuery, narrowed.Header = "", g.incoming.Without(r.Header)
	g.cfg.Swift.ServeHTTP(wire.Intercept(w, func(status int) bool { return g.finishLink(w, r, at, status) }), narrowed)
}

// signer returns the account whose keys sign for an object, in a container that exists.
func (g *Gateway) signer(at address) (string, error) {
	switch {
	case at.Object == "":
		return "", g.cfg.notAnObject()
	case !g.cfg.AccountInURL:
		return g.owner(at.Container, nobody)
	}
	err := g.cfg.Store.As(auth.ForAccount(at.Account)).Authorize(at.Path, auth.Read)
	if errors.Is(err, store.ErrNoContainer) {
		err = fmt.Errorf("%w as %q in account %q", err, at.Container, at.Account)
	}
	return at.Account, err
}

func (g *Gateway) verify(r *http.Request, at address) error {
	keys, err := g.cfg.Store.Keys(r.Context(), at.Account, at.Container)
	if err != nil {
		return err
	}
	v := g.verifier
	v.account = at.Account
	return v.Verify(r, keys)
}

func (g *Gateway) refuseLink(w http.ResponseWriter, r *http.Request, err error) {
	if isUnowned(err) || errors.Is(err, store.ErrBadName) {
		err = auth.Refuse(auth.NoKey, "%v", err)
	}
	g.cfg.OnRefusal(r, err)
	switch refusal := new(auth.Refusal); {
	case !errors.As(err, &refusal):
		wire.Page(http.StatusServiceUnavailable).Send(w)
	case refusal.Cause == auth.Expired:
		send(w, http.StatusUnauthorized, accessDenied)
	default:
		send(w, http.StatusForbidden, accessDenied)
	}
}

// finishLink edits Swift's header, and reports whether it sent another answer instead.
func (g *Gateway) finishLink(w http.ResponseWriter, r *http.Request, at address, status int) (replaced bool) {
	h := w.Header()
	g.outgoing.RemoveFrom(h)
	switch {
	case status == http.StatusNotFound:
		send(w, status, noSuchKey)
		return true
	case linkrules.IsRead(r) && wire.Success(status):
		h.Set("Content-Disposition", disposition(wire.Query(r.URL.RawQuery), h.Get("Content-Disposition"), at.Object))
	}
	return false
}

// disposition puts the URL's wishes first, then what is stored with the object, then the object's whole name.
func disposition(q wire.Query, stored, name string) string {
	switch filename := q.Get(linkrules.Filename); {
	case q.Has(linkrules.Inline):
		return "inline"
	case filename != "":
		name = filename
	case stored != "":
		return stored
	}
	return `attachment; filename="` + pytext.QuoteExcept(name, "!$'()*|") + `"`
}

// serveHalfLink serves a request that has one part of a link. radosgw passes over
// that part, so a token or an ACL may yet let the request in.
func (g *Gateway) serveHalfLink(w http.ResponseWriter, r *http.Request, at address, missing string) {
	plain := r.Clone(r.Context())
	plain.URL.RawQuery = strings.Join(slices.DeleteFunc(strings.Split(r.URL.RawQuery, "&"), func(pair string) bool {
		return wire.Query(pair).Has(linkrules.Signature) || wire.Query(pair).Has(linkrules.Expires)
	}), "&")
	g.servePlain(wire.Intercept(w, func(status int) bool {
		if status != http.StatusUnauthorized {
			return false
		}
		g.cfg.OnRefusal(r, linkrules.Incomplete(r, missing))
		send(w, status, accessDenied)
		return true
	}), plain, at)
}
