package metadata

import (
	"bytes"

	bolt "go.etcd.io/bbolt"
)

// walker moves a cursor, in either direction, over the keys from low up to but not including high.
type walker struct {
	cursor    *bolt.Cursor
	base      string
	low, high []byte
	after     string // the marker at the low end
	reverse   bool
	children  bool
	// Going in reverse, first is the lowest key, and key is the one under the cursor.
	first, key []byte
}

func newWalker(cursor *bolt.Cursor, base string, q Query) *walker {
	after, before := q.Marker, q.EndMarker
	if q.Reverse {
		after, before = before, after
	}
	low, high := q.Prefix, q.Prefix+afterAll
	if after != "" {
		low = max(low, after+"\x00")
	}
	if before != "" {
		high = min(high, before)
	}
	return &walker{
		cursor: cursor, base: base, low: []byte(base + low), high: []byte(base + high),
		after: after, reverse: q.Reverse, children: q.Children,
	}
}

func (w *walker) within(key []byte) bool {
	return key != nil && bytes.Compare(w.low, key) <= 0 && bytes.Compare(key, w.high) < 0
}

func (w *walker) start() (key, value []byte) {
	key, value = w.cursor.Seek(w.low)
	if !w.reverse || key == nil {
		return key, value
	}
	w.first = key
	return w.seekBefore(w.high)
}

func (w *walker) step() (key, value []byte) {
	if w.reverse {
		return w.back(w.key)
	}
	return w.cursor.Next()
}

// skip moves past every name that starts with subdir.
func (w *walker) skip(subdir string) (key, value []byte) {
	bound := []byte(w.base + subdir)
	if w.reverse {
		return w.seekBefore(bound)
	}
	bound[len(bound)-1]++
	if w.children {
		// Swift resumes after this bound and not at it, so "a/b" hides "a0" from a path listing.
		bound = append(bound, 0)
	}
	return w.cursor.Seek(bound)
}

func (w *walker) seekBefore(bound []byte) (key, value []byte) {
	w.cursor.Seek(bound)
	return w.back(bound)
}

// back moves to the last key below bound, from the place where bound would be.
//
// Deletes leave empty pages until their transaction commits. On one of those,
// bbolt's Prev returns nil as it does at the start, and if all are empty its Last
// never returns. So the start is told by the first key instead.
func (w *walker) back(bound []byte) (key, value []byte) {
	if bytes.Compare(bound, w.first) <= 0 {
		return nil, nil
	}
	key, value = w.cursor.Prev()
	for key == nil && w.cursor.Bucket().Writable() {
		key, value = w.cursor.Prev()
	}
	w.key = key
	return key, value
}
