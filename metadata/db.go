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
	"fmt"
	"os"
	"strconv"
	"sync"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// formatVersion is raised by any change that an earlier release would misread.
// A new field needs none: see codec.go.
const formatVersion = 1

// The buckets. Each is made at its first write. docs/format.md has their keys.
const (
	infoBucket       = "objstore"
	accountsBucket   = "accounts"
	containersBucket = "containers"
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
	// ErrCorrupt means that a stored record cannot be decoded.
	ErrCorrupt = errors.New("corrupt record")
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
	// bbolt may write to a file as it opens it, so a foreign one is looked at read-only first.
	if info, err := os.Stat(path); err == nil && info.Size() > 0 && !opts.ReadOnly {
		b, err := openBolt(path, Options{ReadOnly: true})
		if err != nil {
			return nil, err
		}
		if err := b.Close(); err != nil {
			return nil, err
		}
	}
	b, err := openBolt(path, opts)
	if err != nil {
		return nil, err
	}
	db := &DB{bolt: b, updates: make(chan *update), closing: make(chan struct{})}
	db.writer.Go(db.commitLoop)
	return db, nil
}

func openBolt(path string, opts Options) (*bolt.DB, error) {
	b, err := bolt.Open(path, 0o600, &bolt.Options{
		Timeout:      200 * time.Millisecond, // for the file's lock; without one, Open waits for ever
		ReadOnly:     opts.ReadOnly,
		NoSync:       opts.NoSync,
		NoGrowSync:   opts.NoSync,
		FreelistType: bolt.FreelistMapType,
		NoStatistics: true,
	})
	var pathErr *os.PathError
	switch {
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, ErrLocked
	case errors.As(err, &pathErr):
		return nil, err
	case err != nil:
		return nil, fmt.Errorf("%w: %s is not an objstore file (%w)", ErrFormat, path, err)
	}
	if err := checkFormat(b); err != nil {
		return nil, errors.Join(err, b.Close())
	}
	return b, nil
}

// checkFormat accepts a file of this format, and marks an empty one as such.
func checkFormat(b *bolt.DB) error {
	var empty bool
	var format string
	err := view(b, func(tx *Tx) error {
		if info, err := os.Stat(b.Path()); err == nil && info.Size() < tx.bolt.Size() {
			return fmt.Errorf("%w: %s is cut short", ErrCorrupt, b.Path())
		}
		first, _ := tx.bolt.Cursor().First()
		empty, format = first == nil, string(tx.get(infoBucket, []byte(formatKey)))
		return nil
	})
	switch version, parseErr := strconv.Atoi(format); {
	case err != nil || empty && b.IsReadOnly():
		return err
	case empty:
		return b.Update(func(btx *bolt.Tx) error {
			tx := &Tx{bolt: btx}
			tx.put(infoBucket, []byte(formatKey), []byte(strconv.Itoa(formatVersion)))
			return tx.err
		})
	case parseErr != nil || version < 1:
		return fmt.Errorf("%w: %s was written by another program", ErrFormat, b.Path())
	case version > formatVersion:
		return fmt.Errorf("%w: %s has format %d, and this release reads up to %d; use a newer objstore", ErrFormat, b.Path(), version, formatVersion)
	}
	return nil
}

// View runs fn on a snapshot that holds every update acknowledged so far.
func (db *DB) View(fn func(*Tx) error) error { return view(db.bolt, fn) }

func view(b *bolt.DB, fn func(*Tx) error) error {
	return b.View(func(btx *bolt.Tx) error { return (&Tx{bolt: btx}).run(fn) })
}

// Clear deletes every record in one transaction. All blobs are then orphans.
func (db *DB) Clear() error {
	return db.bolt.Update(func(tx *bolt.Tx) error {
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
