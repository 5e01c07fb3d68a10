package swift

import (
	"net/http"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

func (c *call) deleteObject() *reply {
	version, err := c.version()
	switch {
	case err != nil:
		return c.fail(err)
	case c.query.Get(manifestParam) == "delete":
		return c.deleteLargeObject(version)
	case c.forgesLargeObject():
		return c.fail(errReservedHeader)
	}
	return c.deleteVersion(version)
}

// deleteVersion deletes one object: the current one if version is zero.
func (c *call) deleteVersion(version store.VersionID) *reply {
	d := store.Deletion{Path: c.path, Version: version}
	if value, ok := c.lookup("X-If-Delete-At"); ok {
		at, ok := pytext.Int(value)
		if !ok || at < 0 {
			return c.reject(auth.Write, wire.Message(http.StatusBadRequest, "Bad X-If-Delete-At header value"))
		}
		d.IfDeleteAt = &at
	}
	result, err := c.store.Delete(d)
	if err == nil && !result.Found {
		err = store.ErrNoObject
	}
	return c.noContent(err).addVersion(objectVersion, result.Version).addVersion("X-Object-Current-Version-Id", result.Current)
}
