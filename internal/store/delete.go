package store

import (
	"errors"
	"slices"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/metadata"
)

// deleteBatch bounds the deletes in one transaction, so that other writes need not wait long.
const deleteBatch = 500

// ErrDeleteAtDiffers means that Deletion.IfDeleteAt was not met.
var ErrDeleteAtDiffers = errors.New("the object expires at another time")

// Deletion is a request to delete an object or, if Path has no object, a container.
type Deletion struct {
	Path Path
	// Version, if set, deletes that version for good.
	Version VersionID
	// IfDeleteAt, if set, must be the object's DeleteAt.
	IfDeleteAt *int64
}

// Deleted is the outcome of a Deletion.
type Deleted struct {
	// Found is false if there was no such object. A delete marker may have been left all the same.
	Found bool
	// Version is the marker that was left, or the version that was deleted.
	Version VersionID
	// Current, when a version was named, is the one that is current now.
	Current VersionID
}

// Delete deletes one object.
func (h Handle) Delete(d Deletion) (result Deleted, err error) {
	err = h.free(func(t *Tx) (err error) {
		result, err = t.deleteObject(d)
		return err
	})
	return result, err
}

// DeleteEach deletes many objects and containers in order, a batch to a
// transaction. It calls report with the outcome of each, and starts no further
// batch once report has returned false.
func (h Handle) DeleteEach(deletions []Deletion, report func(i int, err error) bool) {
	h.store.Expire()
	next, more := 0, true
	for batch := range slices.Chunk(deletions, deleteBatch) {
		errs := make([]error, len(batch))
		commitErr := h.free(func(t *Tx) error {
			for i, d := range batch {
				errs[i] = t.tryDelete(d)
			}
			return nil
		})
		for _, err := range errs {
			if commitErr != nil {
				err = commitErr
			}
			more = report(next, err) && more
			next++
		}
		if !more {
			return
		}
	}
}

func (t *Tx) tryDelete(d Deletion) error {
	if d.Path.Object == "" {
		return t.Try(func() error { return t.deleteContainer(d.Path) })
	}
	var result Deleted
	err := t.Try(func() (err error) {
		result, err = t.deleteObject(d)
		return err
	})
	if err == nil && !result.Found {
		return ErrNoObject
	}
	return err
}

func (t *Tx) deleteObject(d Deletion) (Deleted, error) {
	if d.Version.isKept() {
		return t.deleteVersion(d.Path, d.Version)
	}
	at, err := t.enter(d.Path, auth.Write)
	if err != nil {
		return Deleted{}, err
	}
	c, slot := &at.container, metadata.Slot{Name: d.Path.Object}
	if d.IfDeleteAt != nil {
		if o, exists := t.Live(c, slot); !exists {
			return Deleted{}, nil
		} else if o.DeleteAt != *d.IfDeleteAt {
			return Deleted{}, ErrDeleteAtDiffers
		}
	}
	if restored, err := t.archiveDelete(c, slot.Name); restored || err != nil {
		return Deleted{Found: restored}, err
	}
	if d.Version == NullVersion {
		return Deleted{Found: t.erase(c, slot)}, nil
	}
	if t.keepsVersions(c) { // The delete marker is stored under the name.
		if err := t.checkObjectName(c, slot.Name); err != nil {
			return Deleted{}, err
		}
	}
	return t.unlink(c, slot.Name), nil
}

// unlink leaves name with no current object.
func (t *Tx) unlink(c *metadata.Container, name string) (result Deleted) {
	if t.keepsVersions(c) {
		result.Version = VersionID(t.writeDeleteMarker(c, name))
	}
	result.Found = t.erase(c, metadata.Slot{Name: name})
	return result
}

// erase empties a slot, and reports whether it held a live object.
func (t *Tx) erase(c *metadata.Container, slot metadata.Slot) (found bool) {
	_, found = t.Live(c, slot)
	t.DeleteObject(c, slot)
	return found
}
