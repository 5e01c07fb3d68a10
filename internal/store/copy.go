package store

import (
	"errors"
	"io"
	"time"

	"github.com/google/uuid"

	"github.com/objstore/objstore/internal/wire/byterange"
	"github.com/objstore/objstore/metadata"
)

var errSourceGone = errors.New("the source was replaced during the copy")

// Copy stores a range of source as the object p. Copying all of a plain object
// moves no bytes: the copy is one more reference to the same blob.
func (h Handle) Copy(p Path, u Upload, source *Content, r byterange.Range) (Stored, error) {
	u.Size = r.Length
	if !source.Assembled && r.Length == source.Length {
		u.ETag = "" // Swift checks the source's own ETag here, whatever the client sent.
		h.store.Expire()
		stored, err := h.putRecord(p, u, func(t *Tx) (metadata.Object, error) {
			if source.Blob != uuid.Nil && !t.Referenced(source.Blob) {
				return metadata.Object{}, errSourceGone
			}
			return metadata.Object{Blob: source.Blob, Size: source.Size, MD5: source.MD5}, nil
		})
		if !errors.Is(err, errSourceGone) {
			return stored, err
		}
		// The source's file is still open, so its bytes can be read after all.
	}
	return h.PutFrom(p, u, func(w io.Writer) error { return source.WriteRange(w, r) })
}

// PutFrom is Put for bytes that the function write produces. It returns only once write has.
func (h Handle) PutFrom(p Path, u Upload, write func(io.Writer) error) (Stored, error) {
	body, pipe := io.Pipe()
	done := make(chan struct{})
	go func() {
		defer close(done)
		pipe.CloseWithError(write(wantedWriter{pipe, h, time.Now()}))
	}()
	stored, err := h.Put(p, u, body)
	body.CloseWithError(err)
	<-done
	return stored, err
}

// wantedWriter fails once nobody wants a copy any more.
type wantedWriter struct {
	io.Writer
	handle Handle
	start  time.Time
}

func (w wantedWriter) Write(p []byte) (int, error) {
	if err := w.handle.checkWanted(w.start); err != nil {
		return 0, err
	}
	return w.Writer.Write(p)
}
