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
	err     error
	undo    []change
	undoErr error // an undo failed, so the whole group must be rolled back
	freed   []uuid.UUID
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
	changes, freed := len(tx.undo), len(tx.freed)
	err := tx.run(func(*Tx) error { return fn() })
	if err == nil {
		return nil
	}
	for _, c := range slices.Backward(tx.undo[changes:]) {
		tx.undoErr = cmp.Or(tx.undoErr, write(c.bucket, c.key, c.old))
	}
	tx.undo, tx.freed, tx.err = tx.undo[:changes], tx.freed[:freed], nil
	return err
}

// run calls fn. bbolt panics or faults on a damaged page, and that becomes an error.
func (tx *Tx) run(fn func(*Tx) error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("metadata: transaction panicked: %v", p)
		}
	}()
	err = fn(tx)
	return cmp.Or(tx.err, err)
}

func (tx *Tx) fail(err error) { tx.err = cmp.Or(tx.err, err) }

// get returns bytes that die with the transaction, or nil.
func (tx *Tx) get(bucket string, key []byte) []byte {
	if b := tx.bolt.Bucket([]byte(bucket)); b != nil {
		return b.Get(key)
	}
	return nil
}

// put stores value under key. A nil value deletes the key.
func (tx *Tx) put(bucket string, key, value []byte) {
	b, err := tx.bolt.CreateBucketIfNotExists([]byte(bucket))
	if err != nil {
		tx.fail(err)
		return
	}
	if bucket == blobsBucket {
		b.FillPercent = 1 // New keys go at the end, so pages need no room to spare.
	}
	tx.undo = append(tx.undo, change{b, key, b.Get(key)})
	tx.fail(write(b, key, value))
}

func write(b *bolt.Bucket, key, value []byte) error {
	if value == nil {
		return b.Delete(key)
	}
	return b.Put(key, value)
}

// load decodes the record under key into r, and reports whether there is one.
func (tx *Tx) load(bucket string, key []byte, r record) bool {
	value := tx.get(bucket, key)
	return value != nil && tx.decode(bucket, key, value, r)
}

func (tx *Tx) decode(bucket string, key, value []byte, r record) bool {
	if err := decode(value, r); err != nil {
		tx.fail(fmt.Errorf("%w in %s under %q: %w", ErrCorrupt, bucket, key, err))
		return false
	}
	return true
}

// each calls fn on the keys of a bucket in order, from the first at or after
// start, until fn returns false. The bucket must not change meanwhile.
func (tx *Tx) each(bucket string, start []byte, fn func(key, value []byte) bool) {
	b := tx.bolt.Bucket([]byte(bucket))
	if b == nil {
		return
	}
	c := b.Cursor()
	for key, value := c.Seek(start); key != nil && fn(key, value); {
		key, value = c.Next()
	}
}
