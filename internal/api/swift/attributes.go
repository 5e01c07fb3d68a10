package swift

import (
	"net/http"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
	"github.com/objstore/objstore/metadata"
)

const (
	deleteAt    = "X-Delete-At"
	deleteAfter = "X-Delete-After"
	openExpired = "X-Open-Expired"
)

// attributes reads what a PUT or a POST stores beside an object's bytes.
func (c *call) attributes() (a store.Attributes, err error) {
	a = store.Attributes{
		ContentType: c.header.Get("Content-Type"),
		Meta:        readMeta(c.header, objectMeta),
		Manifest:    c.header.Get(objectManifest),
	}
	// Pairs are in order of name.
	for _, name := range [...]string{"Cache-Control", "Content-Disposition", "Content-Encoding", "Content-Language", "Expires", "X-Robots-Tag", staticLargeObject} {
		if value, ok := c.lookup(name); ok {
			a.Headers = append(a.Headers, metadata.Pair{Name: name, Value: value})
		}
	}
	// A form or an archive gives these in its body, past the limit on a header line.
	for _, name := range [...]string{"Content-Type", "Content-Encoding"} {
		if value, _ := c.lookup(name); len(value) > c.cluster.MaxHeaderSize {
			return a, wire.Text(http.StatusBadRequest, "Header value too long: "+name)
		}
	}
	a.DeleteAt, err = c.expiry()
	return a, err
}

// expiry returns the Unix time at which the object is to go, or zero.
func (c *call) expiry() (int64, error) {
	const latest = 9_999_999_999
	name := deleteAfter
	value, ok := c.lookup(name)
	if !ok {
		name = deleteAt
		if value, ok = c.lookup(name); !ok {
			return 0, nil
		}
	}
	at, ok := pytext.Int(value)
	if !ok {
		return 0, wire.Text(http.StatusBadRequest, "Non-integer "+name)
	}
	now := c.api.Store.Now().Unix()
	if name == deleteAfter {
		at = min(at, latest) + now
	}
	if at = min(at, latest); at <= now {
		return 0, wire.Text(http.StatusBadRequest, name+" in past")
	}
	return at, nil
}

func (c *call) postObject() *reply {
	switch {
	case c.forgesLargeObject():
		return c.fail(errReservedHeader)
	case c.query.Get(versionParam) != "":
		return c.fail(wire.Message(http.StatusBadRequest, "POST to a specific version is not allowed"))
	case c.has(symlinkTarget):
		return c.fail(wire.Text(http.StatusBadRequest, "A PUT request is required to set a symlink target"))
	}
	attributes, err := c.attributes()
	if err != nil {
		return c.reject(auth.Write, err)
	}
	link, err := c.store.Post(c.path, attributes)
	switch {
	case err != nil:
		return c.fail(err)
	case link != nil:
		return c.redirectToTarget(link)
	}
	return page(http.StatusAccepted)
}
