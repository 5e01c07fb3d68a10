package store

import (
	"encoding/binary"
	"sync/atomic"

	"github.com/google/uuid"
)

// The cache holds at most cacheSlots × cacheLimit bytes.
const (
	cacheSlots = 256
	cacheLimit = 16 << 10
)

// blobCache has the bytes of small blobs that were read lately, which spares the
// next read its five system calls. It cannot be stale: a blob never changes, an ID
// is never used again, and a read gets the ID from a record that it has just looked up.
type blobCache [cacheSlots]atomic.Pointer[cachedBlob]

type cachedBlob struct {
	id    uuid.UUID
	bytes []byte
}

// slot goes by bytes of the ID that are random. A blob replaces whichever one has its slot.
func (c *blobCache) slot(id uuid.UUID) *atomic.Pointer[cachedBlob] {
	return &c[binary.BigEndian.Uint32(id[10:])%cacheSlots]
}

// get returns nil if the blob is not there. The bytes must not be changed.
func (c *blobCache) get(id uuid.UUID) []byte {
	if b := c.slot(id).Load(); b != nil && b.id == id {
		return b.bytes
	}
	return nil
}

func (c *blobCache) put(id uuid.UUID, bytes []byte) { c.slot(id).Store(&cachedBlob{id, bytes}) }
