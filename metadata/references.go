package metadata

import (
	"encoding/binary"
	"fmt"

	"github.com/google/uuid"
)

// Referenced reports whether any record names the blob. Once that is false for a
// blob that has been committed, it stays false.
func (tx *Tx) Referenced(blob uuid.UUID) bool { return tx.get(blobsBucket, blob[:]) != nil }

func (tx *Tx) references(blob uuid.UUID) int64 {
	count, _ := binary.Varint(tx.get(blobsBucket, blob[:]))
	return count
}

func (tx *Tx) addReferences(blob uuid.UUID, n int64) {
	if blob == uuid.Nil {
		return
	}
	switch count := tx.references(blob) + n; {
	case count > 0:
		tx.put(blobsBucket, blob[:], binary.AppendVarint(nil, count))
	case count == 0:
		tx.put(blobsBucket, blob[:], nil)
		tx.freed = append(tx.freed, blob)
	default:
		tx.fail(fmt.Errorf("%w: blob %s has no reference count", ErrCorrupt, blob))
	}
}
