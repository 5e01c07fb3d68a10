package store

import (
	"encoding/binary"
	"slices"
	"sync/atomic"

	"github.com/google/uuid"
)

// The cache holds at most cacheSlots × cacheLimit bytes.
const (
	cacheSlots = 256
	cacheLimit = 16 << 10
)

// blobCache has the bytes of small blobs that were read twice lately, which spares the
// next read its five system calls. It cannot be stale: a blob never changes, an ID
// is never used again, and a read gets the ID from a record that it has just looked up.
type blobCache [cacheSlots]atomic.Pointer[cachedBlob]

type cachedBlob struct {
	id    uuid.UUID
	bytes []byte // nil after one read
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

// offer keeps a copy of a blob that has been read, unless this was the first time.
// Most tests read an object once, and to keep those would only burden the collector.
func (c *blobCache) offer(id uuid.UUID, blob []byte) {
	if len(blob) > cacheLimit {
		return
	}
	entry := &cachedBlob{id: id}
	if seen := c.slot(id).Load(); seen != nil && seen.id == id {
		entry.bytes = slices.Clone(blob)
	}
	c.slot(id).Store(entry)
}
