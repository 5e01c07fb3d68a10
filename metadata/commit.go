package metadata

import (
	"runtime"
	"slices"

	"github.com/google/uuid"
)

// maxGroup bounds the updates in one commit, and so how long the first of them waits.
const maxGroup = 256

// update is one caller's share of a commit.
type update struct {
	fn    func(*Tx) error
	freed []uuid.UUID
	err   error
	done  chan struct{}
}

// Update runs fn once in a writable transaction, and returns when that is
// durable. If fn fails, none of its changes are kept. Freed lists the blobs that
// lost their last reference, which the caller should now remove.
//
// If the commit itself fails, the changes may or may not have reached the disk.
func (db *DB) Update(fn func(*Tx) error) (freed []uuid.UUID, err error) {
	u := &update{fn: fn, done: make(chan struct{})}
	select {
	case db.updates <- u:
		<-u.done
		return u.freed, u.err
	case <-db.closing:
		return nil, ErrClosed
	}
}

// commitLoop commits whatever is waiting, at once. Unlike bbolt's Batch, it
// never makes a lone client wait for company.
func (db *DB) commitLoop() {
	for {
		select {
		case first := <-db.updates:
			group := db.gather(first)
			err := db.commit(group)
			for _, u := range group {
				if err != nil && u.err == nil {
					u.freed, u.err = nil, err
				}
				close(u.done)
			}
		case <-db.closing:
			return
		}
	}
}

func (db *DB) gather(first *update) []*update {
	runtime.Gosched() // Requests that are ready to run can then join this commit.
	group := []*update{first}
	for len(group) < maxGroup {
		select {
		case u := <-db.updates:
			group = append(group, u)
		default:
			return group
		}
	}
	return group
}

func (db *DB) commit(group []*update) error {
	btx, err := db.bolt.Begin(true)
	if err != nil {
		return err
	}
	defer btx.Rollback() //nolint:errcheck // After a commit it has nothing to do.
	changed := false
	for _, u := range group {
		tx := &Tx{bolt: btx}
		u.err = tx.Try(func() error { return u.fn(tx) })
		if tx.undoErr != nil {
			return tx.undoErr
		}
		changed = changed || len(tx.undo) > 0
		// A blob may lose its reference and gain another in the same update, as when it is moved.
		u.freed = slices.DeleteFunc(tx.freed, tx.Referenced)
	}
	if !changed {
		return nil
	}
	return btx.Commit()
}
