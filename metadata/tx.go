package metadata

import (
	"cmp"
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/google/uuid"
	bolt "go.etcd.io/bbolt"
)

// Tx reads and changes records. It is valid only until its function returns.
//
// Its methods return no errors. The first failure, such as a corrupt record, is
// kept, and fails the transaction whatever the function returns.
type Tx struct {
	bolt    *bolt.Tx
	file    *file
	err     error
	undo    []change
	undoErr error // an undo failed, so the whole group must be rolled back
	// These blobs lost their last reference, and these gained their first.
	freed, added []uuid.UUID
	// inOrder means that records are stored in the order of their keys.
	inOrder bool
}

// change is what a key held before a write. Nil means nothing.
type change struct {
	bucket   *bolt.Bucket
	key, old []byte
}

// Try runs fn, and undoes fn's changes alone if it fails.
func (tx *Tx) Try(fn func() error) error {
	if tx.err != nil {
		return tx.err
	}
	changes, freed, added := len(tx.undo), len(tx.freed), len(tx.added)
	err := tx.run(func(*Tx) error { return fn() })
	if err == nil {
		return nil
	}
	tx.file.verdict.note(err)
	for _, c := range slices.Backward(tx.undo[changes:]) {
		tx.undoErr = cmp.Or(tx.undoErr, write(c.bucket, c.key, c.old))
	}
	tx.undo, tx.freed, tx.added, tx.err = tx.undo[:changes], tx.freed[:freed], tx.added[:added], nil
	return err
}

func (tx *Tx) run(fn func(*Tx) error) error {
	err := guard(func() error { return fn(tx) })
	return cmp.Or(tx.err, err)
}

// guard calls fn. bbolt panics or faults on a damaged page, and that becomes an error.
func guard(fn func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("%w: a transaction panicked: %v", ErrCorrupt, p)
		}
	}()
	return fn()
}

func (tx *Tx) fail(err error) { tx.err = cmp.Or(tx.err, err) }

// sound reports whether err is nil. If not, the transaction fails for the value under key.
func (tx *Tx) sound(bucket string, key []byte, err error) bool {
	if err != nil {
		tx.fail(fmt.Errorf("%w in %s under %q: %w", ErrCorrupt, bucket, key, err))
	}
	return err == nil
}

// get returns bytes that die with the transaction, or nil.
func (tx *Tx) get(bucket string, key []byte) []byte {
	b := tx.bolt.Bucket([]byte(bucket))
	if b == nil {
		return nil
	}
	stored := b.Get(key)
	if stored == nil {
		return nil
	}
	value, err := unseal(key, stored)
	tx.sound(bucket, key, err)
	return value
}

// put stores value under key, and owns both from then on. A nil value deletes the key.
func (tx *Tx) put(bucket string, key, value []byte) {
	b, err := tx.bolt.CreateBucketIfNotExists([]byte(bucket))
	if err != nil {
		tx.fail(err)
		return
	}
	if bucket == blobsBucket || tx.inOrder {
		b.FillPercent = 1 // New keys go at the end, so pages need no room to spare.
	}
	if value != nil {
		value = seal(key, value)
	}
	tx.undo = append(tx.undo, change{b, key, b.Get(key)})
	tx.fail(write(b, key, value))
}

func write(b *bolt.Bucket, key, stored []byte) error {
	if stored == nil {
		return b.Delete(key)
	}
	return b.Put(key, stored)
}

// load decodes the record under key into r, and reports whether there is one.
func (tx *Tx) load(bucket string, key []byte, r record) bool {
	fields := tx.get(bucket, key)
	return fields != nil && tx.sound(bucket, key, decodeFields(fields, r))
}

// each calls fn on the keys of a bucket in order, from the first at or after
// start, until fn returns false. The bucket must not change meanwhile.
func (tx *Tx) each(bucket string, start []byte, fn func(key, value []byte) bool) {
	tx.eachStored(bucket, start, func(key, stored []byte) bool {
		value, err := unseal(key, stored)
		return tx.sound(bucket, key, err) && fn(key, value)
	})
}

// eachStored is each for a caller that verifies the values itself.
func (tx *Tx) eachStored(bucket string, start []byte, fn func(key, stored []byte) bool) {
	b := tx.bolt.Bucket([]byte(bucket))
	if b == nil {
		return
	}
	c := b.Cursor()
	for key, stored := c.Seek(start); key != nil && fn(key, stored); {
		key, stored = c.Next()
	}
}
