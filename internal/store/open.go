package store

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"

	"github.com/google/uuid"

	"github.com/objstore/objstore/internal/wire/byterange"
	"github.com/objstore/objstore/metadata"
	"github.com/objstore/objstore/storage"
)

// Reading says how to read a name. The zero value reads it as a client would expect.
type Reading struct {
	// Version, if set, reads that version.
	Version VersionID
	// Link reads a symlink itself, not its target.
	Link bool
	// Manifest reads a large object's manifest, not its segments.
	Manifest bool
}

// Content is an open object. Its own bytes stay readable if it is replaced or
// deleted meanwhile. It is for one goroutine, and must be closed.
type Content struct {
	metadata.Object
	// Length and ETag describe the bytes that WriteRange gives.
	Length int64
	ETag   string
	// Assembled means that those bytes are the segments of a large object.
	Assembled bool
	// Paged means that a dynamic large object's segments fill a whole listing of
	// the cluster. FirstListing is then the length of the segments in that one.
	Paged        bool
	FirstListing int64

	handle    Handle
	path      Path     // as it was asked for; segments are looked up in its account
	file      *os.File // nil if the blob is cached
	cached    []byte
	firstPage []segment // of a dynamic large object
	verified  bool      // a static one's manifest matches its checksum
}

// Open opens the object p. The trail says where links led, even if Open fails.
func (h Handle) Open(p Path, how Reading) (*Content, Trail, error) {
	for gone := uuid.Nil; ; {
		c := &Content{handle: h, path: p}
		var trail Trail
		err := h.View(func(t *Tx) (err error) {
			if c.Object, err = t.resolve(p, how, &trail); err != nil {
				return err
			}
			c.Length, c.ETag = c.Size, c.MD5.String()
			return nil
		})
		switch {
		case err != nil || how.Manifest:
		case c.Large != nil:
			c.Length, c.ETag, c.Assembled = c.Large.Size, c.Large.ETag.String(), true
		case c.Manifest != "":
			err = c.assembleDynamic()
		}
		if err == nil {
			err = c.openBlob()
		}
		if err == nil {
			return c, trail, nil
		}
		if !errors.Is(err, errReplaced) {
			return nil, trail, err
		}
		if c.Blob == gone { // A blob never regains a reference, so trying again would not end.
			return nil, trail, fmt.Errorf("%w: %s: its blob %s and its reference count are missing", ErrDamaged, p, gone)
		}
		gone = c.Blob
	}
}

var errReplaced = errors.New("the object was replaced between its lookup and its opening")

func (c *Content) openBlob() (err error) {
	if c.Blob == uuid.Nil {
		return nil
	}
	s := c.handle.store
	if c.cached = s.cache.get(c.Blob); c.cached != nil && c.Large == nil { // A manifest is streamed from its file.
		return nil
	}
	c.file, err = s.blobs.Open(c.Blob, c.Size)
	if !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, storage.ErrWrongSize) {
		return err
	}
	if referenced, lookupErr := s.referenced(c.Blob); !referenced {
		return cmp.Or(lookupErr, errReplaced)
	}
	return fmt.Errorf("%w: %s: %w", ErrDamaged, c.path, err)
}

// Close releases the object.
func (c *Content) Close() {
	if c.file != nil {
		_ = c.file.Close() // It was only read.
	}
}

// Whole returns the range of all the bytes.
func (c *Content) Whole() byterange.Range { return byterange.Range{Length: c.Length} }

// WriteRange writes the bytes in r, which must lie within Length. Segments are
// opened one at a time, and one that is missing, changed or not the caller's to
// read gives a *SegmentError.
func (c *Content) WriteRange(w io.Writer, r byterange.Range) error {
	if c.Assembled {
		return c.writeSegments(w, r, 1)
	}
	return c.writeBlob(w, r)
}

// A small read is cheaper through a buffer than through sendfile.
const smallRead = 32 << 10

var smallBuffers = sync.Pool{New: func() any { return new([smallRead]byte) }}

func (c *Content) writeBlob(w io.Writer, r byterange.Range) error {
	if r.Length == 0 {
		return nil
	}
	if c.cached != nil {
		_, err := w.Write(c.cached[r.Start:r.End()])
		return err
	}
	if r.Length <= smallRead {
		buf := smallBuffers.Get().(*[smallRead]byte)
		defer smallBuffers.Put(buf)
		if _, err := c.file.ReadAt(buf[:r.Length], r.Start); err != nil {
			return fmt.Errorf("%w: %s: %w", ErrDamaged, c.path, err)
		}
		if r.Length == c.Size && c.Large == nil {
			c.handle.store.cache.offer(c.Blob, buf[:r.Length])
		}
		_, err := w.Write(buf[:r.Length])
		return err
	}
	if _, err := c.file.Seek(r.Start, io.SeekStart); err != nil {
		return err
	}
	n, err := io.Copy(w, io.LimitReader(c.file, r.Length))
	if err == nil && n < r.Length {
		err = fmt.Errorf("%w: %s: its blob ends early", ErrDamaged, c.path)
	}
	return err
}
