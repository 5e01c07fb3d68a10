package metadata

import (
	"bytes"
	"cmp"
	"errors"
	"slices"

	"github.com/google/uuid"
	bolt "go.etcd.io/bbolt"

	"github.com/objstore/objstore/internal/store/upkeep"
)

func (db keeper) Empty() (empty bool, err error) {
	err = db.View(func(tx *Tx) error {
		for e := range tx.entries {
			if e.Bucket != infoBucket {
				return nil
			}
		}
		empty = true
		return nil
	})
	return empty, err
}

func (db keeper) Snapshot() (s upkeep.Snapshot, err error) {
	err = db.View(func(tx *Tx) error {
		s = upkeep.Snapshot{Blobs: map[uuid.UUID]bool{}, Expires: tx.bolt.Bucket([]byte(expiryBucket)) != nil}
		for e := range tx.entries {
			s.Entries = append(s.Entries, entry{Bucket: e.Bucket, Key: bytes.Clone(e.Key), Stored: bytes.Clone(e.Stored)})
			if id, err := uuid.FromBytes(e.Key); e.Bucket == blobsBucket && err == nil {
				s.Blobs[id] = true
			}
		}
		return nil
	})
	return s, err
}

// Clear deletes every record at once. All blobs are then orphans.
func (db *DB) Clear() error { return db.Upkeep().Restore(upkeep.Snapshot{}) }

func (db keeper) Restore(s upkeep.Snapshot) error {
	db.writing.Lock()
	defer db.writing.Unlock()
	if err := db.Present(); err != nil {
		return err
	}
	old := db.file.Load()
	if err := old.restoreInPlace(s); !errors.Is(err, errNeedsNewFile) && !errors.Is(err, ErrCorrupt) {
		return cmp.Or(err, db.Present())
	}
	draft, err := db.draft(slices.Values(s.Entries))
	if err != nil {
		return err
	}
	return db.publish(draft, old)
}

var errNeedsNewFile = errors.New("the file is too large to reuse, or may be damaged")

// restoreInPlace is quicker than a new file. It is for one so small that its free list will not outgrow a page.
func (f *file) restoreInPlace(s upkeep.Snapshot) error {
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
		return putEntries(tx, s.Entries)
	})
}
