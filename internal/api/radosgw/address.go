package radosgw

import (
	"context"
	"net/http"
	"strings"

	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

const (
	// Prefix starts every path of Swift's but the login's.
	Prefix = "/swift"
	// Root starts the path of every account, container and object.
	Root = Prefix + version

	version = "/v1"
	// nobody is an account that no user has and no grant reaches.
	nobody = wire.AccountPrefix
)

// Layout says how paths are built.
type Layout struct {
	// AccountInURL is Ceph's "rgw swift account in url".
	AccountInURL bool
}

// LayoutOf guesses the layout from a path. It reports false for one that is not radosgw's.
func LayoutOf(path string) (l Layout, ok bool) {
	rest, ok := strings.CutPrefix(path, Root+"/")
	return Layout{AccountInURL: ok && strings.HasPrefix(rest, wire.AccountPrefix)}, ok
}

// StoragePath returns the escaped path of an account.
func (l Layout) StoragePath(account string) string {
	return l.outward(version + "/" + pytext.Quote(account))
}

// outward turns a path of Swift's into radosgw's.
func (l Layout) outward(path string) string {
	if l.AccountInURL {
		return Prefix + path
	}
	_, rest := cutSegment(strings.TrimPrefix(path, version))
	return Root + rest
}

// address is what a decoded path under Root names. The account is empty until
// it is known, unless the path has it.
type address struct {
	store.Path
	rest string // all that follows the account
}

func (l Layout) locate(path string) (at address) {
	at.rest = strings.TrimPrefix(path, Root)
	if l.AccountInURL {
		at.Account, at.rest = cutSegment(at.rest)
		if at.Account != "" && !strings.HasPrefix(at.Account, wire.AccountPrefix) {
			at.Account = wire.AccountPrefix + at.Account
		}
	}
	target, _ := wire.ParseTarget(version + "/" + nobody + at.rest)
	at.Container, at.Object = target.Container, target.Object
	return at
}

// cutSegment splits "/a/b/c" into "a" and "/b/c".
func cutSegment(path string) (first, rest string) {
	path = strings.TrimPrefix(path, "/")
	first, _, _ = strings.Cut(path, "/")
	return first, path[len(first):]
}

// request returns r as Swift would get it. RequestURI stays as it was sent.
func (at address) request(ctx context.Context, r *http.Request) *http.Request {
	r = r.WithContext(ctx)
	url := *r.URL
	url.Path, url.RawPath = version+"/"+at.Account+at.rest, ""
	r.URL = &url
	return r
}
