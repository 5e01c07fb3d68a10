package storage

import (
	"crypto/md5"
	"errors"
	"io"
	"io/fs"
	"path/filepath"

	"github.com/google/uuid"
)

// Blob describes written bytes. Zero bytes need no file, and have the nil ID.
type Blob struct {
	ID   uuid.UUID
	Size int64
	MD5  [md5.Size]byte
}

// Write streams r into a new blob, and syncs the blob and its folder. The blob
// is held until Release. If Write fails it leaves nothing, and an error from r
// comes back as it was.
func (b *Blobs) Write(r io.Reader) (Blob, error) {
	first := firstChunks.Get().(*firstChunk)
	defer firstChunks.Put(first)
	n, more, err := fill(first[:], r)
	if err != nil || n == 0 {
		return Blob{MD5: md5.Sum(nil)}, err
	}
	if !more {
		r = nil
	}
	id, err := b.newID()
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

// newID returns an ID that rises with time, which keeps the index of references
// append-only. Its last byte picks the folder. That changes only now and then,
// so that writers at the same time share the folder's syncs.
func (b *Blobs) newID() (uuid.UUID, error) {
	const run = 1024
	id, err := uuid.NewV7()
	id[len(id)-1] = byte(b.serial.Add(1) / run)
	return id, err
}

// create makes a file in a durable folder. Cleaners of temporary files remove
// empty folders, so one that was ready may have to be made again.
func (b *Blobs) create(folder *folder, path string) (f File, err error) {
	prepare := func() error {
		if err := b.top.prepare(b.fs, b.dir); err != nil {
			return err
		}
		return folder.prepare(b.fs, filepath.Dir(path))
	}
	const attempts = 4
	for range attempts {
		if err = prepare(); err == nil {
			f, err = b.fs.Create(path)
		}
		if !errors.Is(err, fs.ErrNotExist) {
			break
		}
		b.top.ready.Store(false)
		folder.ready.Store(false)
	}
	if err != nil {
		return nil, err
	}
	if err := prepare(); err != nil { // Another writer may have made the folder again, and not synced it yet.
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// writeFile writes first and then rest, which may be nil.
func (b *Blobs) writeFile(id uuid.UUID, first []byte, rest io.Reader) (Blob, error) {
	path := b.path(id)
	folder, folderPath := &b.folders[id[len(id)-1]], filepath.Dir(path)
	f, err := b.create(folder, path)
	if err != nil {
		return Blob{}, err
	}
	nameSync := folder.nextSync()
	blob, sum := Blob{ID: id, Size: int64(len(first))}, md5.New()
	sum.Write(first)
	if _, err = f.Write(first); err == nil && rest != nil {
		var n int64
		n, err = b.copyAndHash(f, sum, rest)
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
	return blob, folder.await(nameSync, b.fs, folderPath)
}
