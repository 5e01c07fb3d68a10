package store

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/objstore/objstore/storage"
)

const reserveSize = 1 << 20

// reserve is a file that holds room on the disk. bbolt needs new pages even to
// delete, so without it a full disk could never be emptied. The room is for
// deletes alone: once it is spent, other writes wait until the file fits again.
type reserve struct {
	path string
	fs   storage.FS
	// spent means that the file is gone for lack of room.
	spent atomic.Bool

	mu     sync.Mutex
	filled bool
}

// refill writes the file if it is missing and there is room.
func (r *reserve) refill() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.filled {
		return
	}
	err := r.write()
	if r.filled = err == nil; !r.filled {
		_ = r.fs.Remove(r.path) // The next refill tries again.
	}
	r.spent.Store(errors.Is(markFull(err), ErrFull))
}

func (r *reserve) write() error {
	if info, err := os.Stat(r.path); err == nil && info.Size() == reserveSize {
		return nil
	}
	_ = r.fs.Remove(r.path) // It is short or missing.
	f, err := r.fs.Create(r.path)
	if err != nil {
		return err
	}
	_, err = io.CopyN(f, rand.Reader, reserveSize) // Zeros would take no room on a disk that compresses.
	return errors.Join(err, f.Close())
}

// spend gives the room back while fn runs.
func (r *reserve) spend(fn func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.filled = false
	r.spent.Store(true)
	_ = r.fs.Remove(r.path) // If it is gone already, fn may still find room.
	fn()
}

// admit fails as a full disk does, if the only room left is the reserve's.
func (r *reserve) admit() error {
	if r.spent.Load() {
		if r.refill(); r.spent.Load() {
			return fmt.Errorf("the last %d KiB are kept for deletes: %w", reserveSize>>10, syscall.ENOSPC)
		}
	}
	return nil
}

// outsideReserve is a file system whose new files leave the reserve's room alone.
type outsideReserve struct {
	storage.FS
	reserve *reserve
}

func (o outsideReserve) Create(name string) (storage.File, error) {
	if err := o.reserve.admit(); err != nil {
		return nil, err
	}
	return o.FS.Create(name)
}

// free is update for a change that deletes. It works on a full disk, and its
// blobs are gone when it returns, so that the next write finds the room.
func (h Handle) free(fn func(*Tx) error) error {
	freed, err := h.commitAnyway(fn)
	if errors.Is(err, ErrFull) {
		h.store.reserve.spend(func() { freed, err = h.commitAnyway(fn) })
	}
	h.store.remove(freed)
	return err
}
