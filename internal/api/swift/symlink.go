package swift

import (
	"errors"
	"net/http"
	"strings"

	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
	"github.com/objstore/objstore/metadata"
)

const (
	symlinkTarget  = "X-Symlink-Target"
	symlinkAccount = "X-Symlink-Target-Account"
	symlinkETag    = "X-Symlink-Target-Etag"
)

var errLinkHasBody = wire.Text(http.StatusBadRequest, "Symlink requests require a zero byte body")

func (c *call) putSymlink(u store.Upload, body payload) *reply {
	if !body.isEmpty() {
		return c.fail(errLinkHasBody)
	}
	link, err := c.symlink()
	if err != nil {
		return c.fail(err)
	}
	if !body.declared {
		return c.fail(errNoLength)
	}
	r := c.created(c.store.PutSymlink(c.path, u, link))
	if conflict := store.LinkError(""); errors.As(r.reason, &conflict) {
		if link.Target.Account == "" {
			link.Target.Account = c.path.Account
		}
		r.add("Content-Location", pytext.Quote(link.Target.String()))
	}
	return r
}

func (c *call) symlink() (link store.Symlink, err error) {
	if strings.HasPrefix(pytext.Unquote(c.header.Get(symlinkTarget)), "/") {
		return link, wire.Text(http.StatusPreconditionFailed, objectHeaderForm(symlinkTarget))
	}
	if link.Target, err = c.objectNamed(symlinkTarget); err != nil {
		return link, err
	}
	if account, ok := c.lookup(symlinkAccount); ok {
		if link.Target.Account, err = accountNamed(account); err != nil {
			return link, err
		}
	}
	if link.ETag = unquoteETag(c.header.Get(symlinkETag)); strings.ContainsAny(link.ETag, `;"\`) {
		return link, wire.Text(http.StatusBadRequest, "Bad "+symlinkETag+" format")
	}
	return link, nil
}

// addLink shows the link that is stored at self.
func (r *reply) addLink(self store.Path, link *metadata.Link) {
	name := link.Container + "/" + link.Object
	if link.Version != 0 {
		name = self.Container + "/" + self.Object
	}
	r.add(symlinkTarget, withVersion(pytext.Quote(name), link.Version)).addIfSet(symlinkAccount, pytext.Quote(link.Account))
	if link.Static {
		r.add(symlinkETag, link.ETag.String()).addInt("X-Symlink-Target-Bytes", link.Size)
	}
}

// redirectToTarget answers a POST that changed a link, where the client may have meant its target.
func (c *call) redirectToTarget(link *metadata.Link) *reply {
	r := fromWire(wire.Message(http.StatusTemporaryRedirect,
		"The requested POST was applied to a symlink. POST directly to the target to apply requested metadata."))
	if link.Static {
		r.add(symlinkETag, link.ETag.String())
	}
	return r.add("Location", pytext.Quote(store.LinkTarget(c.path.Account, link).String()))
}
