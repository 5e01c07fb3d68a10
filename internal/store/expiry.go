package store

import (
	"fmt"
	"strconv"
	"time"

	"github.com/objstore/objstore/metadata"
)

// reapDelay is how long an expired object is kept where clients may open one.
// As in Swift, it is listed and counted until then.
const reapDelay = 7 * 24 * time.Hour

// OpeningExpired returns a handle for X-Open-Expired. Where the cluster allows that, it finds expired objects that are still kept.
func (h Handle) OpeningExpired() Handle {
	h.openExpired = h.store.cluster.AllowOpenExpired
	return h
}

// reapedBy returns the Unix time by which an object must have expired to be deleted.
func (t *Tx) reapedBy() int64 {
	if t.cluster.AllowOpenExpired {
		return t.now.Add(-reapDelay).Unix()
	}
	return t.now.Unix()
}

func (t *Tx) reapable(o *metadata.Object) bool { return o.DeleteAt != 0 && o.DeleteAt <= t.reapedBy() }

func (t *Tx) expired(o *metadata.Object) bool {
	return o.DeleteAt != 0 && o.DeleteAt <= t.now.Unix() && (!t.openExpired || t.reapable(o))
}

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
			due = len(t.Expired(t.reapedBy(), 1)) > 0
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
	for _, e := range t.Expired(t.reapedBy(), deleteBatch) {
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
