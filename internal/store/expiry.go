package store

import (
	"fmt"

	"github.com/objstore/objstore/metadata"
)

func (t *txn) expired(o *metadata.Object) bool { return o.DeleteAt != 0 && o.DeleteAt <= t.now.Unix() }

// live returns the object in a slot, unless it has expired.
func (t *txn) live(c *metadata.Container, slot metadata.Slot) (metadata.Object, bool) {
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
		err := h.view(func(t *txn) error {
			due = len(t.Expired(t.now.Unix(), 1)) > 0
			return nil
		})
		if err != nil || !due {
			return err
		}
		if err := h.free((*txn).expireBatch); err != nil {
			return err
		}
	}
}

func (t *txn) expireBatch() error {
	for _, e := range t.Expired(t.now.Unix(), deleteBatch) {
		c, _ := t.Container(e.Account, e.Container)
		if o, _ := t.Object(&c, e.Slot); o.DeleteAt != e.At {
			return fmt.Errorf("%w: the expiry index is wrong about %s", ErrDamaged, Path{e.Account, e.Container, e.Slot.Name})
		}
		t.DeleteObject(&c, e.Slot)
	}
	return nil
}
