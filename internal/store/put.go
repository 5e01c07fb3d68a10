package store

import (
	"cmp"
	"fmt"
	"io"

	"github.com/google/uuid"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/wire/mimetype"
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
	err := h.viewCounts(func(t *Tx) error {
		_, err := t.admit(p, u)
		return err
	})
	if err != nil {
		return Stored{}, err
	}
	blob, err := h.store.blobs.Write(&uploadReader{body, h.store.cluster.MaxFileSize})
	if err != nil {
		return Stored{}, markFull(err)
	}
	defer h.store.blobs.Release(blob.ID)
	stored, err := h.putRecord(p, u, func(*Tx) (metadata.Object, error) {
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
func (h Handle) putRecord(p Path, u Upload, content func(*Tx) (metadata.Object, error)) (stored Stored, err error) {
	freed, err := h.commit(func(t *Tx) error {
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
		stored.QuoteETags = t.quoteETags(at)
		return nil
	})
	if len(freed) > 0 { // Unlinking a large file is slow, and the writer need not wait for it.
		h.store.background.Go(func() { h.store.remove(freed) })
	}
	return stored, err
}

// admit checks that the caller may store u as p.
func (t *Tx) admit(p Path, u Upload) (*place, error) {
	at, err := t.enter(p, auth.Write)
	if err != nil {
		return nil, err
	}
	if err := t.checkQuotas(at, max(u.Size, 0)); err != nil {
		return nil, err
	}
	switch {
	case u.Size > t.cluster.MaxFileSize:
		return nil, fmt.Errorf("%w: it has %d bytes, and this cluster's max_file_size is %d", ErrTooLarge, u.Size, t.cluster.MaxFileSize)
	case p.Object == "":
		return nil, AttributeError("Object name cannot be empty")
	}
	if err := cmp.Or(t.checkObjectName(&at.container, p.Object), t.checkAttributes(u.Attributes)); err != nil {
		return nil, err
	}
	if u.IfAbsent {
		if _, exists := t.Live(&at.container, metadata.Slot{Name: p.Object}); exists {
			return nil, ErrExists
		}
	}
	return at, nil
}

func (t *Tx) checkObjectName(c *metadata.Container, name string) error {
	if length := len(name) + t.versionOverhead(c); length > t.cluster.MaxObjectName && !IsHidden(c.Account) {
		return attributeErrorf("Object name length of %d longer than %d", length, t.cluster.MaxObjectName)
	}
	return nil
}

func (t *Tx) checkAttributes(a Attributes) error {
	return cmp.Or(checkContentType(a.ContentType), t.checkMeta("object", a.Meta))
}

// apply replaces the attributes of o.
func (a Attributes) apply(o *metadata.Object) {
	if a.ContentType != "" {
		o.ContentType = a.ContentType
	}
	o.Meta, o.Headers, o.DeleteAt, o.Manifest = a.Meta, a.Headers, a.DeleteAt, a.Manifest
}

// write makes o the current object of its name, as of now.
func (t *Tx) write(c *metadata.Container, name string, o metadata.Object) Stored {
	o.Created = t.Stamp()
	o.Modified = o.Created
	stored := Stored{ETag: o.MD5.String(), Size: o.Size, Modified: o.Modified}
	if t.keepsVersions(c) {
		stored.Version = t.writeVersion(c, name, o)
	} else {
		t.PutObject(c, metadata.Slot{Name: name}, o)
	}
	return stored
}

// ErrOutgrown is the ErrTooLarge of a body whose length was not known beforehand.
var ErrOutgrown = fmt.Errorf("%w: its body ran past this cluster's max_file_size", ErrTooLarge)

// uploadReader stops a body that passes the size limit, and marks the body's own failures.
type uploadReader struct {
	body io.Reader
	room int64
}

func (r *uploadReader) Read(p []byte) (int, error) {
	n, err := r.body.Read(p)
	if r.room -= int64(n); r.room < 0 {
		return 0, ErrOutgrown
	}
	if err != nil && err != io.EOF { //nolint:errorlint // Only a bare EOF is the end of a stream.
		err = fmt.Errorf("%w: %w", ErrIncomplete, err)
	}
	return n, err
}

// Post replaces an object's attributes. If the object is a symlink, it is the
// link that changes, and Post returns it.
func (h Handle) Post(p Path, a Attributes) (link *metadata.Link, err error) {
	err = h.Update(func(t *Tx) error {
		at, err := t.enter(p, auth.Write)
		if err != nil {
			return err
		}
		if err := t.checkAttributes(a); err != nil {
			return err
		}
		// The current object may point at a version. Both then change, but only the first expires.
		for slot := (metadata.Slot{Name: p.Object}); ; a.DeleteAt = 0 {
			o, exists := t.Live(&at.container, slot)
			if !exists {
				return ErrNoObject
			}
			a.apply(&o)
			o.Modified = t.Stamp()
			t.PutObject(&at.container, slot, o)
			if link = o.Link; !isPointer(&o) {
				return nil
			}
			slot.Version = link.Version
		}
	})
	return link, err
}
