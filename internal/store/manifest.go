package store

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/internal/wire/byterange"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// maxManifestProblems bounds the bad entries that one error reports.
const maxManifestProblems = 1000

// CheckManifestSize refuses a manifest of more bytes than the cluster takes.
func (h Handle) CheckManifestSize(size int64) error {
	if limit := h.store.cluster.SLO.MaxManifestSize; size > int64(limit) {
		return LimitError(fmt.Sprintf("Manifest File > %d bytes", limit))
	}
	return nil
}

// Manifest is a client's list of the segments of a static large object.
type Manifest struct {
	objects []manifestEntry
	// The inline data is joined, because there may be half a million pieces. An
	// entry's piece ends at its dataEnds, and that of an object is empty.
	data     []byte
	dataEnds []uint32
}

// storedSize returns about how long the stored manifest will be, and seldom less.
func (m Manifest) storedSize() int64 {
	const padding = 3
	const perData, perObject = len(inlineStart+inlineEnd+", ") + padding, 512
	return int64(base64.StdEncoding.EncodedLen(len(m.data)) + perData*len(m.dataEnds) + perObject*len(m.objects))
}

// segments yields the entries in order. The objects must have been looked up.
func (m Manifest) segments(yield func(*segment, error) bool) {
	var (
		inline  segment
		start   uint32
		objects = m.objects
	)
	for _, end := range m.dataEnds {
		s := &inline
		if inline.Data, start = m.data[start:end], end; len(inline.Data) == 0 {
			s, objects = &objects[0].segment, objects[1:]
		}
		if !yield(s, nil) {
			return
		}
	}
}

// manifestEntry is an object, and what the client expects of it.
type manifestEntry struct {
	path   string
	etag   *string
	size   *int64
	ranges byterange.Request

	index   int     // among all the entries
	segment segment // the object, once it has been looked up
}

// ReadManifest reads the manifest for the object self. A malformed one gives an
// InvalidError that has a line for each bad entry.
func (h Handle) ReadManifest(self Path, body io.Reader) (Manifest, error) {
	slo := h.store.cluster.SLO
	text, err := io.ReadAll(io.LimitReader(&uploadReader{body, math.MaxInt64}, int64(slo.MaxManifestSize)+1))
	if err = cmp.Or(err, h.CheckManifestSize(int64(len(text)))); err != nil {
		return Manifest{}, err
	}
	if text = pytext.JSONSource(text); !json.Valid(text) || !utf8.Valid(text) {
		return Manifest{}, InvalidError("Manifest must be valid JSON.\n")
	}
	list, ok := openJSON(text, '[')
	if !ok {
		return Manifest{}, InvalidError("Manifest must be a list.\n")
	}
	return parseEntries(self, list, slo)
}

func parseEntries(self Path, list jsonParts, slo *cluster.SLO) (Manifest, error) {
	var (
		m        Manifest
		problems []string
	)
	onlyData := list.more()
	for i := 0; list.more() && len(problems) < maxManifestProblems; i++ {
		e, problem := manifestEntry{}, "not a JSON object"
		fields, isObject := readFields(list.next())
		switch {
		case !isObject:
		case fields.data == nil && fields.path == nil:
			problem = "expected keys to include one of 'data' or 'path'"
		case fields.extra != nil:
			problem = extraneous(fields.extra)
		case fields.data != nil:
			m.data, problem = appendData(m.data, fields.data)
		default:
			e, problem = parseObjectEntry(self, fields, leastSize(slo, !list.more()))
		}
		onlyData = onlyData && fields.data != nil
		if problem != "" {
			problems = append(problems, fmt.Sprintf("Index %d: %s\n", i, problem))
			continue
		}
		if fields.data == nil {
			e.index = i
			if m.objects = append(m.objects, e); len(m.objects) > slo.MaxSegments {
				return Manifest{}, LimitError(fmt.Sprintf("Number of object-backed segments must be <= %d", slo.MaxSegments))
			}
		}
		m.dataEnds = append(m.dataEnds, uint32(len(m.data)))
	}
	if onlyData {
		problems = append(problems, "Inline data segments require at least one object-backed segment.\n")
	}
	if problems != nil {
		return Manifest{}, AttributeError(strings.Join(problems, ""))
	}
	return m, nil
}

