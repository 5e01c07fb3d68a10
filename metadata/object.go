package metadata

import (
	"encoding/hex"

	"github.com/google/uuid"
)

// MD5 is an ETag before it is spelled in hex.
type MD5 [16]byte

// String returns the sum in hex.
func (m MD5) String() string { return hex.EncodeToString(m[:]) }

// Object is the record of an object, or of one version of it.
type Object struct {
	// Blob holds Size bytes whose sum is MD5. It is nil if Size is zero.
	Blob        uuid.UUID
	Size        int64
	MD5         MD5
	ContentType string
	// Created is the time of the PUT, and Modified that of the last PUT or POST.
	Created, Modified Timestamp
	// DeleteAt, if set, is the Unix time at which the object expires.
	DeleteAt int64
	// Meta is the user's metadata. Headers are the HTTP headers kept with the
	// object, such as Content-Disposition.
	Meta, Headers Pairs
	// Manifest, if set, makes a dynamic large object: "container/prefix", URL-encoded.
	Manifest string
	// Large, if set, makes a static large object, whose blob is its manifest.
	Large *Large
	// Link, if set, makes a symlink.
	Link *Link
	// DeleteMarker marks the record that a versioned delete leaves.
	DeleteMarker bool
}

// Large describes the whole of a static large object.
type Large struct {
	Size int64
	ETag MD5
}

// Link is a symlink's target.
type Link struct {
	// Account is empty if the link did not name one.
	Account, Container, Object string
	// Version, if set, makes this the current object of a versioned container.
	// It points at that version of its own name, and the names above are empty.
	Version Timestamp
	// A static link records what its target was.
	Static bool
	ETag   MD5
	Size   int64
	// LargeETag is set if that target was a static large object.
	LargeETag MD5
}

func (o *Object) appendFields(b []byte) []byte {
	b = appendArray(b, 1, o.Blob)
	b = appendInt(b, 2, o.Size)
	b = appendArray(b, 3, o.MD5)
	b = appendText(b, 4, o.ContentType)
	b = appendInt(b, 5, o.Created)
	b = appendInt(b, 6, o.Modified)
	b = appendInt(b, 7, o.DeleteAt)
	b = appendPairs(b, 8, o.Meta)
	b = appendPairs(b, 9, o.Headers)
	b = appendText(b, 10, o.Manifest)
	if o.Large != nil {
		b = appendNested(b, 11, o.Large)
	}
	if o.Link != nil {
		b = appendNested(b, 12, o.Link)
	}
	return appendFlag(b, 13, o.DeleteMarker)
}

func (o *Object) setField(tag byte, v []byte) error {
	switch tag {
	case 1:
		return readArray(&o.Blob, v)
	case 2:
		return readInt(&o.Size, v)
	case 3:
		return readArray(&o.MD5, v)
	case 4:
		o.ContentType = string(v)
	case 5:
		return readInt(&o.Created, v)
	case 6:
		return readInt(&o.Modified, v)
	case 7:
		return readInt(&o.DeleteAt, v)
	case 8:
		return readPairs(&o.Meta, v)
	case 9:
		return readPairs(&o.Headers, v)
	case 10:
		o.Manifest = string(v)
	case 11:
		o.Large = new(Large)
		return decodeFields(v, o.Large)
	case 12:
		o.Link = new(Link)
		return decodeFields(v, o.Link)
	case 13:
		o.DeleteMarker = true
	}
	return nil
}

// listedObject decodes an object without the pairs, which no listing shows.
type listedObject struct {
	Object
	lastType string // Neighbours mostly share a type, so it is copied once.
}

func (o *listedObject) setField(tag byte, v []byte) error {
	switch tag {
	case 4:
		if o.lastType != string(v) {
			o.lastType = string(v)
		}
		o.ContentType = o.lastType
	case 8, 9:
	default:
		return o.Object.setField(tag, v)
	}
	return nil
}

func (l *Large) appendFields(b []byte) []byte { return appendArray(appendInt(b, 1, l.Size), 2, l.ETag) }

func (l *Large) setField(tag byte, v []byte) error {
	switch tag {
	case 1:
		return readInt(&l.Size, v)
	case 2:
		return readArray(&l.ETag, v)
	}
	return nil
}

func (l *Link) appendFields(b []byte) []byte {
	b = appendText(b, 1, l.Account)
	b = appendText(b, 2, l.Container)
	b = appendText(b, 3, l.Object)
	b = appendInt(b, 4, l.Version)
	b = appendFlag(b, 5, l.Static)
	b = appendArray(b, 6, l.ETag)
	b = appendInt(b, 7, l.Size)
	return appendArray(b, 8, l.LargeETag)
}

func (l *Link) setField(tag byte, v []byte) error {
	switch tag {
	case 1:
		l.Account = string(v)
	case 2:
		l.Container = string(v)
	case 3:
		l.Object = string(v)
	case 4:
		return readInt(&l.Version, v)
	case 5:
		l.Static = true
	case 6:
		return readArray(&l.ETag, v)
	case 7:
		return readInt(&l.Size, v)
	case 8:
		return readArray(&l.LargeETag, v)
	}
	return nil
}
