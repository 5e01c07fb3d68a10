package radosgw

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/signing"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// serveLink serves a request that has both parts of a link. Its token counts for nothing.
func (g *gateway) serveLink(w http.ResponseWriter, r *http.Request, at address) {
	var err error
	if at.Account, err = g.signer(at); err == nil {
		err = g.verify(r, at)
	}
	if err != nil {
		g.refuseLink(w, r, err)
		return
	}
	if _, err := signing.CheckPointers(r); err != nil {
		wire.Explain(r, err)
		send(w, http.StatusBadRequest, invalidArgument)
		return
	}
	// A link allows its method and no more, so Swift sees none of its query.
	narrowed := at.request(auth.NewContext(r.Context(), auth.ForAccount(at.Account)), r)
	narrowed.URL.RawQuery, narrowed.Header = "", g.swift.Cluster.TempURL.Incoming().Strip(r)
	g.swift.Storage.ServeHTTP(wire.Intercept(w, func(status int) bool { return g.finishLink(w, r, at, status) }), narrowed)
}

// signer returns the account whose keys sign for an object, in a container that exists.
func (g *gateway) signer(at address) (string, error) {
	switch {
	case at.Object == "":
		return "", g.notAnObject()
	case !g.AccountInURL:
		return g.owner(at.Container, nobody)
	}
	err := g.store.As(auth.ForAccount(at.Account)).Authorize(at.Path, auth.Read)
	if errors.Is(err, store.ErrNoContainer) {
		err = fmt.Errorf("%w as %q in account %q", err, at.Container, at.Account)
	}
	return at.Account, err
}

func (g *gateway) verify(r *http.Request, at address) error {
	keys, err := g.store.Keys(r.Context(), at.Account, at.Container)
	if err != nil {
		return err
	}
	links := g.swift.Cluster.TempURL
	return Verifier{g.Layout, links.Methods, links.Hashes(), g.store.Now, at.Account}.Verify(r, keys)
}

func (g *gateway) refuseLink(w http.ResponseWriter, r *http.Request, err error) {
	if isUnowned(err) || errors.Is(err, store.ErrBadName) {
		err = auth.Refuse(auth.NoKey, "%v", err)
	}
	wire.Explain(r, err)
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
func (g *gateway) finishLink(w http.ResponseWriter, r *http.Request, at address, status int) (replaced bool) {
	h := w.Header()
	g.swift.Cluster.TempURL.Outgoing().RemoveFrom(h)
	switch {
	case status == http.StatusNotFound:
		send(w, status, noSuchKey)
		return true
	case signing.IsRead(r) && wire.Success(status):
		h.Set("Content-Disposition", disposition(wire.Query(r.URL.RawQuery), h.Get("Content-Disposition"), at.Object))
	}
	return false
}

// disposition puts the URL's wishes first, then what is stored with the object, then the object's whole name.
func disposition(q wire.Query, stored, name string) string {
	switch filename := q.Get(signing.FilenameParam); {
	case q.Has(signing.InlineParam):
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
func (g *gateway) serveHalfLink(w http.ResponseWriter, r *http.Request, at address, missing string) {
	plain := r.Clone(r.Context())
	plain.URL.RawQuery = strings.Join(slices.DeleteFunc(strings.Split(r.URL.RawQuery, "&"), func(pair string) bool {
		return wire.Query(pair).Has(signing.SignatureParam) || wire.Query(pair).Has(signing.ExpiresParam)
	}), "&")
	g.servePlain(wire.Intercept(w, func(status int) bool {
		if status != http.StatusUnauthorized {
			return false
		}
		wire.Explain(r, signing.Incomplete(r, missing))
		send(w, status, accessDenied)
		return true
	}), plain, at)
}
