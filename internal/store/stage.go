package store

import (
	"io"

	"github.com/google/uuid"

	"github.com/objstore/objstore/metadata"
	"github.com/objstore/objstore/storage"
)

// Staged is bytes that are on disk and have no name yet. It is for a protocol
// that learns an object's name or attributes only after its body. It may be
// stored at most once, and must be released.
type Staged struct {
	store *Store
	blob  storage.Blob
}

// Stage streams body to disk. It checks no grant, so the caller must first have
// made sure that the sender may write.
func (s *Store) Stage(body io.Reader) (*Staged, error) {
	blob, err := s.blobs.Write(&uploadReader{body, s.cluster.MaxFileSize})
	if err != nil {
		return nil, markFull(err)
	}
	return &Staged{s, blob}, nil
}

// Size returns the number of bytes.
func (b *Staged) Size() int64 { return b.blob.Size }

// ETag returns the ETag that the bytes have once they are stored.
func (b *Staged) ETag() string { return metadata.MD5(b.blob.MD5).String() }

// Release removes the bytes, unless they have been stored.
func (b *Staged) Release() {
	if b.blob.ID != uuid.Nil {
		b.store.logFailure("removing an unused blob", b.store.removeIfOrphan(b.blob.ID))
		b.store.blobs.Release(b.blob.ID)
	}
}

// PutStaged is Put for bytes that were staged. If first is set, it runs in the same transaction.
func (h Handle) PutStaged(p Path, u Upload, b *Staged, first func(*Tx) error) (Stored, error) {
	h.store.Expire()
	return h.putRecord(p, u, func(t *Tx) (o metadata.Object, err error) {
		if first != nil {
			err = first(t)
		}
		return metadata.Object{Blob: b.blob.ID, Size: b.blob.Size, MD5: b.blob.MD5}, err
	})
}
