package metadata

import (
	"errors"
	"iter"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/objstore/objstore/internal/store/upkeep"
	"github.com/objstore/objstore/storage"
)

// A bbolt file never shrinks, and each commit writes its whole free list. So to
// empty or compact the file, a draft is written beside it and renamed over it.
// A crash leaves the old file or the new one, whole.

const draftSuffix = ".new"

type entry = upkeep.Entry

// entries yields all that is stored, in order. The bytes die with the transaction.
func (tx *Tx) entries(yield func(entry) bool) {
	c, more := tx.bolt.Cursor(), true
	for name, _ := c.First(); name != nil && more; name, _ = c.Next() {
		bucket := string(name)
		tx.eachStored(bucket, nil, func(key, stored []byte) bool {
			more = yield(entry{Bucket: bucket, Key: key, Stored: stored})
			return more
		})
	}
}

func (db keeper) Load(fill func() error) error {
	db.writing.Lock()
	defer db.writing.Unlock()
	draft, err := db.draft(slices.Values([]entry(nil)))
	if err != nil {
		return err
	}
	old := db.file.Swap(draft)
	db.writing.Unlock()
	err = fill()
	db.writing.Lock()
	if err != nil {
		db.file.Store(old)
		return errors.Join(err, db.discard(draft))
	}
	return db.publish(draft, old)
}

func (db keeper) Compact() error {
	db.writing.Lock()
	defer db.writing.Unlock()
	old := db.file.Load()
	if !old.bloated() {
		return nil
	}
	if err := db.Verify(); err != nil {
		return err
	}
	var draft *file
	err := old.view(func(tx *Tx) (err error) {
		draft, err = db.draft(tx.entries)
		return err
	})
	if err != nil {
		return err
	}
	return db.publish(draft, old)
}

// bloated reports whether the free list fills a page, and holds seven of every eight pages.
func (f *file) bloated() bool {
	m, _ := lastCommit(f.raw)
	p := make(page, headerSize+8)
	if _, err := f.raw.ReadAt(p, int64(m.freelist*m.pageSize)); err != nil {
		return false
	}
	count, _ := p.freeCount()
	return count*8 >= m.pageSize && count >= m.pages/8*7
}

func (db *DB) draft(entries iter.Seq[entry]) (*file, error) {
	if err := db.Upkeep().Present(); err != nil {
		return nil, err
	}
	if db.opts.ReadOnly {
		return nil, errors.New("metadata: the file is open for reading only")
	}
	draft, err := newDraft(db.path)
	if err != nil {
		return nil, err
	}
	if err := draft.fill(entries); err != nil {
		return nil, errors.Join(err, db.discard(draft))
	}
	return draft, nil
}

// newDraft makes a blank file beside path, whose commits are not synced.
func newDraft(path string) (*file, error) {
	path += draftSuffix
	if err := os.WriteFile(path, blankFile(), fileMode); err != nil {
		_ = os.Remove(path) // It is half written, if it is there at all.
		return nil, err
	}
	return openBolt(path, bolt.Options{NoSync: true, NoGrowSync: true})
}

// fill stores entries in a blank file, in commits of a bounded size.
func (f *file) fill(entries iter.Seq[entry]) error {
	const batchSize = 20_000
	var batch []entry
	write := func(tx *bolt.Tx) error { return putEntries(tx, batch) }
	for e := range entries {
		if batch = append(batch, e); len(batch) == batchSize {
			if err := f.transact(write); err != nil {
				return err
			}
			batch = batch[:0]
		}
	}
	return f.transact(write)
}

// putEntries marks the format, and stores entries that come in order.
func putEntries(tx *bolt.Tx, entries []entry) error {
	err := markFormat(tx)
	var b *bolt.Bucket
	for i := 0; i < len(entries) && err == nil; i++ {
		e := entries[i]
		if i == 0 || e.Bucket != entries[i-1].Bucket {
			if b, err = tx.CreateBucketIfNotExists([]byte(e.Bucket)); err != nil {
				return err
			}
			b.FillPercent = 0.9
		}
		err = b.Put(e.Key, e.Stored)
	}
	return err
}

// discard closes a draft and removes it, unless the path now leads to someone else's.
func (db *DB) discard(draft *file) error {
	ours := draft.isAt(db.path + draftSuffix)
	if err := draft.bolt.Close(); err != nil || !ours {
		return err
	}
	return os.Remove(db.path + draftSuffix)
}

// publish puts draft in the place of old, and closes old once its readers are done.
func (db *DB) publish(draft, old *file) error {
	err := db.rename(draft, old)
	if db.placed.Load() == old {
		db.file.Store(old)
		return errors.Join(err, db.discard(draft))
	}
	return errors.Join(err, old.bolt.Close())
}

// rename makes draft the file, with two syncs.
func (db *DB) rename(draft, old *file) (err error) {
	db.replacing.Lock()
	defer db.replacing.Unlock()
	if !db.opts.NoSync {
		err = draft.bolt.Sync()
	}
	if err == nil && !old.isAt(db.path) {
		err = db.gone()
	}
	if err == nil && runtime.GOOS == "windows" {
		return db.renameClosed(draft, old)
	}
	if err == nil { // Both files are locked, so no other process gets in between.
		err = os.Rename(db.path+draftSuffix, db.path)
	}
	if err != nil {
		return err
	}
	draft.bolt.NoSync, draft.bolt.NoGrowSync = db.opts.NoSync, db.opts.NoSync
	draft.verdict.sound.Store(true)
	db.file.Store(draft)
	db.placed.Store(draft)
	return storage.Disk{NoSync: db.opts.NoSync}.SyncDir(filepath.Dir(db.path))
}

// renameClosed is for a system that cannot rename an open file.
func (db *DB) renameClosed(draft, old *file) error {
	err := errors.Join(draft.bolt.Close(), old.bolt.Close())
	if err == nil {
		err = os.Rename(db.path+draftSuffix, db.path)
	}
	reopened, openErr := openFile(db.path, db.opts)
	if openErr == nil {
		db.file.Store(reopened)
		db.placed.Store(reopened)
	}
	return errors.Join(err, openErr)
}
