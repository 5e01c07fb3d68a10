package metadata

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"

	"github.com/google/uuid"
	bolt "go.etcd.io/bbolt"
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
// If the commit itself fails, every update in it gets that error, and the changes
// may or may not have reached the disk.
func (db *DB) Update(fn func(*Tx) error) (freed []uuid.UUID, err error) {
	u := &update{fn: fn, done: make(chan struct{})}
	db.queue.add(u)
	for {
		select {
		case <-u.done:
			return u.freed, u.err
		case db.turn <- struct{}{}:
			db.commitWaiting(u)
		}
	}
}

// commitWaiting ends a caller's turn by committing whatever is waiting, its own
// update among them as a rule. So a lone client never waits for company, as it
// would in bbolt's Batch, nor for another goroutine to wake.
func (db *DB) commitWaiting(own *update) {
	defer func() { <-db.turn }()
	select {
	case <-own.done: // The turn before took it.
		return
	default:
	}
	if db.crowded {
		runtime.Gosched() // Requests that are ready to run can then join this commit.
	}
	group, err := db.queue.take(), ErrClosed
	if !db.closed {
		err = db.commit(group)
	}
	db.crowded = !db.opts.NoSync || len(group) > 1
	for _, u := range group {
		if err != nil { // Even an update's own error may rest on changes that are now lost.
			u.freed, u.err = nil, err
		}
		close(u.done)
	}
}

// queue holds the updates that wait for a commit.
type queue struct {
	mu      sync.Mutex
	updates []*update
}

func (q *queue) add(u *update) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.updates = append(q.updates, u)
}

func (q *queue) take() (group []*update) {
	q.mu.Lock()
	defer q.mu.Unlock()
	n := min(len(q.updates), maxGroup)
	group, q.updates = q.updates[:n:n], slices.Clone(q.updates[n:])
	return group
}

// errUnchanged rolls back a group that wrote nothing, which spares it the syncs.
var errUnchanged = errors.New("nothing changed")

func (db *DB) commit(group []*update) error {
	db.writing.Lock()
	defer db.writing.Unlock()
	if err := db.Upkeep().Present(); err != nil {
		return err
	}
	f := db.file.Load()
	err := f.transact(func(btx *bolt.Tx) error {
		outcome := errUnchanged
		for _, u := range group {
			tx := &Tx{bolt: btx, file: f}
			u.err = tx.Try(func() error { return u.fn(tx) })
			if tx.undoErr != nil {
				return tx.undoErr
			}
			if len(tx.undo) > 0 {
				outcome = nil
			}
			u.freed = tx.unreferenced()
		}
		return outcome
	})
	if errors.Is(err, errUnchanged) {
		return nil
	} else if err != nil {
		return err
	}
	return db.Upkeep().Present() // A commit to a file that was removed meanwhile is lost.
}

// transact runs fn in a writable transaction of its own.
func (f *file) transact(fn func(*bolt.Tx) error) error {
	err := guard(func() error {
		return f.bolt.Update(func(tx *bolt.Tx) error {
			if f.unmarked {
				if err := markFormat(tx); err != nil {
					return err
				}
			}
			return fn(tx)
		})
	})
	f.unmarked = f.unmarked && err != nil
	f.verdict.note(err)
	return restoreErrno(err)
}

// restoreErrno lets callers tell a full disk from other failures. When bbolt
// cannot grow its file, it keeps only the text of the system's error.
func restoreErrno(err error) error {
	if err == nil {
		return nil
	}
	for _, errno := range [...]syscall.Errno{syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG} {
		if text, ok := strings.CutSuffix(err.Error(), errno.Error()); ok && !errors.Is(err, errno) {
			return fmt.Errorf("%s%w", text, errno)
		}
	}
	return err
}
