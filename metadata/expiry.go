package metadata

import (
	"encoding/binary"
	"fmt"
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

func parseExpiry(key []byte) (Expiry, error) {
	if len(key) > 8 {
		if names := strings.SplitN(string(key[8:]), separator, 3); len(names) == 3 {
			return Expiry{int64(binary.BigEndian.Uint64(key)), names[0], names[1], parseSlot(names[2])}, nil
		}
	}
	return Expiry{}, fmt.Errorf("%w in %s under %q", ErrCorrupt, expiryBucket, key)
}

func (tx *Tx) indexExpiry(e Expiry, present bool) {
	var value []byte
	if present {
		value = []byte{1}
	}
	tx.put(expiryBucket, e.key(), value)
}

// Expired returns up to limit objects that expire at or before the Unix time
// now, earliest first.
func (tx *Tx) Expired(now int64, limit int) (due []Expiry) {
	tx.each(expiryBucket, nil, func(key, _ []byte) bool {
		e, err := parseExpiry(key)
		tx.fail(err)
		if err != nil || e.At > now {
			return false
		}
		due = append(due, e)
		return len(due) < limit
	})
	return due
}
