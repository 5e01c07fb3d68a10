package store

import (
	"bytes"
	"crypto/md5"
	"encoding/base64"
	"errors"
	"fmt"
	"iter"
	"strconv"
	"time"

	"github.com/objstore/objstore/internal/wire/pytext"
	"github.com/objstore/objstore/metadata"
)

// Failure is one item of many that went wrong.
type Failure struct {
	Name string
	Err  error
}

// SegmentsError lists the segments of a new manifest that are not as it says.
// The Err of each is an InvalidError, or the error of opening it.
type SegmentsError []Failure

func (e SegmentsError) Error() string {
	return fmt.Sprintf("%d segments are not as the manifest says, the first being %q: %v", len(e), e[0].Name, e[0].Err)
}

// PutManifest stores a static large object, after checking that the caller can
// read each segment and that it is as m says. The ETag is that of the whole.
func (h Handle) PutManifest(p Path, u Upload, m Manifest) (Stored, error) {
	if err := h.describeSegments(p, m); err != nil {
		return Stored{}, err
	}
	large, err := summarize(m)
	if err != nil {
		return Stored{}, err
	}
	etag := large.ETag.String()
	if u.ETag != "" && u.ETag != etag {
		return Stored{}, fmt.Errorf("%w: the large object's is %s", ErrChecksum, etag)
	}
	body, _ := encodeSegments(m.segments, m.storedSize(), appendStoredSegment) // These are in memory, and cannot fail.
	u.ETag, u.Size = "", int64(len(body))
	stored, err := h.put(p, u, bytes.NewReader(body), large)
	stored.ETag = etag
	return stored, err
}

// describeSegments looks up the object of each of m's entries.
func (h Handle) describeSegments(p Path, m Manifest) error {
	type lookup struct {
		segment segment
		err     error
	}
	seen, start := map[string]lookup{}, time.Now()
	var failures SegmentsError
	for i := range m.objects {
		e := &m.objects[i]
		found, ok := seen[e.path]
		if !ok {
			found.segment, found.err = h.describeSegment(p.Within(e.path), start)
			if errors.Is(found.err, ErrIncomplete) || errors.Is(found.err, ErrReset) {
				return found.err
			}
			seen[e.path] = found
		}
		problems := []error{found.err}
		if e.segment = found.segment; found.err == nil {
			problems = e.fit(&e.segment, leastSize(h.store.cluster.SLO, e.index == len(m.dataEnds)-1))
		}
		for _, err := range problems {
			failures = append(failures, Failure{e.path, err})
		}
	}
	if failures != nil {
		return failures
	}
	return nil
}

func (h Handle) describeSegment(p Path, start time.Time) (segment, error) {
	c, _, err := h.Open(p, Reading{})
	if err != nil {
		return segment{}, err
	}
	defer c.Close()
	if len(c.firstPage) == dynamicPage { // Measuring a thousand of these would long outlast a client that has left.
		if err := h.checkWanted(start); err != nil {
			return segment{}, err
		}
	}
	return segment{
		Name: "/" + p.Container + "/" + p.Object, Bytes: c.Length, Hash: c.ETag, Nested: c.Large != nil,
		ContentType: BareType(c.ContentType), LastModified: RoundUp(c.Modified).Format("2006-01-02T15:04:05.000000"),
	}, nil
}

// RoundUp returns the whole second that Last-Modified shows for t. Swift rounds
// up, so that an object is never modified since its own Last-Modified.
func RoundUp(t metadata.Timestamp) time.Time {
	return t.Time().Add(time.Second - 1).Truncate(time.Second)
}

// fit gives s the entry's range, and returns the ways in which s is not what the entry says.
func (e *manifestEntry) fit(s *segment, least int64) (problems []error) {
	if e.ranges != nil {
		if ranges := e.ranges.Fit(s.Bytes); len(ranges) == 0 {
			problems = append(problems, InvalidError("Unsatisfiable Range"))
		} else if r := ranges[0]; r.Length < s.Bytes {
			s.Range = fmt.Sprintf("%d-%d", r.Start, r.End()-1)
		}
	}
	if s.Bytes < least {
		problems = append(problems, InvalidError("Too "+smallSegment(least)))
	}
	if e.size != nil && *e.size != s.Bytes {
		problems = append(problems, InvalidError("Size Mismatch"))
	}
	if e.etag != nil && *e.etag != s.Hash {
		problems = append(problems, InvalidError("Etag Mismatch"))
	}
	return problems
}

// summarize returns the size of the whole, and its ETag: the MD5 of the segments' ETags and ranges.
func summarize(m Manifest) (*metadata.Large, error) {
	large, sum := new(metadata.Large), md5.New()
	for s, err := range m.segments {
		if err != nil {
			return nil, err
		}
		if large.Size += s.span().Length; large.Size < 0 {
			return nil, InvalidError("The segments add up to more than 2^63 bytes.\n")
		}
		part := s.Hash
		if s.Data != nil {
			part = metadata.MD5(md5.Sum(s.Data)).String()
		} else if s.Range != "" {
			part += ":" + s.Range + ";"
		}
		sum.Write([]byte(part))
	}
	sum.Sum(large.ETag[:0])
	return large, nil
}

// encodeSegments writes a manifest of about size bytes. It does so byte for byte as Swift does, since clients see its MD5.
func encodeSegments(segments iter.Seq2[*segment, error], size int64, appendObject func([]byte, *segment) []byte) ([]byte, error) {
	b := append(make([]byte, 0, size), '[')
	for s, err := range segments {
		if err != nil {
			return nil, err
		}
		if len(b) > 1 && !s.continues {
			b = append(b, ", "...)
		}
		switch {
		case s.Data == nil:
			b = append(appendObject(append(b, '{'), s), '}')
			continue
		case s.continues:
			b = b[:len(b)-len(inlineEnd)]
		default:
			b = append(b, inlineStart...)
		}
		b = append(base64.StdEncoding.AppendEncode(b, s.Data), inlineEnd...)
	}
	return append(b, ']'), nil
}

func appendStoredSegment(b []byte, s *segment) []byte {
	b = pytext.AppendJSON(append(b, `"name": `...), s.Name)
	b = strconv.AppendInt(append(b, `, "bytes": `...), s.Bytes, 10)
	b = pytext.AppendJSON(append(b, `, "hash": `...), s.Hash)
	b = pytext.AppendJSON(append(b, `, "content_type": `...), s.ContentType)
	b = pytext.AppendJSON(append(b, `, "last_modified": `...), s.LastModified)
	if s.Range != "" {
		b = pytext.AppendJSON(append(b, `, "range": `...), s.Range)
	}
	if s.Nested {
		b = append(b, `, "sub_slo": true`...)
	}
	return b
}
