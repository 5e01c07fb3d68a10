package metadata

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/google/uuid"
)

// Referenced reports whether any record names the blob. Once that is false for a
// blob that has been committed, it stays false, short of a reset.
func (tx *Tx) Referenced(blob uuid.UUID) bool { return tx.get(blobsBucket, blob[:]) != nil }

// unreferenced returns the blobs that the transaction has freed for good.
//
// A blob may lose its last reference and then gain one, as when it is moved. If
// it gains its first and then loses one, it may be a moved blob whose count damage
// has hidden. That one is left for a sweep, which verifies the file.
func (tx *Tx) unreferenced() []uuid.UUID {
	return slices.DeleteFunc(tx.freed, func(blob uuid.UUID) bool { return slices.Contains(tx.added, blob) || tx.Referenced(blob) })
}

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
		if count == n && !slices.Contains(tx.freed, blob) {
			tx.added = append(tx.added, blob)
		}
		tx.put(blobsBucket, blob[:], binary.AppendVarint(nil, count))
	case count == 0:
		tx.put(blobsBucket, blob[:], nil)
		tx.freed = append(tx.freed, blob)
	default:
		tx.fail(fmt.Errorf("%w: blob %s has no reference count", ErrCorrupt, blob))
	}
}
