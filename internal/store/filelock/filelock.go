// Package filelock tells whether a live process holds a file or a folder. The
// system ends a lock with its process, however that dies.
package filelock

import (
	"errors"
	"os"
)

// ErrHeld means that someone else has the lock, or has just removed what it guarded.
var ErrHeld = errors.New("locked by another process")

// Lock is a held lock. It excludes bbolt's lock on the same file.
type Lock struct {
	path string
	file *os.File
}

// Try takes the lock on a file or folder that exists. It never waits.
func Try(path string) (*Lock, error) {
	file, err := openLocked(path)
	if err != nil {
		return nil, err
	}
	l := &Lock{path, file}
	if !l.InPlace() {
		l.Release()
		return nil, ErrHeld
	}
	return l, nil
}

// InPlace reports whether the path still leads to what was locked.
func (l *Lock) InPlace() bool {
	locked, err := l.file.Stat()
	if err != nil {
		return false
	}
	named, err := os.Stat(l.path)
	return err == nil && os.SameFile(locked, named)
}

// Release ends the lock. A second call does nothing.
func (l *Lock) Release() { _ = l.file.Close() } // Nothing was written.

// Finish runs fn, which removes or replaces what is locked, and ends the lock.
func (l *Lock) Finish(fn func() error) error {
	defer l.Release()
	if !canRemoveOpen {
		l.Release()
	}
	return fn()
}
