package radosgw

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/objstore/objstore/internal/api/swift"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// findAccounts returns the account that a path without one means, and r with that
// of a copy's other end filled in. It grants nothing: Swift's rules still apply.
func (g *gateway) findAccounts(r *http.Request, at address) (_ *http.Request, account string, err error) {
	grant, stale := g.users.Grant(r)
	own := cmp.Or(grant.Account(), nobody)
	_, loggedIn := grant.User()
	if g.aboutOwnAccount(r, at) {
		return r, own, nil
	}
	account, err = g.owner(at.Container, own)
	switch {
	case isUnowned(err) && (loggedIn || stale != nil): // A stale token must get its 401, or the client never logs in again.
		account = own
	case err != nil:
		return r, "", err
	}
	return g.aimCopy(r, own), account, nil
}

// aboutOwnAccount reports whether r means the caller's account, whoever has the container in its path.
func (g *gateway) aboutOwnAccount(r *http.Request, at address) bool {
	if r.Method == http.MethodPut && swift.IsBulk(g.swift.Cluster, r) { // An archive goes into the container, if there is one.
		return at.Container == ""
	}
	return at.Container == "" || swift.IsBulk(g.swift.Cluster, r) || r.Method == http.MethodPut && at.Object == ""
}

// owner returns the account that has a container. Own comes first.
func (g *gateway) owner(container, own string) (string, error) {
	account, err := g.names.owner(container, own)
	switch {
	case errors.Is(err, errNameShared):
		return "", fmt.Errorf("container %q: %w, so only their own tokens find it; delete all but one, or put the account in the URL", container, err)
	case errors.Is(err, store.ErrNoContainer) && strings.HasPrefix(container, wire.AccountPrefix):
		return "", fmt.Errorf("%w as %q; this gateway has no account in its URLs", err, container)
	case errors.Is(err, store.ErrNoContainer):
		return "", fmt.Errorf("%w as %q in any account", err, container)
	}
	return account, err
}

// aimCopy names the account of a copy's other end, which Swift would look for in the path's.
func (g *gateway) aimCopy(r *http.Request, own string) *http.Request {
	header := "X-Copy-From"
	if r.Method == "COPY" {
		header = "Destination"
	}
	other := r.Header.Get(header)
	if other == "" || r.Header.Get(header+"-Account") != "" {
		return r
	}
	container, _ := cutSegment(pytext.Unquote(other))
	account, _ := g.names.owner(container, own) // If there is none, the copy will say so.
	r = r.Clone(r.Context())
	r.Header.Set(header+"-Account", pytext.Quote(cmp.Or(account, own)))
	return r
}
