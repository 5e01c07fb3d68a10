package metadata

import (
	"hash/maphash"
	"sync/atomic"
)

// recents spares a View the lookup of the records that were read lately. It is never stale:
// it belongs to one file, and a record counts only for the very commit that it was read from.
type recents struct {
	seed       maphash.Seed
	accounts   recent[Account]
	containers recent[Container]
	objects    recent[Object]
}

// recent holds one record in each slot. Its slices and pointers must be copied before they are handed out.
type recent[R any] [64]atomic.Pointer[recalled[R]]

type recalled[R any] struct {
	commit int
	key    recordKey
	record R
	found  bool
}

// recordKey has the fields that tell a record from the others of its kind.
type recordKey struct {
	account, name string
	container     int64
	version       Timestamp
}

// recall returns what read does, and calls it unless it remembers that.
func (r *recent[R]) recall(tx *Tx, key recordKey, read func() (R, bool)) (R, bool) {
	if tx.bolt.Writable() {
		return read()
	}
	slot := &r[maphash.Comparable(tx.file.recents.seed, key)%uint64(len(r))]
	if e := slot.Load(); e != nil && e.commit == tx.bolt.ID() && e.key == key {
		return e.record, e.found
	}
	record, found := read()
	if tx.err == nil {
		slot.Store(&recalled[R]{tx.bolt.ID(), key, record, found})
	}
	return record, found
}

func clone[T any](p *T) *T {
	if p == nil {
		return nil
	}
	copied := *p
	return &copied
}
