// Package store holds the rules of an object store: what may be written, by
// whom, and what a name means when it is read.
//
// Callers reach data through a [Handle], which carries one caller's grant. The
// grant is checked for every object that a call touches: each symlink hop,
// segment and copy source. Each feature is a step in a file of its own, and a
// write runs all of its steps in one transaction.
//
// A write streams its bytes to a new blob, makes the blob durable, and only then
// commits the record that names it. A crash can leave blobs that nothing names,
// and the sweep removes those. No blob is unlinked on the word of metadata that
// has not passed an audit.
package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/internal/store/upkeep"
	"github.com/objstore/objstore/metadata"
	"github.com/objstore/objstore/storage"
)

// The names in a data folder.
const (
	metadataFile   = "metadata.db"
	blobsFolder    = "blobs"
	reserveFile    = "reserve"
	setAsideFolder = "set-aside"
)

// Options tune [Open].
type Options struct {
	// NoSync skips every sync, for data that need not outlive the machine's next crash.
	NoSync bool
	// Ephemeral is for a new, empty folder that nothing will open again. It implies NoSync,
	// and does without the folder "blobs": making and removing that is 3% of a short test.
	Ephemeral bool
	// Cluster has the limits. Nil means cluster.Default.
	Cluster *cluster.Cluster
	// Now is the clock. Nil means time.Now.
	Now func() time.Time
	// Logger is told of failures in the background. Nil discards them.
	Logger *slog.Logger
	// FS replaces the real file system in tests.
	FS storage.FS
}

// Store is an open data folder. It is safe for concurrent use.
type Store struct {
	rules

	db       *metadata.DB
	file     upkeep.File // of db
	blobs    *storage.Blobs
	cache    blobCache
	disk     *folder
	reserve  reserve
	baseline atomic.Pointer[baseline]
	log      *slog.Logger
	// commit is db.Update, unless a test has put itself in between.
	commit func(func(*metadata.Tx) error) ([]uuid.UUID, error)

	stop       context.CancelFunc
	background sync.WaitGroup
}

// Open opens the data folder dir, and creates it if need be. It reads very
// little of what is stored: tidying goes on in the background.
func Open(dir string, opts Options) (*Store, error) {
	s := &Store{rules: rules{cluster: cmp.Or(opts.Cluster, cluster.Default()), now: opts.Now}, log: cmp.Or(opts.Logger, slog.New(slog.DiscardHandler))}
	if s.now == nil {
		s.now = time.Now
	}
	blobsDir := blobsFolder
	if opts.Ephemeral {
		opts.NoSync, blobsDir = true, ""
	}
	fsys := opts.FS
	if fsys == nil {
		fsys = storage.Disk{NoSync: opts.NoSync}
	}
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	s.disk = &folder{path: dir, fs: fsys, noSync: opts.NoSync, present: s.Health}
	s.blobs = storage.New(filepath.Join(dir, blobsDir), outsideReserve{s.disk, &s.reserve})
	s.reserve = reserve{path: filepath.Join(dir, reserveFile), fs: s.disk}
	if s.db, err = openMetadata(dir, fsys, s.blobs, opts.NoSync); err != nil {
		return nil, err
	}
	s.commit, s.file = s.db.Update, s.db.Upkeep()
	ctx, stop := context.WithCancel(context.Background())
	s.stop = stop
	s.background.Go(func() { s.sweepLoop(ctx) })
	s.background.Go(func() { s.tidyLoop(ctx, !opts.NoSync) })
	return s, nil
}

func openMetadata(dir string, fsys storage.FS, blobs *storage.Blobs, noSync bool) (*metadata.DB, error) {
	path := filepath.Join(dir, metadataFile)
	info, err := os.Stat(path)
	if err == nil && info.Size() > 0 {
		return metadata.Open(path, metadata.Options{NoSync: noSync})
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	if err := refuseBareBlobs(dir, blobs); err != nil {
		return nil, err
	}
	if _, err := os.Lstat(filepath.Join(dir, reserveFile)); err == nil { // It would be overwritten.
		return nil, fmt.Errorf("%w: %s has a file named %q but no %s; move it away, or use another folder", metadata.ErrFormat, dir, reserveFile, metadataFile)
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	db, err := metadata.Open(path, metadata.Options{NoSync: noSync})
	if err != nil {
		return nil, err
	}
	// A parent that may be entered but not listed cannot be opened, and so cannot be synced.
	parentErr := fsys.SyncDir(filepath.Dir(dir))
	if errors.Is(parentErr, fs.ErrPermission) {
		parentErr = nil
	}
	if err := errors.Join(parentErr, fsys.SyncDir(dir)); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

// refuseBareBlobs is for a folder with no metadata. Were that made anew, the sweep would take every blob for an orphan.
func refuseBareBlobs(dir string, blobs *storage.Blobs) error {
	if found, err := anyBlob(blobs); !found {
		return err
	}
	return fmt.Errorf("%w: %s has blobs but no %s; restore that file, use another folder, or see objstore check --repair", metadata.ErrFormat, dir, metadataFile)
}

func anyBlob(blobs *storage.Blobs) (bool, error) {
	for _, err := range blobs.All() {
		return err == nil, err
	}
	return false, nil
}

// Health fails with ErrFolderGone if the data folder was removed, moved or
// replaced. Writes then fail in the same way, and nothing at its path is touched.
func (s *Store) Health() error { return s.file.Present() }

// tidyLoop reclaims expired objects and free pages, and keeps the reserve in place.
func (s *Store) tidyLoop(ctx context.Context, reserveAtOnce bool) {
	if reserveAtOnce {
		s.reserve.refill()
	}
	tick := time.NewTicker(time.Second)
	defer tick.Stop()
	var (
		gone      bool
		compactAt time.Time
	)
	for {
		select {
		case <-tick.C:
		case <-ctx.Done():
			return
		}
		err := s.Health()
		if err != nil && !gone {
			s.log.Error("refusing writes", "error", err)
		}
		if gone = err != nil; gone {
			continue
		}
		s.reserve.refill()
		s.Expire()
		if time.Now().After(compactAt) {
			if err := s.file.Compact(); err != nil {
				s.logFailure("compacting the metadata", err)
				compactAt = time.Now().Add(time.Minute)
			}
		}
	}
}

// Close stops the background work and closes the folder. No call may be under way.
func (s *Store) Close() error {
	s.stop()
	s.background.Wait()
	s.dropBaseline()
	return s.db.Close()
}
