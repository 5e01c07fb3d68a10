package storage

import (
	"cmp"
	"io"
	"io/fs"
	"os"
	"runtime"
)

// FS is the part of a file system that blobs are written through. Tests put
// one in front of [Disk] to watch the order of steps and to make each fail.
type FS interface {
	Mkdir(name string) error
	// Create makes a new file, and fails if the name is taken.
	Create(name string) (File, error)
	// SyncDir makes the names in a folder durable.
	SyncDir(name string) error
	Remove(name string) error
}

// File is a file being written.
type File interface {
	io.WriteCloser
	// Sync makes the bytes written so far durable.
	Sync() error
}

// Disk is the real file system.
type Disk struct {
	// NoSync skips every sync. Writes then survive a crash of the process, but not of the machine.
	NoSync bool
}

// Only the server's own user may read stored data.
const (
	dirMode  fs.FileMode = 0o700
	fileMode fs.FileMode = 0o600
)

// Mkdir implements FS.
func (Disk) Mkdir(name string) error { return os.Mkdir(name, dirMode) }

// Remove implements FS.
func (Disk) Remove(name string) error { return os.Remove(name) }

// Create implements FS.
func (d Disk) Create(name string) (File, error) {
	f, err := openFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL)
	switch {
	case err != nil:
		return nil, err
	case d.NoSync:
		return unsyncedFile{f}, nil
	}
	return &durableFile{file: f}, nil
}

// SyncDir implements FS.
func (d Disk) SyncDir(name string) error {
	if d.NoSync || runtime.GOOS == "windows" { // Windows cannot sync a folder, and NTFS journals its names.
		return nil
	}
	dir, err := openFile(name, os.O_RDONLY)
	if err != nil {
		return err
	}
	defer dir.Close()
	return dir.Sync()
}

type unsyncedFile struct{ io.WriteCloser }

func (unsyncedFile) Sync() error { return nil }

// durableFile syncs in the background as its bytes come, so that the last Sync
// of a large upload has little left to wait for. Only a whole sync will do:
// starting the write-back leaves the bytes in the device's own cache.
type durableFile struct {
	file     *os.File
	unsynced int
	// early gives the outcome of the sync under way. It is nil if there is none.
	early chan error
	// err is the first failure of such a sync, which the system reports only once.
	err error
}

func (f *durableFile) Write(p []byte) (int, error) {
	const step = 8 << 20
	n, err := f.file.Write(p)
	if f.unsynced += n; f.unsynced >= step && (f.early == nil || len(f.early) > 0) {
		f.await()
		f.unsynced, f.early = 0, make(chan error, 1)
		go func(outcome chan<- error) { outcome <- f.file.Sync() }(f.early)
	}
	return n, cmp.Or(err, f.err)
}

func (f *durableFile) await() {
	if f.early != nil {
		f.err, f.early = cmp.Or(f.err, <-f.early), nil
	}
}

func (f *durableFile) Sync() error {
	f.await()
	return cmp.Or(f.err, f.file.Sync())
}

func (f *durableFile) Close() error {
	f.await()
	return f.file.Close()
}
