package store

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"strconv"
	"strings"
	"time"

	"github.com/objstore/objstore/internal/wire/byterange"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// maxNesting is how many levels of manifests one read follows.
const maxNesting = 10

const longManifest = 1 << 20

// segment is one part of a large object, as a static manifest stores it. It is
// either inline Data or an object.
type segment struct {
	Data []byte `json:"-"`
	// continues marks the later pieces of inline data that is too long to read at once.
	continues bool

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

// segments yields the segments of a large object in order, or one error. A
// segment is valid until the next one is yielded.
func (c *Content) segments(yield func(*segment, error) bool) { c.segmentsFrom(bookmark{}, nil)(yield) }

// segmentsFrom is segments from one of marks on. It adds to them as it goes.
func (c *Content) segmentsFrom(from bookmark, marks bookmarks) iter.Seq2[*segment, error] {
	if c.Large == nil {
		return c.dynamicSegments
	}
	return func(yield func(*segment, error) bool) {
		if err := c.eachStatic(from, marks, func(s *segment) bool { return yield(s, nil) }); err != nil {
			yield(nil, fmt.Errorf("%w: the manifest of %s: %w", ErrDamaged, c.path, err))
		}
	}
}

// Part returns where segment n of a static large object, counted from 1, lies within it, and how many there are.
func (c *Content) Part(n int64) (part byterange.Range, count int64, err error) {
	for s, err := range c.segments {
		if err != nil {
			return part, 0, err
		}
		if !s.continues {
			count++
		}
		if count < n {
			part.Start += s.span().Length
		} else if count == n {
			part.Length += s.span().Length
		}
	}
	return part, count, nil
}

// Feed writes all the bytes to a w that cannot tell when the client has left, such as a hash. It gives up then.
func (c *Content) Feed(w io.Writer) error {
	return c.WriteRange(wantedWriter{w, c.handle, time.Now()}, c.Whole())
}

// RangeWriter returns WriteRange for a caller with many ranges. It goes through a manifest once for them all.
func (c *Content) RangeWriter() func(io.Writer, byterange.Range) error {
	if !c.Assembled {
		return c.writeBlob
	}
	marks := bookmarks{}
	return func(w io.Writer, r byterange.Range) error { return c.joinSegments(w, r, 1, marks) }
}

func (c *Content) writeSegments(w io.Writer, r byterange.Range, depth int) error {
	return c.joinSegments(w, r, depth, bookmarks{})
}

func (c *Content) joinSegments(w io.Writer, r byterange.Range, depth int, marks bookmarks) error {
	if r.Length == 0 {
		return nil
	}
	open := openSegment{account: Path{Account: c.path.Account}, handle: c.handle, marks: marks, start: time.Now()}
	defer open.close()
	from := marks.before(c.Blob, r.Start) // A dynamic large object has none.
	r.Start -= from.start
	for s, err := range c.segmentsFrom(from, marks) {
		if err != nil {
			return err
		}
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
		if r = (byterange.Range{Length: r.Length - part.Length}); r.Length == 0 {
			return nil
		}
	}
	return &SegmentError{c.path.Container + "/" + c.path.Object, errors.New("it is shorter than its manifest says")}
}

// openSegment is the one segment that a reader has open. Neighbours that are
// ranges of the same object share it.
type openSegment struct {
	handle  Handle
	account Path
	name    string
	content *Content
	marks   bookmarks
	start   time.Time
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
		// A byte of a long manifest takes so much reading that no write would fail soon.
		if err := o.handle.checkWanted(o.start); err != nil && c.Size > longManifest {
			return err
		}
		return c.joinSegments(w, part, depth+1, o.marks)
	case s.Nested || c.Size != s.Bytes || s.Hash != "" && c.ETag != s.Hash:
		return &SegmentError{s.Name, fmt.Errorf("it has changed, and is now %d bytes with ETag %s", c.Size, c.ETag)}
	}
	return o.content.writeBlob(w, part)
}

// RawManifest returns a static manifest in the form that PutManifest takes.
func (c *Content) RawManifest() ([]byte, error) {
	return encodeSegments(c.segments, c.Size, func(b []byte, s *segment) []byte {
		b = pytext.AppendJSON(append(b, `"etag": `...), s.Hash)
		b = pytext.AppendJSON(append(b, `, "path": `...), s.Name)
		if s.Range != "" {
			b = pytext.AppendJSON(append(b, `, "range": `...), s.Range)
		}
		return strconv.AppendInt(append(b, `, "size_bytes": `...), s.Bytes, 10)
	})
}
