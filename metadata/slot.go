package metadata

import (
	"slices"
	"strconv"
	"strings"
)

// Slot is where an object's record stands in its container: under its name if
// it is current, or under its name and Version if it is a kept version.
type Slot struct {
	Name    string
	Version Timestamp
}

// A version's key ends in its distance from the last timestamp, in decimal, so
// that the versions of a name sort newest first.
const (
	lastTimestamp = 999_999_999_999_999
	versionDigits = 15
)

func (s Slot) bucket() string {
	if s.Version == 0 {
		return objectsBucket
	}
	return versionsBucket
}

func (s Slot) appendKey(b []byte) []byte {
	b = append(b, s.Name...)
	if s.Version == 0 {
		return b
	}
	return appendPadded(append(b, separator...), int64(lastTimestamp-s.Version), versionDigits)
}

func (s Slot) key(c *Container) []byte { return s.appendKey(c.keyPrefix(len(s.Name))) }

func parseSlot(key string) Slot {
	name, suffix, isVersion := strings.Cut(key, separator)
	if !isVersion {
		return Slot{Name: name}
	}
	distance, _ := strconv.ParseInt(suffix, 10, 64)
	return Slot{name, Timestamp(lastTimestamp - distance)}
}

// usage returns what n objects of this size in the slot add to a container.
func (s Slot) usage(n, size int64) Usage {
	if s.Version == 0 {
		return Usage{Objects: n, Bytes: n * size}
	}
	return Usage{Versions: n, Bytes: n * size}
}

// Object returns the record in a slot, even if it has expired.
func (tx *Tx) Object(c *Container, s Slot) (o Object, ok bool) {
	o, ok = tx.file.recents.objects.recall(tx, recordKey{container: c.id, name: s.Name, version: s.Version}, func() (o Object, ok bool) {
		ok = tx.load(s.bucket(), s.key(c), &o)
		return o, ok
	})
	o.Meta, o.Headers, o.Large, o.Link = slices.Clone(o.Meta), slices.Clone(o.Headers), clone(o.Large), clone(o.Link)
	return o, ok
}

// PutObject stores a record in a slot, in place of any that is there. The
// container is one that [Tx.Container] returned.
func (tx *Tx) PutObject(c *Container, s Slot, o Object) { tx.replace(c, s, &o) }

// DeleteObject empties a slot.
func (tx *Tx) DeleteObject(c *Container, s Slot) { tx.replace(c, s, nil) }

func (tx *Tx) replace(c *Container, s Slot, o *Object) {
	var change Usage
	account := func(o *Object, n int64) {
		change.add(s.usage(n, o.Size))
		tx.addReferences(o.Blob, n)
		if o.DeleteAt != 0 {
			tx.indexExpiry(Expiry{o.DeleteAt, c.Account, c.Name, s}, n > 0)
		}
	}
	old, exists := tx.Object(c, s)
	if exists {
		account(&old, -1)
	}
	switch {
	case o != nil:
		account(o, 1)
		tx.put(s.bucket(), s.key(c), encode(o))
	case exists:
		tx.put(s.bucket(), s.key(c), nil)
	default:
		return
	}
	tx.addToContainer(c, change)
}
