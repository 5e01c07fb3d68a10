package store

import (
	"bytes"
	"crypto/md5"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/objstore/objstore/internal/wire/byterange"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// maxNesting is how many levels of manifests one read follows.
const maxNesting = 10

// segment is one part of a large object, as a static manifest stores it. It is
// either inline Data or an object.
type segment struct {
	Data []byte `json:"data"`

	Name         string `json:"name"`
	Bytes        int64  `json:"bytes"`
	Hash         string `json:"hash"` // empty in a dynamic large object
	ContentType  string `json:"content_type"`
	LastModified string `json:"last_modified"`
	Range        string `json:"range"` // "first-last", if only part of the object is used
	Nested       bool   `json:"sub_slo"`
}

// span returns the part of the segment's bytes that the large object uses.
func (s *segment) span() byterange.Range {
	if s.Data != nil {
		return byterange.Range{Length: int64(len(s.Data))}
	}
	if s.Range == "" {
		return byterange.Range{Length: s.Bytes}
	}
	first, last, _ := strings.Cut(s.Range, "-")
	start, _ := strconv.ParseInt(first, 10, 64)
	end, _ := strconv.ParseInt(last, 10, 64)
	return byterange.Range{Start: start, Length: end - start + 1}
}

// SegmentError is a segment that cannot be read as its manifest describes it.
// It does not unwrap: the segment's failure is not the large object's.
type SegmentError struct {
	Name   string
	Reason error
}

func (e *SegmentError) Error() string { return fmt.Sprintf("segment %q: %v", e.Name, e.Reason) }

func (c *Content) loadSegments() ([]segment, error) {
	if c.segments != nil {
		return c.segments, nil
	}
	manifest := bytes.NewBuffer(make([]byte, 0, c.Size+bytes.MinRead))
	if err := c.writeBlob(manifest, byterange.Range{Length: c.Size}); err != nil {
		return nil, err
	}
	if md5.Sum(manifest.Bytes()) != c.MD5 { // A changed range or inline datum would be served as if sound.
		return nil, fmt.Errorf("%w: the manifest of %s does not match its checksum", ErrDamaged, c.path)
	}
	if err := json.Unmarshal(manifest.Bytes(), &c.segments); err != nil {
		return nil, fmt.Errorf("%w: the manifest of %s: %w", ErrDamaged, c.path, err)
	}
	return c.segments, nil
}

// Parts returns where each segment of a static large object lies within it.
func (c *Content) Parts() ([]byterange.Range, error) {
	segments, err := c.loadSegments()
	parts := make([]byterange.Range, len(segments))
	var offset int64
	for i := range segments {
		parts[i] = byterange.Range{Start: offset, Length: segments[i].span().Length}
		offset = parts[i].End()
	}
	return parts, err
}

func (c *Content) writeSegments(w io.Writer, r byterange.Range, depth int) error {
	segments, err := c.loadSegments()
	if err != nil {
		return err
	}
	open := openSegment{account: Path{Account: c.path.Account}, handle: c.handle}
	defer open.close()
	for i := 0; i < len(segments) && r.Length > 0; i++ {
		s := &segments[i]
		span := s.span()
		if span.Length < 0 {
			return fmt.Errorf("%w: the manifest of %s has a segment of negative length", ErrDamaged, c.path)
		}
		if r.Start >= span.Length {
			r.Start -= span.Length
			continue
		}
		part := byterange.Range{Start: span.Start + r.Start, Length: min(r.Length, span.Length-r.Start)}
		if err := open.write(w, s, part, depth); err != nil {
			return err
		}
		r = byterange.Range{Length: r.Length - part.Length}
	}
	if r.Length > 0 {
		return &SegmentError{c.path.Container + "/" + c.path.Object, errors.New("it is shorter than its manifest says")}
	}
	return nil
}

// openSegment is the one segment that a reader has open. Neighbours that are
// ranges of the same object share it.
type openSegment struct {
	handle  Handle
	account Path
	name    string
	content *Content
}

func (o *openSegment) close() {
	if o.content != nil {
		o.content.Close()
		o.content = nil
	}
}

func (o *openSegment) write(w io.Writer, s *segment, part byterange.Range, depth int) (err error) {
	if s.Data != nil {
		_, err = w.Write(s.Data[part.Start:part.End()])
		return err
	}
	if o.content == nil || o.name != s.Name {
		o.close()
		o.name = s.Name
		if o.content, _, err = o.handle.Open(o.account.Within(s.Name), Reading{Manifest: true}); errors.Is(err, ErrDamaged) {
			return err
		} else if err != nil {
			return &SegmentError{s.Name, err}
		}
	}
	switch c := o.content; {
	case s.Nested && depth >= maxNesting:
		return &SegmentError{s.Name, fmt.Errorf("manifests are nested more than %d deep, or in a loop", maxNesting)}
	case s.Nested && c.Large != nil:
		return c.writeSegments(w, part, depth+1)
	case s.Nested || c.Size != s.Bytes || s.Hash != "" && c.ETag != s.Hash:
		return &SegmentError{s.Name, fmt.Errorf("it has changed, and is now %d bytes with ETag %s", c.Size, c.ETag)}
	}
	return o.content.writeBlob(w, part)
}

// RawManifest returns a static manifest in the form that PutManifest takes.
func (c *Content) RawManifest() ([]byte, error) {
	segments, err := c.loadSegments()
	return encodeSegments(segments, func(b []byte, s *segment) []byte {
		b = pytext.AppendJSON(append(b, `"etag": `...), s.Hash)
		b = pytext.AppendJSON(append(b, `, "path": `...), s.Name)
		if s.Range != "" {
			b = pytext.AppendJSON(append(b, `, "range": `...), s.Range)
		}
		return strconv.AppendInt(append(b, `, "size_bytes": `...), s.Bytes, 10)
	}), err
}
