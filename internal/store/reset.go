package store

import (
	"context"
	"errors"
	"sync/atomic"

	"github.com/google/uuid"

	"github.com/objstore/objstore/internal/store/upkeep"
	"github.com/objstore/objstore/metadata"
)

// baseline is the records that a seed gave an empty store. Their blobs stay on
// disk even once nothing names them, so a reset has only the records to put back.
type baseline struct {
	records upkeep.Snapshot
	// unnamed is set once one of the blobs has been kept for the baseline alone.
	unnamed atomic.Bool
}

// keeps reports whether a blob that nothing names must stay. A nil baseline keeps none.
func (b *baseline) keeps(id uuid.UUID) bool { return b != nil && b.records.Blobs[id] }

// Seed runs apply, which writes through the store's handles. If the store was
// empty, it remembers the outcome for [Store.ResetTo]. Nothing else may write meanwhile.
func (s *Store) Seed(ctx context.Context, apply func(context.Context) error) error {
	empty, err := s.file.Empty()
	if err == nil {
		err = apply(ctx)
	}
	if err != nil || !empty {
		return err
	}
	return s.remember()
}

func (s *Store) remember() error {
	records, err := s.file.Snapshot()
	if err == nil && !records.Expires { // A lifetime counts from each reset, so such a seed is applied each time.
		s.baseline.Store(&baseline{records: records})
	}
	return err
}

// Reset deletes everything stored. It is whole once the records are gone: a blob
// that cannot be unlinked is logged, and left to the sweep.
func (s *Store) Reset(ctx context.Context) error {
	s.baseline.Store(nil)
	_, err := s.restore(ctx, new(baseline))
	return err
}

// ResetTo leaves the store with just what apply gives an empty one. It calls apply
// only if it does not remember that outcome, or if a blob of it has vanished. The
// number of syncs does not depend on the seed, and a crash leaves the store as it
// was, empty, or reset. Nothing else may write meanwhile.
func (s *Store) ResetTo(ctx context.Context, apply func(context.Context) error) error {
	if b := s.baseline.Load(); b != nil {
		switch intact, err := s.restore(ctx, b); {
		case errors.Is(err, ErrFull): // Emptying the store first makes room.
		case err != nil:
			return err
		case intact:
			return s.announceContainers()
		}
	}
	if err := s.Reset(ctx); err != nil {
		return err
	}
	err := s.file.Load(func() error { return s.disk.syncOnce(func() error { return apply(ctx) }) })
	if err != nil {
		return errors.Join(markFull(err), s.Reset(ctx))
	}
	return s.remember()
}

// restore puts back the records of b and unlinks every other blob. It reports whether all of b's blobs are there.
func (s *Store) restore(ctx context.Context, b *baseline) (intact bool, err error) {
	if err = markFull(s.file.Restore(b.records)); errors.Is(err, ErrFull) {
		s.reserve.spend(func() { err = markFull(s.file.Restore(b.records)) })
	}
	if err != nil {
		return false, err
	}
	var (
		found   int
		failure error
	)
	for id, err := range s.blobs.All() {
		switch {
		case ctx.Err() != nil:
			return false, ctx.Err()
		case err != nil:
		case b.keeps(id):
			found++
		default:
			err = s.unlinkIfUnnamed(id)
		}
		if failure == nil {
			failure = err
		}
	}
	s.logFailure("removing the blobs from before a reset", failure)
	return found == len(b.records.Blobs), s.Health()
}

// announceContainers tells BeforeContainer of the containers that a reset has put back.
func (s *Store) announceContainers() error {
	if s.BeforeContainer == nil {
		return nil
	}
	_, err := s.db.Update(func(tx *metadata.Tx) error {
		t := Handle{store: s}.begin(tx)
		for _, account := range t.AccountNames() {
			for c := range t.Containers(account, metadata.Query{}) {
				if err := s.BeforeContainer(t, Path{Account: account, Container: c.Name}, false); err != nil {
					return err
				}
			}
		}
		return nil
	})
	return err
}

// dropBaseline unlinks the blobs that were kept only for a reset.
func (s *Store) dropBaseline() {
	if b := s.baseline.Swap(nil); b != nil && b.unnamed.Load() {
		s.logFailure("removing the seed's deleted blobs", s.sweep(context.Background()))
	}
}
