// Package metadata keeps the records of accounts, containers and objects in bbolt.
//
// All access is through a [Tx]. Storing or deleting an object also updates the
// counters of its container and account, its blob's reference count and the
// expiry index, so these always agree. One goroutine commits all the updates
// that are waiting at once, and an update that fails is undone alone.
//
// Records are copied out of bbolt, so they outlive their transaction. A
// transaction blocks others: never wait for a client inside one.
package metadata

import (
	"errors"
	"sync"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// The buckets. Each is made at its first write. docs/format.md has their keys.
const (
	infoBucket       = "objstore"
	accountsBucket   = "accounts"
	containersBucket = "containers"
	policiesBucket   = "policies"
	objectsBucket    = "objects"
	versionsBucket   = "versions"
	blobsBucket      = "blobs"
	expiryBucket     = "expiry"
)

// Keys in infoBucket.
const (
	formatKey          = "format"
	lastContainerIDKey = "last-container-id"
)

var (
	// ErrLocked means that another process has the file open.
	ErrLocked = errors.New("in use by another process")
	// ErrFormat means that the file is not one that this release can read. It was left untouched.
	ErrFormat = errors.New("unknown format")
	// ErrCorrupt means that the file or a record in it is damaged.
	ErrCorrupt = errors.New("corrupt metadata")
	// ErrClosed means that Close was called.
	ErrClosed = errors.New("metadata is closed")
)

// Options tune [Open].
type Options struct {
	// NoSync skips every sync. Commits then survive a crash of the process, but not of the machine.
	NoSync bool
	// ReadOnly opens a file that exists, and never writes to it.
	ReadOnly bool
}

// DB is an open metadata file. It is safe for concurrent use.
type DB struct {
	bolt    *bolt.DB
	updates chan *update
	closing chan struct{}
	writer  sync.WaitGroup
	once    sync.Once
}

// Open opens the file at path, and creates it if need be.
func Open(path string, opts Options) (*DB, error) {
	b, err := openFile(path, opts)
	if err != nil {
		return nil, err
	}
	db := &DB{bolt: b, updates: make(chan *update), closing: make(chan struct{})}
	db.writer.Go(db.commitLoop)
	return db, nil
}

// View runs fn on a snapshot that holds every update acknowledged so far.
func (db *DB) View(fn func(*Tx) error) error {
	err := view(db.bolt, fn)
	if errors.Is(err, bolterrors.ErrDatabaseNotOpen) {
		return ErrClosed
	}
	return err
}

func view(b *bolt.DB, fn func(*Tx) error) error {
	return b.View(func(btx *bolt.Tx) error { return (&Tx{bolt: btx}).run(fn) })
}

// Sync makes durable all that a View has seen. A commit shows a moment before
// its last sync ends, so call Sync before removing a blob on a View's word.
func (db *DB) Sync() error {
	if db.bolt.NoSync {
		return nil
	}
	return db.bolt.Sync()
}

// Clear deletes every record in one transaction. All blobs are then orphans.
func (db *DB) Clear() error {
	return transact(db.bolt, func(tx *bolt.Tx) error {
		var names []string
		err := tx.ForEach(func(name []byte, _ *bolt.Bucket) error {
			names = append(names, string(name))
			return nil
		})
		for _, name := range names {
			if name != infoBucket {
				err = errors.Join(err, tx.DeleteBucket([]byte(name)))
			}
		}
		return err
	})
}

// Close waits for the commit under way and closes the file.
func (db *DB) Close() error {
	db.once.Do(func() { close(db.closing) })
	db.writer.Wait()
	return db.bolt.Close()
}
