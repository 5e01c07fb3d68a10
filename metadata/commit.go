package metadata

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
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
				if err != nil { // Even an update's own error may rest on changes that are now lost.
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

// errUnchanged rolls back a group that wrote nothing, which spares it the syncs.
var errUnchanged = errors.New("nothing changed")

func (db *DB) commit(group []*update) error {
	db.writing.Lock()
	defer db.writing.Unlock()
	if err := db.Present(); err != nil {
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
	return db.Present() // A commit to a file that was removed meanwhile is lost.
}

// transact runs fn in a writable transaction of its own.
func (f *file) transact(fn func(*bolt.Tx) error) error {
	err := guard(func() error { return f.bolt.Update(fn) })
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
