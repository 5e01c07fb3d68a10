package store

import (
	"errors"
	"os"
	"sync"

	"github.com/objstore/objstore/storage"
)

const reserveSize = 1 << 20

// reserve is a file that holds room on the disk. bbolt needs new pages even to
// delete, so without it a full disk could never be emptied.
type reserve struct {
	path string
	fs   storage.FS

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
	if info, err := os.Stat(r.path); err == nil && info.Size() == reserveSize {
		r.filled = true
		return
	}
	_ = r.fs.Remove(r.path) // It is short or missing.
	f, err := r.fs.Create(r.path)
	if err != nil {
		return
	}
	block := make([]byte, reserveSize/32)
	for i := 0; i < 32 && err == nil; i++ {
		_, err = f.Write(block)
	}
	if r.filled = errors.Join(err, f.Close()) == nil; !r.filled {
		_ = r.fs.Remove(r.path) // The next refill tries again.
	}
}

// spend gives the room back while fn runs.
func (r *reserve) spend(fn func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	_ = r.fs.Remove(r.path) // If it is gone already, fn may still find room.
	r.filled = false
	fn()
}

// free is update for a change that deletes. It works on a full disk, and its
// blobs are gone when it returns, so that the next write finds the room.
func (h Handle) free(fn func(*txn) error) error {
	freed, err := h.commit(fn)
	if errors.Is(err, ErrFull) {
		h.store.reserve.spend(func() { freed, err = h.commit(fn) })
	}
	h.store.remove(freed)
	return err
}
