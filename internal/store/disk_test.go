package store

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"syscall"

	"github.com/google/uuid"

	"github.com/objstore/objstore/metadata"
	"github.com/objstore/objstore/storage"
)

// diskStep is a step of a write, at which a test can make it fail or wait.
type diskStep string

const (
	stepMkdir     diskStep = "mkdir"
	stepCreate    diskStep = "create"
	stepWrite     diskStep = "write"
	stepSync      diskStep = "sync"
	stepClose     diskStep = "close"
	stepSyncDir   diskStep = "sync the folder"
	stepCommit    diskStep = "commit"
	stepCommitted diskStep = "after the commit"
	stepUnlink    diskStep = "unlink"
)

// commitRoom is the room that a watchedDisk must have for a commit, as bbolt needs new pages for any.
const commitRoom = 16 << 10

// watchedDisk stands between a store and its files and commits. It knows what a
// power cut would lose, and fails the test if a commit names such a blob, or if
// a blob that is named gets unlinked.
type watchedDisk struct {
	t    rigTB
	real storage.Disk

	mu   sync.Mutex
	db   *metadata.DB
	hook func(diskStep) error
	room int64
	// A power cut would lose the bytes of these files, and these names from their folders.
	unsyncedBytes, unsyncedNames map[string]bool
	created                      map[string]uuid.UUID // the blobs that may not be durable yet
}

func newWatchedDisk(t rigTB) *watchedDisk {
	return &watchedDisk{
		t: t, real: storage.Disk{NoSync: true}, room: 1 << 40,
		unsyncedBytes: map[string]bool{}, unsyncedNames: map[string]bool{}, created: map[string]uuid.UUID{},
	}
}

func (d *watchedDisk) locked(fn func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	fn()
}

// before calls hook ahead of each step, but for those of the reserve.
func (d *watchedDisk) before(hook func(diskStep) error) { d.locked(func() { d.hook = hook }) }

func (d *watchedDisk) failAt(step diskStep, err error) {
	d.before(func(s diskStep) error {
		if s == step {
			return err
		}
		return nil
	})
}

func (d *watchedDisk) reach(step diskStep, path string) error {
	var hook func(diskStep) error
	d.locked(func() { hook = d.hook })
	if hook == nil || filepath.Base(path) == reserveFile {
		return nil
	}
	return hook(step)
}

func (d *watchedDisk) setRoom(n int64) { d.locked(func() { d.room = n }) }

// take uses up n bytes of room, or as many as there are.
func (d *watchedDisk) take(n int64) (taken int64) {
	d.locked(func() {
		taken = min(n, d.room)
		d.room -= taken
	})
	return taken
}

func (d *watchedDisk) watch(s *Store) {
	d.locked(func() { d.db = s.db })
	s.commit = func(fn func(*metadata.Tx) error) ([]uuid.UUID, error) {
		if err := d.reach(stepCommit, ""); err != nil {
			return nil, err
		}
		taken := d.take(commitRoom)
		if d.take(-taken); taken < commitRoom {
			return nil, syscall.ENOSPC
		}
		freed, err := s.db.Update(func(tx *metadata.Tx) error {
			defer d.locked(func() { d.checkDurable(tx) })
			return fn(tx)
		})
		if err := d.reach(stepCommitted, ""); err != nil {
			return nil, err
		}
		return freed, err
	}
}

func (d *watchedDisk) checkDurable(tx *metadata.Tx) {
	for path, id := range d.created {
		folder := filepath.Dir(path)
		if !d.unsyncedBytes[path] && !d.unsyncedNames[path] && !d.unsyncedNames[folder] && !d.unsyncedNames[filepath.Dir(folder)] {
			delete(d.created, path)
		} else if tx.Referenced(id) {
			d.t.Errorf("a commit names the blob %s, which a power cut would lose", id)
		}
	}
}

func (d *watchedDisk) Mkdir(name string) (err error) {
	if err = d.reach(stepMkdir, name); err != nil {
		return err
	}
	d.locked(func() {
		if err = d.real.Mkdir(name); err == nil {
			d.unsyncedNames[name] = true
		}
	})
	return err
}

func (d *watchedDisk) Create(name string) (storage.File, error) {
	if err := d.reach(stepCreate, name); err != nil {
		return nil, err
	}
	d.locked(func() {
		if id, err := uuid.Parse(filepath.Base(name)); err == nil {
			d.created[name], d.unsyncedNames[name] = id, true
		}
	})
	f, err := d.real.Create(name)
	return watchedFile{f, d, name}, err
}

func (d *watchedDisk) SyncDir(dir string) error {
	if err := d.reach(stepSyncDir, dir); err != nil {
		return err
	}
	d.locked(func() {
		for name := range d.unsyncedNames {
			if filepath.Dir(name) == dir {
				delete(d.unsyncedNames, name)
			}
		}
	})
	return nil
}

func (d *watchedDisk) Remove(name string) error {
	if err := d.reach(stepUnlink, name); err != nil {
		return err
	}
	var db *metadata.DB
	d.locked(func() { db = d.db })
	if id, err := uuid.Parse(filepath.Base(name)); err == nil && db != nil {
		_ = db.View(func(tx *metadata.Tx) error {
			if tx.Referenced(id) {
				d.t.Errorf("the blob %s is unlinked while a record names it", id)
			}
			return nil
		})
	}
	info, err := os.Stat(name)
	if err == nil {
		err = d.real.Remove(name)
	}
	if err == nil {
		d.take(-info.Size())
	}
	return err
}

type watchedFile struct {
	file storage.File
	disk *watchedDisk
	name string
}

func (f watchedFile) Write(p []byte) (int, error) {
	if err := f.disk.reach(stepWrite, f.name); err != nil {
		return 0, err
	}
	f.disk.locked(func() { f.disk.unsyncedBytes[f.name] = true })
	n, err := f.file.Write(p[:f.disk.take(int64(len(p)))])
	if err == nil && n < len(p) {
		err = &fs.PathError{Op: "write", Path: f.name, Err: syscall.ENOSPC}
	}
	return n, err
}

func (f watchedFile) Sync() error {
	if err := f.disk.reach(stepSync, f.name); err != nil {
		return err
	}
	f.disk.locked(func() { delete(f.disk.unsyncedBytes, f.name) })
	return nil
}

func (f watchedFile) Close() error {
	return errors.Join(f.file.Close(), f.disk.reach(stepClose, f.name))
}
