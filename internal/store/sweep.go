package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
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
	audited := false
	for id, err := range s.blobs.All() {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		referenced := true
		if err == nil && !s.baseline.Load().keeps(id) {
			referenced, err = s.named(id)
		}
		if err == nil && !referenced && !audited {
			// A missing reference count is just how damage looks, and that may be newer than the last audit.
			if err := s.file.Verify(); err != nil {
				return keptError(err)
			}
			audited = true
		}
		if err == nil && !referenced {
			err = s.removeIfOrphan(id)
		}
		first = cmp.Or(first, err)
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
	return s.unlink(id)
}

// unlinkIfUnnamed is removeIfOrphan for a caller who knows that the records are durable.
func (s *Store) unlinkIfUnnamed(id uuid.UUID) error {
	if named, err := s.named(id); err != nil || named {
		return err
	}
	return s.unlink(id)
}

// referenced fails if the folder is gone, since a missing blob is then no damage, and one that is there is not ours.
func (s *Store) referenced(id uuid.UUID) (referenced bool, err error) {
	if err := s.Health(); err != nil {
		return false, err
	}
	return s.named(id)
}

func (s *Store) named(id uuid.UUID) (named bool, err error) {
	err = s.db.View(func(tx *metadata.Tx) error {
		named = tx.Referenced(id)
		return nil
	})
	return named, err
}

// remove unlinks blobs that lost their last reference. One that stays is an orphan for the next sweep.
func (s *Store) remove(freed []uuid.UUID) {
	var first error
	for _, id := range freed {
		first = cmp.Or(first, s.unlink(id))
	}
	s.logFailure("removing a deleted blob", first)
}

// unlink is the one way in which a committed blob leaves the disk. On a folder
// that was not new at the start, the first call waits for an audit.
func (s *Store) unlink(id uuid.UUID) error {
	if b := s.baseline.Load(); b.keeps(id) {
		b.unnamed.Store(true)
		return nil
	}
	if err := s.file.Verified(); err != nil {
		return keptError(err)
	}
	return s.blobs.Remove(id)
}

func keptError(damage error) error {
	return fmt.Errorf("every blob is kept, since a sound record may still name it: %w", damage)
}

// logFailure passes over a folder that is gone, which tidyLoop reports once.
func (s *Store) logFailure(doing string, err error) {
	if err != nil && !errors.Is(err, ErrFolderGone) {
		s.log.Warn(doing+" failed", "error", err)
	}
}
