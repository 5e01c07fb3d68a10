package metadata

import (
	"bytes"
	"encoding/binary"
	"strings"
)

// Expiry is an entry in the index of objects that expire.
type Expiry struct {
	At                 int64 // Unix time
	Account, Container string
	Slot               Slot
}

func (e Expiry) key() []byte {
	key := binary.BigEndian.AppendUint64(nil, uint64(e.At))
	return e.Slot.appendKey(append(key, e.Account+separator+e.Container+separator...))
}

// parseExpiry accepts only the keys that key returns.
func parseExpiry(key []byte) (e Expiry, ok bool) {
	if len(key) < 8 {
		return e, false
	}
	names := strings.SplitN(string(key[8:]), separator, 3)
	if len(names) < 3 {
		return e, false
	}
	e = Expiry{int64(binary.BigEndian.Uint64(key)), names[0], names[1], parseSlot(names[2])}
	return e, bytes.Equal(e.key(), key)
}

func (tx *Tx) indexExpiry(e Expiry, present bool) {
	var value []byte
	if present {
		value = []byte{}
	}
	tx.put(expiryBucket, e.key(), value)
}

// AbandonExpiry takes an entry out of the index and leaves its object. It is for
// an object too damaged to delete, which would hold up all that expire after it.
func (tx *Tx) AbandonExpiry(e Expiry) { tx.indexExpiry(e, false) }

// Expired returns up to limit entries that are due at or before the Unix time
// now, earliest first. Check each against its object before deleting that.
func (tx *Tx) Expired(now int64, limit int) (due []Expiry) {
	tx.eachStored(expiryBucket, nil, func(key, _ []byte) bool {
		e, ok := parseExpiry(key)
		if !ok {
			return true // It names no object. Audit reports it.
		}
		if e.At > now || len(due) >= limit {
			return false
		}
		due = append(due, e)
		return true
	})
	return due
}
