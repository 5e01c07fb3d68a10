package store

import (
	"cmp"
	"fmt"
	"io"

	"github.com/google/uuid"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/mimetype"
	"github.com/objstore/objstore/metadata"
)

// Attributes are what a PUT or a POST says about an object.
type Attributes struct {
	// ContentType, if empty, is guessed from the name by a PUT and left as it is by a POST.
	ContentType   string
	Meta, Headers metadata.Pairs
	// DeleteAt, if set, is the Unix time at which the object expires.
	DeleteAt int64
	// Manifest, if set, makes a dynamic large object: "container/prefix", URL-encoded.
	Manifest string
}

// Upload is an object to store, apart from its bytes.
type Upload struct {
	Attributes
	// Size is the number of bytes to come. If it is unknown, leave it zero or negative.
	Size int64
	// ETag, if set, must be the ETag that the object turns out to have.
	ETag string
	// IfAbsent refuses to replace an object.
	IfAbsent bool
}

// Stored describes an object that was just written.
type Stored struct {
	ETag     string
	Size     int64
	Modified metadata.Timestamp
	// Version is set if the container keeps versions.
	Version metadata.Timestamp
	// QuoteETags is the setting in force for the container.
	QuoteETags bool
}

// Put stores the bytes of body as the object p. It checks all that it can
// before it reads any. If it fails, the object is as it was.
func (h Handle) Put(p Path, u Upload, body io.Reader) (Stored, error) {
	return h.put(p, u, body, nil)
}

func (h Handle) put(p Path, u Upload, body io.Reader, large *metadata.Large) (Stored, error) {
	err := h.viewCounts(func(t *txn) error {
		_, err := t.admit(p, u)
		return err
	})
	if err != nil {
		return Stored{}, err
	}
	blob, err := h.store.blobs.Write(&uploadReader{body: body})
	if err != nil {
		return Stored{}, markFull(err)
	}
	defer h.store.blobs.Release(blob.ID)
	stored, err := h.putRecord(p, u, func(*txn) (metadata.Object, error) {
		return metadata.Object{Blob: blob.ID, Size: blob.Size, MD5: blob.MD5, Large: large}, nil
	})
	if err != nil && blob.ID != uuid.Nil {
		// A commit that reports failure may still have landed, so look before removing.
		h.store.logFailure("removing an unused blob", h.store.removeIfOrphan(blob.ID))
	}
	return stored, err
}

// putRecord commits the object that content returns, with the attributes of u.
// Every check is made again here, since the store may have changed meanwhile.
func (h Handle) putRecord(p Path, u Upload, content func(*txn) (metadata.Object, error)) (stored Stored, err error) {
	freed, err := h.commit(func(t *txn) error {
		o, err := content(t)
		if err != nil {
			return err
		}
		u.Size = o.Size
		at, err := t.admit(p, u)
		if err != nil {
			return err
		}
		if u.ETag != "" && u.ETag != o.MD5.String() {
			return fmt.Errorf("%w, which is %s", ErrChecksum, o.MD5)
		}
		if u.apply(&o); o.ContentType == "" {
			o.ContentType = mimetype.Guess(p.Object)
		}
		if err := t.archiveCurrent(&at.container, p.Object); err != nil {
			return err
		}
		stored = t.write(&at.container, p.Object, o)
		stored.QuoteETags = at.quoteETags()
		return nil
	})
	if len(freed) > 0 { // Unlinking a large file is slow, and the writer need not wait for it.
		h.store.background.Go(func() { h.store.remove(freed) })
	}
	return stored, err
}

// admit checks that the caller may store u as p.
func (t *txn) admit(p Path, u Upload) (*place, error) {
	at, err := t.enter(p, auth.Write)
	if err != nil {
		return nil, err
	}
	if err := t.checkQuotas(at, max(u.Size, 0)); err != nil {
		return nil, err
	}
	switch nameLength := len(p.Object) + versionOverhead(&at.container); {
	case u.Size > MaxFileSize:
		return nil, ErrTooLarge
	case p.Object == "":
		return nil, AttributeError("Object name cannot be empty")
	case nameLength > MaxObjectName:
		return nil, attributeErrorf("Object name length of %d longer than %d", nameLength, MaxObjectName)
	}
	if err := u.check(); err != nil {
		return nil, err
	}
	if u.IfAbsent {
		if _, exists := t.live(&at.container, metadata.Slot{Name: p.Object}); exists {
			return nil, ErrExists
		}
	}
	return at, nil
}

func (a Attributes) check() error {
	return cmp.Or(checkContentType(a.ContentType), checkMeta("object", a.Meta))
}

// apply replaces the attributes of o.
func (a Attributes) apply(o *metadata.Object) {
	if a.ContentType != "" {
		o.ContentType = a.ContentType
	}
	o.Meta, o.Headers, o.DeleteAt, o.Manifest = a.Meta, a.Headers, a.DeleteAt, a.Manifest
}

// write makes o the current object of its name, as of now.
func (t *txn) write(c *metadata.Container, name string, o metadata.Object) Stored {
	o.Created = t.stamp()
	o.Modified = o.Created
	stored := Stored{ETag: o.MD5.String(), Size: o.Size, Modified: o.Modified}
	if c.Versioning == metadata.On {
		stored.Version = t.writeVersion(c, name, o)
	} else {
		t.PutObject(c, metadata.Slot{Name: name}, o)
	}
	return stored
}

// uploadReader stops a body that passes the size limit, and marks the body's own failures.
type uploadReader struct {
	body io.Reader
	size int64
}

func (r *uploadReader) Read(p []byte) (int, error) {
	n, err := r.body.Read(p)
	if r.size += int64(n); r.size > MaxFileSize {
		return 0, ErrTooLarge
	}
	if err != nil && err != io.EOF { //nolint:errorlint // Only a bare EOF is the end of a stream.
		err = fmt.Errorf("%w: %w", ErrIncomplete, err)
	}
	return n, err
}
