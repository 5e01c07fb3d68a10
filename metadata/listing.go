package metadata

import (
	"iter"
	"strings"
)

// Query selects part of a listing, with the meanings that Swift gives its parameters.
type Query struct {
	// Prefix keeps only the names that start with it.
	Prefix string
	// Delimiter rolls up the names that hold it after the prefix into one Subdir entry.
	Delimiter string
	// The listing starts after Marker and stops before EndMarker, in its own direction.
	Marker, EndMarker string
	Reverse           bool
	// Children, with a Delimiter, gives no Subdir entries. It lists the names
	// after the prefix that hold the delimiter at their very end or not at all.
	// Swift's path=a is the Prefix "a/", the Delimiter "/" and Children.
	Children bool
}

// Entry is one line of a listing: a name and its record, or a rolled-up Subdir.
// Record is valid only until the next entry, and an object's has no Meta or Headers.
type Entry[R Object | Container] struct {
	Slot
	Subdir bool
	Record *R
}

// Containers lists an account's containers.
func (tx *Tx) Containers(account string, q Query) iter.Seq[Entry[Container]] {
	var c Container
	return list(tx, containersBucket, []byte(account+separator), q, func(name string, key, value []byte) *Container {
		c = Container{Account: account, Name: name}
		if !tx.sound(containersBucket, key, decode(key, value, &c)) {
			return nil
		}
		return &c
	})
}

// Objects lists a container's current objects. Those for which show returns
// false count as absent, so they make no Subdir either. Show may be nil.
func (tx *Tx) Objects(c *Container, q Query, show func(*Object) bool) iter.Seq[Entry[Object]] {
	return tx.listObjects(objectsBucket, c, q, show)
}

// Versions lists a container's kept versions, by name and then newest first.
// The marker stands at version markerVersion of the name q.Marker, or after
// them all if that is zero. The delimiter must hold no digit.
func (tx *Tx) Versions(c *Container, q Query, markerVersion Timestamp, show func(*Object) bool) iter.Seq[Entry[Object]] {
	switch {
	case q.Marker == "":
	case markerVersion == 0:
		q.Marker += separator + afterAll
	default:
		q.Marker = string(Slot{q.Marker, min(markerVersion, lastTimestamp)}.appendKey(nil))
	}
	return tx.listObjects(versionsBucket, c, q, show)
}

func (tx *Tx) listObjects(bucket string, c *Container, q Query, show func(*Object) bool) iter.Seq[Entry[Object]] {
	var o listedObject
	return list(tx, bucket, c.keyPrefix(0), q, func(_ string, key, value []byte) *Object {
		o.Object = Object{}
		if !tx.sound(bucket, key, decode(key, value, &o)) || show != nil && !show(&o.Object) {
			return nil
		}
		return &o.Object
	})
}

// afterAll sorts after every name, because UTF-8 never holds this byte.
const afterAll = "\xff"

// list walks the keys that start with base. It seeks to the first entry and past
// each Subdir, so a page costs the same however much lies around it. The
// function read returns an entry's record, or nil to pass it over.
func list[R Object | Container](tx *Tx, bucket string, base []byte, q Query, read func(name string, key, value []byte) *R) iter.Seq[Entry[R]] {
	return func(yield func(Entry[R]) bool) {
		b := tx.bolt.Bucket([]byte(bucket))
		if b == nil {
			return
		}
		w := newWalker(b.Cursor(), string(base), q)
		for key, value := w.start(); w.within(key) && tx.err == nil; {
			name := string(key[len(base):])
			record := read(name, key, value)
			subdir := q.subdir(name)
			switch {
			case record == nil || q.Children && name == q.Prefix:
				key, value = w.step()
			case subdir == "" || q.Children && subdir == name:
				if !yield(Entry[R]{Slot: parseSlot(name), Record: record}) {
					return
				}
				key, value = w.step()
			default:
				if !q.Children && subdir != w.after && !yield(Entry[R]{Slot: Slot{Name: subdir}, Subdir: true}) {
					return
				}
				key, value = w.skip(subdir)
			}
		}
	}
}

// subdir returns name up to and including the first delimiter after the prefix, or "".
func (q Query) subdir(name string) string {
	if q.Delimiter == "" {
		return ""
	}
	i := strings.Index(name[len(q.Prefix):], q.Delimiter)
	if i < 0 {
		return ""
	}
	return name[:len(q.Prefix)+i+len(q.Delimiter)]
}
