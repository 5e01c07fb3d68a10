package storage

import (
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
	return &durableFile{File: f}, nil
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

// durableFile hands its bytes to the disk as they come, so that the last Sync
// of a large upload has little left to wait for.
type durableFile struct {
	*os.File
	written, handedOver int64
}

func (f *durableFile) Write(p []byte) (int, error) {
	const step = 4 << 20
	n, err := f.File.Write(p)
	if f.written += int64(n); f.written-f.handedOver >= step {
		startWriteBack(f.File, f.handedOver, f.written-f.handedOver)
		f.handedOver = f.written
	}
	return n, err
}
