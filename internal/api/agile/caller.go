package agile

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"unicode"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
)

// container holds an account's files.
const container = "agile"

// caller is who sent a request: a user with a token, or whoever holds a signature.
type caller struct {
	grant   auth.Grant
	account string // as the store names it, such as "AUTH_test"
	// root is the directory that the caller's paths start from, and cannot leave.
	root string
	// request is the one being served. Nothing is done for it after a reset.
	request context.Context
}

func (h *Handler) as(who caller) store.Handle { return h.store.As(who.grant).For(who.request) }

// authenticate returns the caller of a request that writes. It uses up a signature.
func (h *Handler) authenticate(r *http.Request) (caller, error) {
	if _, signed := r.Header[signatureHeader]; signed {
		return h.redeem(r)
	}
	token := r.Header.Get(tokenHeader)
	if r.URL.Path == formPath {
		token = cmp.Or(token, r.URL.Query().Get("token"))
	}
	if token == "" {
		return caller{}, fmt.Errorf("%w: %w", errNoCredentials, auth.Refuse(auth.Unauthenticated, "send %s or %s", tokenHeader, signatureHeader))
	}
	return h.owner(r.Context(), token)
}

// owner returns the holder of a token, who must be one who may write.
func (h *Handler) owner(request context.Context, token string) (caller, error) {
	who, err := h.sessions.find(request, token, h.store.Now())
	if user, _ := who.grant.User(); user.Role == auth.Member {
		return caller{}, auth.Refuse(auth.Forbidden, "%q is a member, and only owners may write through Agile", user.ID())
	}
	return who, err
}

// resolve returns the object that a path names. As in a file system, empty and
// "." segments count for nothing.
func (c caller) resolve(path string) (store.Path, error) {
	const maxName = 1023 // With the slash of a directory's marker, that is Swift's default limit.
	segments := slices.DeleteFunc(strings.Split(c.root+"/"+path, "/"), func(s string) bool { return s == "" || s == "." })
	name := strings.Join(segments, "/")
	switch {
	case len(name) > maxName:
		return store.Path{}, fmt.Errorf("%w: it has %d bytes, and the limit is %d", errPath, len(name), maxName)
	case slices.Contains(segments, ".."):
		return store.Path{}, fmt.Errorf(`%w: %q has a ".." segment`, errPath, path)
	case !store.ValidText(name) || strings.ContainsFunc(name, unicode.IsControl):
		return store.Path{}, fmt.Errorf("%w: %q is not UTF-8, or has a control character", errPath, path)
	}
	return c.object(name), nil
}

// resolveFile is resolve for a file in a directory.
func (c caller) resolveFile(directory, basename string) (store.Path, error) {
	if basename == "" || basename == "." || strings.Contains(basename, "/") {
		return store.Path{}, fmt.Errorf("%w: %q is not the name of a file without its directory", errPath, basename)
	}
	return c.resolve(directory + "/" + basename)
}

func (c caller) object(name string) store.Path {
	return store.Path{Account: c.account, Container: container, Object: name}
}

// reaches reports whether the object of that name lies under the caller's root.
func (c caller) reaches(name string) bool { return c.root == "" || strings.HasPrefix(name, c.root+"/") }

// shownPath returns p as answers spell it, such as "/test/dir/file".
func shownPath(p store.Path) string {
	return strings.TrimSuffix("/"+strings.TrimPrefix(p.Account, wire.AccountPrefix)+"/"+p.Object, "/")
}
