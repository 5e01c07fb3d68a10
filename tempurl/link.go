// Package tempurl signs and verifies Swift's temporary URLs.
//
// A [Link] gives whoever holds it one method on one object, or on every object
// under a prefix, until it expires. A [Filter] checks links in front of any
// http.Handler, and leaves an [auth.Grant] in the context of each good request.
package tempurl

import (
	"cmp"
	"crypto"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/objstore/objstore/internal/signing"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

const iso8601 = "2006-01-02T15:04:05Z"

// Link describes a temporary URL.
type Link struct {
	// Method is the HTTP method to allow. GET, PUT and POST each allow HEAD too.
	Method string
	// Path is "/v1/ACCOUNT/CONTAINER/OBJECT", not URL-encoded.
	Path    string
	Expires time.Time
	// Prefix makes the object's name in Path, which may then be empty, a prefix.
	Prefix bool
	// IPRange, if set, is the address or CIDR block that may use the link.
	IPRange string
	// Digest is SHA-1, SHA-256 or SHA-512. Zero means SHA-256.
	Digest crypto.Hash
	// ISO8601 writes the expiry in the URL as a date, not as a Unix time.
	ISO8601 bool
	// Filename is the name to save a download under. It is not signed.
	Filename string
	// Inline asks browsers to show the object, not save it. It is not signed.
	Inline bool
}

// SignedText returns the exact text that the signature covers.
func (l Link) SignedText() string {
	return signing.Link{Method: strings.ToUpper(l.Method), Expires: l.Expires.Unix(), Path: l.Path, Prefix: l.Prefix, IPRange: l.IPRange}.Text()
}

// Sign returns the link's path and query, escaped and ready to follow a host.
func (l Link) Sign(key string) (string, error) {
	target, _ := wire.ParseTarget(l.Path)
	bare := strings.Trim(target.Object, "/") == ""
	if target.Container == "" || bare && (!l.Prefix || !strings.HasSuffix(l.Path, "/")) {
		return "", fmt.Errorf("path %q must be /v1/ACCOUNT/CONTAINER/OBJECT; only a prefix may end at the container's slash", l.Path)
	}
	if l.Method == "" || key == "" {
		return "", errors.New("a link needs a method and a key")
	}
	digest := cmp.Or(l.Digest, crypto.SHA256)
	if _, err := signing.AllowedDigests([]crypto.Hash{digest}); err != nil {
		return "", err
	}
	expires := strconv.FormatInt(l.Expires.Unix(), 10)
	if l.ISO8601 {
		if expires = l.Expires.UTC().Format(iso8601); len(expires) != len(iso8601) {
			return "", fmt.Errorf("expiry %s has no four-digit year, so it must be written as a Unix time", expires)
		}
	}
	q := wire.Query("").With(signing.SignatureParam, signing.Sign(digest, key, l.SignedText()).Hex()).With(signing.ExpiresParam, expires)
	if l.IPRange != "" {
		if _, err := parseIPRange(l.IPRange); err != nil {
			return "", err
		}
		q = q.With(signing.IPRangeParam, l.IPRange)
	}
	if l.Prefix {
		q = q.With(signing.PrefixParam, target.Object)
	}
	if l.Filename != "" {
		q = q.With(signing.FilenameParam, l.Filename)
	}
	if l.Inline {
		q += "&" + signing.InlineParam
	}
	return pytext.Quote(l.Path) + "?" + string(q), nil
}
