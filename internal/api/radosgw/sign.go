package radosgw

import (
	"cmp"
	"crypto"
	"errors"
	"fmt"
	"strings"

	"github.com/objstore/objstore/formpost"
	"github.com/objstore/objstore/internal/signing"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
	"github.com/objstore/objstore/tempurl"
)

// CutPathPrefix is [signing.CutPathPrefix] for a path that may be Swift's or radosgw's, which starts at [Root].
func CutPathPrefix(path string) (prefix, rest string) {
	prefix, rest = signing.CutPathPrefix(path)
	if outer, ok := strings.CutSuffix(prefix, Prefix); ok {
		return outer, Prefix + rest
	}
	return prefix, rest
}

// SignLink is link.Sign for a path under Root. The digest is SHA-1 unless another is given.
func (l Layout) SignLink(link tempurl.Link, key string) (string, error) {
	at := l.locate(link.Path)
	bare := strings.Trim(at.Object, "/") == ""
	switch {
	case at.Container == "" || bare && (!link.Prefix || !strings.HasSuffix(link.Path, "/")):
		return "", fmt.Errorf("%w; only a prefix may end at the container's slash", l.notAnObject())
	case link.IPRange != "":
		return "", errors.New("radosgw has no IP ranges, and refuses a link that is signed with one")
	}
	link.Digest = cmp.Or(link.Digest, crypto.SHA1)
	signed, err := link.Sign(key)
	if err != nil || !link.Prefix {
		return signed, err
	}
	// Sign takes all after the third part of the path for the prefix, which is one part too many if the account is there.
	swift, _ := wire.ParseTarget(link.Path)
	parameter := func(prefix string) string { return "&" + string(wire.Query("").With(signing.PrefixParam, prefix)) }
	return strings.Replace(signed, parameter(swift.Object), parameter(at.Object), 1), nil
}

// SignForm is form.Sign for a path under Root. The form must be sent to that path
// as pytext.Quote writes it. The digest is SHA-1 unless another is given.
func (l Layout) SignForm(form formpost.Form, key string) (string, error) {
	if l.locate(form.Path).Container == "" {
		return "", fmt.Errorf("path %q must be %s/CONTAINER, with or without a /PREFIX", form.Path, l.outward(version+"/ACCOUNT"))
	}
	form.Path, form.Digest = pytext.Quote(form.Path), cmp.Or(form.Digest, crypto.SHA1)
	return form.Sign(key)
}
