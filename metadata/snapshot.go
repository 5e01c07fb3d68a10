package metadata

import (
	"bytes"
	"cmp"
	"errors"
	"iter"
	"slices"

	"github.com/google/uuid"
	bolt "go.etcd.io/bbolt"
)

// Empty reports whether there are no records.
func (tx *Tx) Empty() bool {
	for e := range tx.entries {
		if e.bucket != infoBucket {
			return false
		}
	}
	return true
}

// Snapshot is a copy of every record, in memory. The zero value has none.
type Snapshot struct {
	entries []entry
	expires bool
}

// Snapshot copies every record.
func (tx *Tx) Snapshot() Snapshot {
	s := Snapshot{expires: tx.bolt.Bucket([]byte(expiryBucket)) != nil}
	for e := range tx.entries {
		s.entries = append(s.entries, entry{e.bucket, bytes.Clone(e.key), bytes.Clone(e.stored)})
	}
	return s
}

// Expires reports whether any object had been given a time to expire, even one that is gone.
func (s Snapshot) Expires() bool { return s.expires }

// Blobs yields each blob that the records name.
func (s Snapshot) Blobs() iter.Seq[uuid.UUID] {
	return func(yield func(uuid.UUID) bool) {
		for _, e := range s.entries {
			if id, err := uuid.FromBytes(e.key); e.bucket == blobsBucket && err == nil && !yield(id) {
				return
			}
		}
	}
}

// Clear deletes every record at once. All blobs are then orphans.
func (db *DB) Clear() error { return db.Restore(Snapshot{}) }

// Restore replaces every record with those of s, at once. The blobs that s names must still exist.
func (db *DB) Restore(s Snapshot) error {
	db.writing.Lock()
	defer db.writing.Unlock()
	if err := db.Present(); err != nil {
		return err
	}
	old := db.file.Load()
	if err := old.restoreInPlace(s); !errors.Is(err, errNeedsNewFile) && !errors.Is(err, ErrCorrupt) {
		return cmp.Or(err, db.Present())
	}
	draft, err := db.draft(slices.Values(s.entries))
	if err != nil {
		return err
	}
	return db.publish(draft, old)
}

var errNeedsNewFile = errors.New("the file is too large to reuse, or may be damaged")

// restoreInPlace is quicker than a new file. It is for one so small that its free list will not outgrow a page.
func (f *file) restoreInPlace(s Snapshot) error {
	const maxPages = 256
	if !f.verdict.sound.Load() {
		return errNeedsNewFile
	}
	return f.transact(func(tx *bolt.Tx) error {
		if tx.Size() > maxPages*int64(f.bolt.Info().PageSize) {
			return errNeedsNewFile
		}
		for name, _ := tx.Cursor().First(); name != nil; name, _ = tx.Cursor().First() {
			if err := tx.DeleteBucket(name); err != nil {
				return err
			}
		}
		return putEntries(tx, s.entries)
	})
}
