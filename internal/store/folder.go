package store

import (
	"errors"
	"sync/atomic"

	"github.com/objstore/objstore/storage"
)

// folder is the file system of an open store. It changes nothing once the data
// folder is gone or replaced, since the path may then lead to another server's.
type folder struct {
	path    string
	fs      storage.FS
	noSync  bool
	present func() error
	// batched means that the syncs are left to syncOnce.
	batched atomic.Bool
}

func (f *folder) current() storage.FS {
	if f.batched.Load() {
		return storage.Disk{NoSync: true}
	}
	return f.fs
}

func (f *folder) Mkdir(name string) error {
	if err := f.present(); err != nil {
		return err
	}
	return f.current().Mkdir(name)
}

func (f *folder) Create(name string) (storage.File, error) {
	if err := f.present(); err != nil {
		return nil, err
	}
	return f.current().Create(name)
}

func (f *folder) Remove(name string) error {
	if err := f.present(); err != nil {
		return err
	}
	return f.fs.Remove(name)
}

func (f *folder) SyncDir(name string) error {
	err := f.current().SyncDir(name)
	if err != nil {
		return errors.Join(f.present(), err)
	}
	return nil
}

// syncOnce runs write, and makes all of its files durable with one sync, where the system has such a call.
func (f *folder) syncOnce(write func() error) error {
	if f.noSync || !canSyncAll {
		return write()
	}
	f.batched.Store(true)
	err := write()
	f.batched.Store(false)
	return errors.Join(err, syncAll(f.path))
}
