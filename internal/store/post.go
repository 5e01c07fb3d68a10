package store

import (
	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/metadata"
)

// Post replaces an object's attributes. If the object is a symlink, it is the
// link that changes, and Post returns it.
func (h Handle) Post(p Path, a Attributes) (link *metadata.Link, err error) {
	err = h.update(func(t *txn) error {
		at, err := t.enter(p, auth.Write)
		if err != nil {
			return err
		}
		if err := a.check(); err != nil {
			return err
		}
		// The current object may point at a version. Both then change, but only the first expires.
		for slot := (metadata.Slot{Name: p.Object}); ; a.DeleteAt = 0 {
			o, exists := t.live(&at.container, slot)
			if !exists {
				return ErrNoObject
			}
			a.apply(&o)
			o.Modified = t.stamp()
			t.PutObject(&at.container, slot, o)
			if link = o.Link; !isPointer(&o) {
				return nil
			}
			slot.Version = link.Version
		}
	})
	return link, err
}
