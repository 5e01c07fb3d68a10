package metadata

import (
	"cmp"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
)

// verdict is what is known of a file's health.
type verdict struct {
	// sound means that the file is new or passed an audit, and that no transaction has met damage since.
	sound atomic.Bool

	mu     sync.Mutex // held during an audit
	damage error      // Only a new file mends it.
}

// note ends the trust in a file if err says that it is damaged.
func (v *verdict) note(err error) {
	if errors.Is(err, ErrCorrupt) {
		v.sound.Store(false)
	}
}

func (db keeper) Verify() error {
	db.file.Load().verdict.sound.Store(false)
	return db.Verified()
}

func (db keeper) Verified() error {
	return db.use(func(f *file) error {
		v := &f.verdict
		if v.sound.Load() {
			return nil
		}
		v.mu.Lock()
		defer v.mu.Unlock()
		if v.sound.Load() || v.damage != nil {
			return v.damage
		}
		var fault error
		err := f.view(func(tx *Tx) error {
			tx.Audit(func(Object) error { return nil }, func(err error) { fault = cmp.Or(fault, err) })
			return nil
		})
		if fault != nil && !errors.Is(fault, ErrCorrupt) {
			fault = fmt.Errorf("%w: %w", ErrCorrupt, fault)
		}
		v.damage = fault
		v.sound.Store(fault == nil && err == nil)
		return cmp.Or(fault, err)
	})
}
