// Package storage keeps immutable blobs as files, each named by a UUID.
//
// A blob is written once, under its final name, and is durable when
// [Blobs.Write] returns. It means nothing until a record elsewhere refers to it,
// so a crash can leave only unreferenced files, never a half-replaced one.
//
// The hazard is a sweep that takes a blob for an orphan between its write and
// the commit of its record. So a new blob is held, and [Blobs.All] skips it,
// until its writer calls [Blobs.Release].
package storage

import (
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"

	"github.com/google/uuid"
)

// ErrWrongSize means that a blob's file is not as long as its record says.
var ErrWrongSize = errors.New("blob has the wrong size")

// Blobs is a folder of blobs. It is safe for concurrent use.
type Blobs struct {
	dir string
	fs  FS
	// These are dir and its subfolders. Each is made on first use.
	top     folder
	folders [256]folder

	serial  atomic.Uint32 // counts new blobs, from a random start
	copying atomic.Int32  // how many uploads are in copyAndHash

	mu   sync.Mutex
	held map[uuid.UUID]struct{}
}

// New returns the blobs in dir. The folder is made at the first write; its parent must exist.
func New(dir string, fsys FS) *Blobs {
	b := &Blobs{dir: filepath.Clean(dir), fs: fsys, held: map[uuid.UUID]struct{}{}}
	b.serial.Store(rand.Uint32())
	return b
}

// path spreads blobs over subfolders by the ID's last byte.
func (b *Blobs) path(id uuid.UUID) string {
	const separator = string(filepath.Separator)
	name := id.String()
	return b.dir + separator + name[len(name)-2:] + separator + name
}

// Open opens a blob that should be size bytes long. The file stays readable if
// the blob is removed meanwhile.
func (b *Blobs) Open(id uuid.UUID, size int64) (*os.File, error) {
	f, err := openFile(b.path(id), os.O_RDONLY)
	if err != nil {
		return nil, err
	}
	info, err := f.Stat()
	if err == nil && info.Size() != size {
		err = fmt.Errorf("%w: %s has %d bytes, not %d", ErrWrongSize, f.Name(), info.Size(), size)
	}
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// Remove deletes a blob. It is no error if the blob is already gone.
func (b *Blobs) Remove(id uuid.UUID) error {
	if err := b.fs.Remove(b.path(id)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

func (b *Blobs) hold(id uuid.UUID) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.held[id] = struct{}{}
}

// Release ends the hold that Write put on a blob. Call it once the blob's record
// has been committed, or never will be.
func (b *Blobs) Release(id uuid.UUID) {
	b.mu.Lock()
	defer b.mu.Unlock()
	delete(b.held, id)
}

func (b *Blobs) isHeld(id uuid.UUID) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	_, held := b.held[id]
	return held
}

// All yields every blob that is not held. So a blob that it yields, and that no
// record names afterwards, is an orphan. Files that are not blobs are passed over.
func (b *Blobs) All() iter.Seq2[uuid.UUID, error] {
	return func(yield func(uuid.UUID, error) bool) {
		folders, err := os.ReadDir(b.dir)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			yield(uuid.Nil, err)
			return
		}
		for _, folder := range folders {
			if folder.IsDir() && !b.yieldFolder(filepath.Join(b.dir, folder.Name()), yield) {
				return
			}
		}
	}
}

func (b *Blobs) yieldFolder(dir string, yield func(uuid.UUID, error) bool) bool {
	files, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return yield(uuid.Nil, err)
	}
	for _, file := range files {
		id, err := uuid.Parse(file.Name())
		if err == nil && b.path(id) == dir+string(filepath.Separator)+file.Name() && !b.isHeld(id) && !yield(id, nil) {
			return false
		}
	}
	return true
}
