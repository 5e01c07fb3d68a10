package storage

import (
	"crypto/md5"
	"errors"
	"hash"
	"io"
	"io/fs"
	"path/filepath"
	"sync"
	"sync/atomic"

	"github.com/google/uuid"
)

// Blob describes written bytes. Zero bytes need no file, and have the nil ID.
type Blob struct {
	ID   uuid.UUID
	Size int64
	MD5  [md5.Size]byte
}

// An upload takes one chunk of memory, or chunksInFlight once it outgrows the first.
const (
	chunkSize      = 256 << 10
	chunksInFlight = 4
)

type chunk = [chunkSize]byte

var chunks = sync.Pool{New: func() any { return new(chunk) }}

func newChunk() []byte   { return chunks.Get().(*chunk)[:] }
func freeChunk(c []byte) { chunks.Put((*chunk)(c[:chunkSize])) }

// Write streams r into a new blob, and syncs the blob and its folder. The blob
// is held until Release. If Write fails it leaves nothing, and an error from r
// comes back as it was.
func (b *Blobs) Write(r io.Reader) (Blob, error) {
	first := newChunk()
	defer freeChunk(first)
	n, more, err := fill(first, r)
	if err != nil || n == 0 {
		return Blob{MD5: md5.Sum(nil)}, err
	}
	if !more {
		r = nil
	}
	// IDs that rise with time keep the index of references append-only.
	id, err := uuid.NewV7()
	if err != nil {
		return Blob{}, err
	}
	b.hold(id)
	blob, err := b.writeFile(id, first[:n], r)
	if err != nil {
		_ = b.Remove(id) // If this fails too, the sweep finds the file.
		b.Release(id)
		return Blob{}, err
	}
	return blob, nil
}

// writeFile writes first and then rest, which may be nil.
func (b *Blobs) writeFile(id uuid.UUID, first []byte, rest io.Reader) (Blob, error) {
	path := b.path(id)
	folder := filepath.Dir(path)
	if err := b.prepareFolder(b.dir, &b.dirReady); err != nil {
		return Blob{}, err
	}
	if err := b.prepareFolder(folder, &b.ready[id[len(id)-1]]); err != nil {
		return Blob{}, err
	}
	f, err := b.fs.Create(path)
	if err != nil {
		return Blob{}, err
	}
	blob, sum := Blob{ID: id, Size: int64(len(first))}, md5.New()
	sum.Write(first)
	if _, err = f.Write(first); err == nil && rest != nil {
		var n int64
		n, err = copyAndHash(f, sum, rest)
		blob.Size += n
	}
	if err == nil {
		err = f.Sync()
	}
	if closeErr := f.Close(); err == nil {
		err = closeErr
	}
	if err != nil {
		return Blob{}, err
	}
	sum.Sum(blob.MD5[:0])
	return blob, b.fs.SyncDir(folder)
}

// prepareFolder makes sure that a folder exists durably. One that is already
// there may be from a run that died before its sync.
func (b *Blobs) prepareFolder(dir string, ready *atomic.Bool) error {
	if ready.Load() {
		return nil
	}
	if err := b.fs.Mkdir(dir); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	if err := b.fs.SyncDir(filepath.Dir(dir)); err != nil {
		return err
	}
	ready.Store(true)
	return nil
}

// copyAndHash copies r to w while another goroutine hashes. MD5 is slower than
// the disk, so this brings an upload close to the time of MD5 alone.
func copyAndHash(w io.Writer, sum hash.Hash, r io.Reader) (size int64, err error) {
	free, filled := make(chan []byte, chunksInFlight), make(chan []byte, chunksInFlight)
	for range chunksInFlight {
		free <- newChunk()
	}
	go func() {
		defer close(free)
		for c := range filled {
			sum.Write(c)
			free <- c[:chunkSize]
		}
	}()
	defer func() {
		close(filled)
		for c := range free {
			freeChunk(c)
		}
	}()
	for more := true; more && err == nil; {
		c, n := <-free, 0
		n, more, err = fill(c, r)
		filled <- c[:n]
		if err == nil {
			_, err = w.Write(c[:n])
		}
		size += int64(n)
	}
	return size, err
}

// fill reads until p is full or r ends. Unlike io.ReadFull, it tells the end of
// r from a body that was cut off.
func fill(p []byte, r io.Reader) (n int, more bool, err error) {
	for n < len(p) && err == nil {
		var read int
		read, err = r.Read(p[n:])
		n += read
	}
	if err == io.EOF { // Only a bare EOF is the end of a stream.
		return n, false, nil
	}
	return n, err == nil, err
}
