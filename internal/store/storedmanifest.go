package store

import (
	"bufio"
	"bytes"
	"crypto/md5"
	"encoding/base64"
	"encoding/json"
	"errors"
	"io"

	"github.com/google/uuid"

	"github.com/objstore/objstore/metadata"
)

// A stored manifest may have half a million entries, or one of 8 MiB, and a read
// may be inside ten at once. So it is read through a small buffer, which is
// possible because encodeSegments has only one way to spell inline data.

const (
	inlineStart, inlineEnd = `{"data": "`, `"}`
	// inlinePiece is how much base64 is decoded at a time. It is a multiple of 4.
	inlinePiece = 4 << 10
	// bookmarkGap is the least number of a manifest's bytes between two bookmarks.
	bookmarkGap = 16 << 10
)

// bookmark is an entry of a manifest at which reading can begin. The zero value is the first.
type bookmark struct {
	offset int64 // in the manifest
	start  int64 // in the large object
}

// bookmarks are those that one request has made, in order, by the manifest's blob.
// With them, many ranges of one manifest cost little more than one.
type bookmarks map[uuid.UUID][]bookmark

// before returns the last bookmark at or before a byte of the large object.
func (b bookmarks) before(blob uuid.UUID, start int64) (last bookmark) {
	for _, mark := range b[blob] {
		if mark.start > start {
			break
		}
		last = mark
	}
	return last
}

// add keeps a bookmark if it lies past the others. Nil bookmarks keep none.
func (b bookmarks) add(blob uuid.UUID, mark bookmark) {
	if marks := b[blob]; b != nil && (marks == nil || mark.offset > marks[len(marks)-1].offset) {
		b[blob] = append(marks, mark)
	}
}

// verifyManifest keeps a changed range or inline datum from being served as if sound.
func (c *Content) verifyManifest() error {
	sum := md5.New()
	if _, err := io.Copy(sum, io.NewSectionReader(c.file, 0, c.Size)); err != nil {
		return err
	}
	if c.verified = metadata.MD5(sum.Sum(nil)) == c.MD5; !c.verified {
		return errors.New("it does not match its checksum")
	}
	return nil
}

// eachStatic calls fn on each segment from a bookmark on, until that returns false.
func (c *Content) eachStatic(from bookmark, marks bookmarks, fn func(*segment) bool) error {
	if !c.verified && marks[c.Blob] == nil { // Only a verified manifest has bookmarks.
		if err := c.verifyManifest(); err != nil {
			return err
		}
	}
	r := manifestReader{text: bufio.NewReaderSize(io.NewSectionReader(c.file, from.offset, c.Size-from.offset), inlinePiece), offset: from.offset}
	r.buffer = make([]byte, 0, inlinePiece)
	for at := from; ; {
		if at.offset = r.offset; at.offset >= from.offset+bookmarkGap && !r.inData {
			marks.add(c.Blob, at)
			from = at
		}
		if err := r.next(); errors.Is(err, errListEnd) {
			return nil
		} else if err != nil || !fn(&r.segment) {
			return err
		}
		at.start += r.segment.span().Length
	}
}

// manifestReader reads the segments of a stored manifest one by one.
type manifestReader struct {
	text    *bufio.Reader
	offset  int64 // of the next byte of text
	inData  bool  // that byte is within inline data
	segment segment
	buffer  []byte // never nil, so that empty Data is not
}

var errListEnd = errors.New("the manifest has no more entries")

// next sets r.segment, whose Data is valid until the next call.
func (r *manifestReader) next() error {
	if r.segment = (segment{continues: r.inData}); r.inData {
		return r.readData()
	}
	gap, err := r.text.ReadSlice('{')
	if errors.Is(err, io.EOF) {
		return errListEnd
	} else if err != nil {
		return err
	}
	r.offset += int64(len(gap))
	if key, _ := r.text.Peek(len(inlineStart) - 1); string(key) != inlineStart[1:] {
		return r.readObject()
	}
	n, _ := r.text.Discard(len(inlineStart) - 1) // These bytes are buffered.
	r.offset += int64(n)
	return r.readData()
}

func (r *manifestReader) readData() error {
	piece, err := r.text.ReadSlice('"')
	if r.inData = errors.Is(err, bufio.ErrBufferFull); err != nil && !r.inData {
		return err
	}
	r.offset += int64(len(piece))
	r.buffer, err = base64.StdEncoding.AppendDecode(r.buffer[:0], bytes.TrimSuffix(piece, []byte(`"`)))
	r.segment.Data = r.buffer
	return err
}

// readObject reads the rest of an entry whose opening brace has been read.
func (r *manifestReader) readObject() error {
	r.buffer = append(r.buffer[:0], '{')
	for nesting := (jsonNesting{depth: 1}); nesting.depth > 0; r.offset++ {
		b, err := r.text.ReadByte()
		if err != nil {
			return err
		}
		nesting.step(b)
		r.buffer = append(r.buffer, b)
	}
	return json.Unmarshal(r.buffer, &r.segment)
}
