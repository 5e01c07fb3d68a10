package swift

import (
	"io"
	"net/http"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
)

// payload is the bytes of a write: a request's body, or the source of a copy.
type payload struct {
	// size is negative for a chunked body.
	size int64
	// declared is false if the request had neither a length nor chunks.
	declared bool
	// One of these two is set.
	body   io.Reader
	source *reply
}

func requestPayload(r *http.Request) payload {
	return payload{size: r.ContentLength, declared: r.ContentLength != 0 || r.Header["Content-Length"] != nil, body: r.Body}
}

// isEmpty may use up a byte of a body that is not.
func (p payload) isEmpty() bool {
	if p.size >= 0 {
		return p.size == 0
	}
	_, err := io.ReadFull(p.body, make([]byte, 1))
	return err == io.EOF // Any other error is a body that was cut off.
}

func (c *call) putObject(body payload) *reply {
	if c.query.Get(manifestParam) == "put" {
		return c.putManifest(body)
	}
	if err := c.checkLargeObjectHeaders(); err != nil {
		return c.fail(err)
	}
	version, err := c.version()
	if err != nil {
		return c.fail(err)
	}
	u, err := c.upload(body)
	switch {
	case err != nil:
		return c.reject(auth.Write, err)
	case version != 0:
		return c.created(c.restoreVersion(u, body, version))
	case c.has(symlinkTarget):
		return c.putSymlink(u, body)
	case !body.declared:
		return c.reject(auth.Write, errNoLength)
	case body.source != nil:
		return c.created(c.storeCopy(u, body.source))
	}
	return c.created(c.store.Put(c.path, u, body.body))
}

var errNoLength = wire.Text(http.StatusLengthRequired, "Missing Content-Length header.")

// upload reads what a PUT says about its object.
func (c *call) upload(body payload) (u store.Upload, err error) {
	u = store.Upload{Size: body.size, ETag: unquoteETag(c.header.Get("Etag")), IfAbsent: c.has("If-None-Match")}
	if u.IfAbsent && !c.matchesAny("If-None-Match") {
		return u, wire.Text(http.StatusBadRequest, "If-None-Match only supports *")
	}
	if u.Attributes, err = c.attributes(); wire.True(c.header.Get("X-Detect-Content-Type")) {
		u.ContentType = ""
	}
	return u, err
}

func (c *call) created(stored store.Stored, err error) *reply {
	if err != nil {
		return c.fail(err)
	}
	return page(http.StatusCreated).
		addETag(stored.ETag, stored.QuoteETags).
		addLastModified(stored.Modified).
		addVersion(objectVersion, store.VersionID(stored.Version))
}
