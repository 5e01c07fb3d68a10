package store

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/objstore/objstore/metadata"
)

// sweepLoop sweeps at start, for what a crash left, and then hourly, for blobs that could not be unlinked.
func (s *Store) sweepLoop(ctx context.Context) {
	tick := time.NewTicker(time.Hour)
	defer tick.Stop()
	for {
		if err := s.sweep(ctx); ctx.Err() == nil {
			s.logFailure("sweeping orphaned blobs", err)
		}
		select {
		case <-tick.C:
		case <-ctx.Done():
			return
		}
	}
}

// sweep removes every blob that no record names. It is safe beside writes: a
// blob is held until its record is committed, and is looked up only after that.
func (s *Store) sweep(ctx context.Context) (first error) {
	for id, err := range s.blobs.All() {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err == nil {
			err = s.removeIfOrphan(id)
		}
		if first == nil {
			first = err
		}
	}
	return first
}

func (s *Store) removeIfOrphan(id uuid.UUID) error {
	referenced, err := s.referenced(id)
	if err != nil || referenced {
		return err
	}
	// Were the commit that dropped the reference lost to a power cut, the blob would be needed again.
	if err := s.db.Sync(); err != nil {
		return err
	}
	return s.blobs.Remove(id)
}

func (s *Store) referenced(id uuid.UUID) (referenced bool, err error) {
	err = s.db.View(func(tx *metadata.Tx) error {
		referenced = tx.Referenced(id)
		return nil
	})
	return referenced, err
}

// remove unlinks blobs that lost their last reference. One that stays is an orphan for the next sweep.
func (s *Store) remove(freed []uuid.UUID) {
	for _, id := range freed {
		s.logFailure("removing a deleted blob", s.blobs.Remove(id))
	}
}

func (s *Store) logFailure(doing string, err error) {
	if err != nil {
		s.log.Warn(doing+" failed", "error", err)
	}
}
