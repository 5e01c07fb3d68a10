package storage

import (
	"errors"
	"io/fs"
	"path/filepath"
	"sync"
	"sync/atomic"
)

// folder keeps one folder and its names durable.
type folder struct {
	// ready means that the folder exists, and that its parent has been synced since.
	ready atomic.Bool

	syncing sync.Mutex // held while a sync runs
	mu      sync.Mutex
	next    *folderSync // the sync that has not begun yet, if anyone waits for one
}

// folderSync is one sync, which many writers may share.
type folderSync struct {
	once sync.Once
	err  error
}

// prepare makes sure that the folder exists durably. One that is already there
// may be from a run that died before its sync.
func (f *folder) prepare(fsys FS, path string) error {
	if f.ready.Load() {
		return nil
	}
	if err := fsys.Mkdir(path); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	if err := fsys.SyncDir(filepath.Dir(path)); err != nil {
		return err
	}
	f.ready.Store(true)
	return nil
}

// nextSync returns a sync that has not begun, and so will cover every name that
// the folder has now. By the time a writer awaits it, another has often run it.
func (f *folder) nextSync() *folderSync {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.next == nil {
		f.next = new(folderSync)
	}
	return f.next
}

// await returns the outcome of s, and runs it if nobody has.
func (f *folder) await(s *folderSync, fsys FS, path string) error {
	s.once.Do(func() {
		f.syncing.Lock()
		defer f.syncing.Unlock()
		f.mu.Lock()
		f.next = nil
		f.mu.Unlock()
		s.err = fsys.SyncDir(path)
	})
	return s.err
}
