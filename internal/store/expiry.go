package store

import (
	"fmt"
	"strconv"

	"github.com/objstore/objstore/metadata"
)

func (t *Tx) expired(o *metadata.Object) bool { return o.DeleteAt != 0 && o.DeleteAt <= t.now.Unix() }

// Live returns the object in a slot, unless it has expired.
func (t *Tx) Live(c *metadata.Container, slot metadata.Slot) (metadata.Object, bool) {
	o, ok := t.Object(c, slot)
	return o, ok && !t.expired(&o)
}

// Expire deletes every object whose time has come. Reads never show one, so this
// is for the counters and the disk. A failure is logged, and a later call tries again.
func (s *Store) Expire() { s.logFailure("deleting expired objects", s.expire()) }

func (s *Store) expire() error {
	h := Handle{store: s}
	for {
		var due bool
		err := h.View(func(t *Tx) error {
			due = len(t.Expired(t.now.Unix(), 1)) > 0
			return nil
		})
		if err != nil || !due {
			return err
		}
		if err := h.free((*Tx).expireBatch); err != nil {
			return err
		}
	}
}

// expireBatch passes over damage, which would otherwise hold up every later expiry.
func (t *Tx) expireBatch() error {
	for _, e := range t.Expired(t.now.Unix(), deleteBatch) {
		if err := t.Try(func() error { return t.expireOne(e) }); err != nil {
			t.store.logFailure("expiring "+strconv.Quote(Path{e.Account, e.Container, e.Slot.Name}.String()), err)
			t.AbandonExpiry(e)
		}
	}
	return nil
}

func (t *Tx) expireOne(e metadata.Expiry) error {
	c, _ := t.Container(e.Account, e.Container)
	if o, exists := t.Object(&c, e.Slot); !exists || o.DeleteAt != e.At {
		return fmt.Errorf("%w: the expiry index disagrees with the object", ErrDamaged)
	}
	t.DeleteObject(&c, e.Slot)
	return nil
}
