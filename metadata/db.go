// Package metadata keeps the records of accounts, containers and objects in bbolt.
//
// All access is through a [Tx]. Storing or deleting an object also updates the
// counters of its container and account, its blob's reference count and the
// expiry index, so these always agree. All the updates that are waiting
// share one commit, and an update that fails is undone alone.
//
// Records are copied out of bbolt, so they outlive their transaction. A
// transaction blocks others: never wait for a client inside one.
package metadata

import (
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"sync/atomic"

	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/objstore/objstore/internal/store/upkeep"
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
	ErrCorrupt = errors.New("corrupt metadata (see objstore check --repair)")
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
	path string
	opts Options
	// Transactions use file, and placed is the one at path. They differ only during Load.
	file, placed atomic.Pointer[file]
	writing      sync.Mutex // held to commit, or to make a draft
	replacing    sync.Mutex // held while a draft takes the file's place

	queue queue
	// turn holds a value while a caller of Update commits. The fields below are that caller's.
	turn    chan struct{}
	crowded bool // company is likely, or worth a short wait
	closed  bool
}

// Open opens the file at path, and creates it if need be.
func Open(path string, opts Options) (*DB, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	f, err := openFile(path, opts)
	if err != nil {
		return nil, err
	}
	db := &DB{path: path, opts: opts, turn: make(chan struct{}, 1)}
	db.file.Store(f)
	db.placed.Store(f)
	return db, nil
}

// View runs fn on a snapshot that holds every update acknowledged so far.
func (db *DB) View(fn func(*Tx) error) error {
	return db.use(func(f *file) error { return f.view(fn) })
}

// use calls fn with the file, and again if that was replaced before fn could begin.
func (db *DB) use(fn func(*file) error) error {
	for f := db.file.Load(); ; {
		if err := fn(f); !errors.Is(err, bolterrors.ErrDatabaseNotOpen) {
			return err
		}
		closed := f
		db.replacing.Lock()
		f = db.file.Load()
		db.replacing.Unlock()
		if f == closed {
			return ErrClosed
		}
	}
}

// Upkeep is for objstore's own store. Its result may change in any release.
func (db *DB) Upkeep() upkeep.File { return keeper{db} }

// keeper implements upkeep.File.
type keeper struct{ *DB }

func (db keeper) Present() error {
	if db.placed.Load().isAt(db.path) {
		return nil
	}
	db.replacing.Lock() // It may be our own doing.
	defer db.replacing.Unlock()
	if db.placed.Load().isAt(db.path) {
		return nil
	}
	return db.gone()
}

func (db *DB) gone() error {
	return fmt.Errorf("%w: %s is no longer the file that was opened; restart the server", upkeep.ErrGone, db.path)
}

// Sync makes durable all that a View has seen. A commit shows a moment before
// its last sync ends, so call Sync before removing a blob on a View's word.
func (db *DB) Sync() error {
	if db.opts.NoSync {
		return nil
	}
	db.replacing.Lock()
	defer db.replacing.Unlock()
	return db.placed.Load().raw.Sync()
}

// Close waits for the commit under way and closes the file.
func (db *DB) Close() error {
	db.turn <- struct{}{}
	defer func() { <-db.turn }()
	db.closed = true
	return db.file.Load().bolt.Close()
}
