package store

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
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
	size     int // as it was sent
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

// manifestEntry is inline data, or an object and what the client expects of it.
type manifestEntry struct {
	data   []byte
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
	list := json.NewDecoder(bytes.NewReader(text))
	if open, _ := list.Token(); open != json.Delim('[') {
		return Manifest{}, InvalidError("Manifest must be a list.\n")
	}
	m, err := parseEntries(self, list, slo)
	m.size = len(text)
	return m, err
}

func parseEntries(self Path, list *json.Decoder, slo *cluster.SLO) (Manifest, error) {
	var (
		m        Manifest
		problems []string
	)
	onlyData := list.More()
	for i := 0; list.More() && len(problems) < maxManifestProblems; i++ {
		var fields map[string]json.RawMessage
		e, problem := manifestEntry{}, "not a JSON object"
		if list.Decode(&fields) == nil && fields != nil {
			e, problem = parseEntry(self, fields, leastSize(slo, !list.More()))
		}
		onlyData = onlyData && fields["data"] != nil
		if problem != "" {
			problems = append(problems, fmt.Sprintf("Index %d: %s\n", i, problem))
			continue
		}
		if e.data == nil {
			e.index = i
			if m.objects = append(m.objects, e); len(m.objects) > slo.MaxSegments {
				return Manifest{}, LimitError(fmt.Sprintf("Number of object-backed segments must be <= %d", slo.MaxSegments))
			}
		}
		m.data = append(m.data, e.data...)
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

// parseEntry returns an entry, or what is wrong with it in Swift's words.
func parseEntry(self Path, fields map[string]json.RawMessage, least int64) (e manifestEntry, problem string) {
	allowed := []string{"path", "etag", "size_bytes", "range"}
	if fields["data"] != nil {
		allowed = []string{"data"}
	} else if fields["path"] == nil {
		return e, "expected keys to include one of 'data' or 'path'"
	}
	var extra []string
	for _, key := range slices.Sorted(maps.Keys(fields)) {
		if !slices.Contains(allowed, key) {
			extra = append(extra, pytext.JSON(key))
		}
	}
	switch {
	case extra != nil:
		return e, "extraneous keys " + strings.Join(extra, ", ")
	case fields["data"] != nil:
		return parseDataEntry(fields["data"])
	}
	return parseObjectEntry(self, fields, least)
}

func parseDataEntry(field json.RawMessage) (e manifestEntry, problem string) {
	text, ok := jsonString(field)
	var err error
	if e.data, err = base64.StdEncoding.DecodeString(text); !ok || err != nil || strings.ContainsAny(text, "\r\n") {
		return e, "data must be valid base64"
	}
	if len(e.data) == 0 {
		return e, "too " + smallSegment(1)
	}
	return e, ""
}

func parseObjectEntry(self Path, fields map[string]json.RawMessage, least int64) (e manifestEntry, problem string) {
	var ok bool
	if e.path, ok = jsonString(fields["path"]); !ok {
		return e, `"path" must be a string`
	}
	if field := fields["etag"]; field != nil && json.Unmarshal(field, &e.etag) != nil {
		return e, `"etag" must be a string or null (if provided)`
	}
	if !strings.Contains(strings.Trim(e.path, "/"), "/") {
		return e, "path does not refer to an object. Path must be of the form /container/object."
	}
	switch e.size, ok = jsonInt(fields["size_bytes"]); {
	case !ok:
		return e, "invalid size_bytes"
	case e.size != nil && *e.size < least:
		return e, "too " + smallSegment(least)
	case self.Within(e.path) == self:
		return e, "manifest must not include itself as a segment"
	case slices.Contains([]string{"", `""`, "null"}, string(fields["range"])):
		return e, ""
	}
	text, _ := jsonString(fields["range"])
	switch e.ranges = byterange.Parse("bytes=" + text); {
	case e.ranges == nil:
		return e, "invalid range"
	case len(e.ranges) > 1:
		return e, "multiple ranges (only one allowed)"
	case e.size != nil && len(e.ranges.Fit(*e.size)) == 0:
		return e, "unsatisfiable range"
	}
	return e, ""
}

func jsonString(field json.RawMessage) (s string, ok bool) {
	ok = bytes.HasPrefix(field, []byte(`"`)) && json.Unmarshal(field, &s) == nil
	return s, ok
}

// jsonInt reads an optional number, which clients also send as a string or with a fraction.
func jsonInt(field json.RawMessage) (*int64, bool) {
	if field == nil || string(field) == "null" {
		return nil, true
	}
	text, isString := jsonString(field)
	if !isString {
		text = string(field)
	}
	n, ok := pytext.Int(text)
	if f, err := strconv.ParseFloat(text, 64); !ok && !isString && err == nil {
		n, ok = int64(f), true
	}
	return &n, ok
}