// leastSize returns the size that a segment must have.
func leastSize(slo *cluster.SLO, isLast bool) int64 {
	if isLast {
		return math.MinInt64
	}
	return int64(slo.MinSegmentSize)
}

func smallSegment(least int64) string {
	if least == 1 {
		return "small; each segment must be at least 1 byte."
	}
	return fmt.Sprintf("small; each segment, except the last, must be at least %d bytes.", least)
}

// entryFields is one entry's values as they were sent. One that was not sent is nil.
type entryFields struct {
	data, path, etag, size, ranges []byte
	extra                          []string // the keys that do not belong
}

func readFields(entry []byte) (f entryFields, isObject bool) {
	parts, isObject := openJSON(entry, '{')
	var objectKeys []string
	for parts.more() {
		key, _ := jsonText(parts.next())
		switch value := parts.next(); string(key) {
		case "data":
			f.data = value
			continue
		case "path":
			f.path = value
		case "etag":
			f.etag = value
		case "size_bytes":
			f.size = value
		case "range":
			f.ranges = value
		default:
			f.extra = append(f.extra, string(key))
			continue
		}
		objectKeys = append(objectKeys, string(key))
	}
	if f.data != nil {
		f.extra = append(f.extra, objectKeys...)
	}
	return f, isObject
}

func extraneous(keys []string) string {
	slices.Sort(keys)
	b := []byte("extraneous keys ")
	for _, key := range slices.Compact(keys) {
		b = append(pytext.AppendJSON(b, key), ", "...)
	}
	return string(b[:len(b)-len(", ")])
}

// appendData appends an entry's inline data, or says what is wrong with it in Swift's words.
func appendData(data, field []byte) (_ []byte, problem string) {
	text, ok := jsonText(field)
	longer, err := base64.StdEncoding.AppendDecode(data, text)
	switch {
	case !ok || err != nil || bytes.ContainsAny(text, "\r\n"):
		return data, "data must be valid base64"
	case len(longer) == len(data):
		return data, "too " + smallSegment(1)
	}
	return longer, ""
}

// parseObjectEntry returns an entry, or what is wrong with it in Swift's words.
func parseObjectEntry(self Path, fields entryFields, least int64) (e manifestEntry, problem string) {
	var ok bool
	if e.path, ok = jsonString(fields.path); !ok {
		return e, `"path" must be a string`
	}
	if etag, ok := jsonString(fields.etag); ok {
		e.etag = &etag
	} else if fields.etag != nil && string(fields.etag) != "null" {
		return e, `"etag" must be a string or null (if provided)`
	}
	if !strings.Contains(strings.Trim(e.path, "/"), "/") {
		return e, "path does not refer to an object. Path must be of the form /container/object."
	}
	switch e.size, ok = jsonInt(fields.size); {
	case !ok:
		return e, "invalid size_bytes"
	case e.size != nil && *e.size < least:
		return e, "too " + smallSegment(least)
	case self.Within(e.path) == self:
		return e, "manifest must not include itself as a segment"
	case slices.Contains([]string{"", `""`, "null"}, string(fields.ranges)):
		return e, ""
	}
	text, _ := jsonString(fields.ranges)
	for one := range strings.SplitSeq(text, ",") { // There may be millions.
		if e.ranges = byterange.Parse("bytes=" + one); e.ranges == nil {
			return e, "invalid range"
		}
	}
	switch {
	case strings.Contains(text, ","):
		return e, "multiple ranges (only one allowed)"
	case e.size != nil && len(e.ranges.Fit(*e.size)) == 0:
		return e, "unsatisfiable range"
	}
	return e, ""
}
