package store

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"
)

func TestTheSweepNeverTakesABlobThatIsBeingWritten(t *testing.T) {
	t.Parallel()
	for call, write := range blobWrites() {
		t.Run(call, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			r.putText("c/source", "renewed")
			swept := map[diskStep]bool{}
			r.disk.before(func(step diskStep) error {
				if swept[step] = true; step == stepUnlink {
					return nil // It is the sweep's own.
				}
				return r.store.sweep(t.Context())
			})
			r.must(write(r))
			r.wantText("c/o", "new")
			if !swept[stepWrite] || !swept[stepCommit] || !swept[stepCommitted] {
				t.Errorf("the sweep ran only at %v", swept)
			}
		})
	}
}

// slowUnlinks is a disk on which each unlink waits for its turn.
type slowUnlinks struct {
	*watchedDisk
	turn chan struct{}
}

func (s slowUnlinks) Remove(name string) error {
	<-s.turn
	return s.watchedDisk.Remove(name)
}

func TestTheSweepStartsWithoutDelayingOpen(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t)
		r.putText("c/kept", "text")
		synctest.Wait() // for the first sweep
		r.leaveOrphan()
		r.must(r.store.Close())

		disk := slowUnlinks{r.disk, make(chan struct{})}
		s, err := Open(r.dir, Options{NoSync: true, FS: disk})
		r.must(err)
		r.Handle = s.As(resellerGrant())
		synctest.Wait()
		r.putText("c/new", "text")
		r.wantText("c/kept", "text")
		if files := r.blobFiles(); len(files) != 3 {
			t.Errorf("while the sweep waits, the blobs are %v", files)
		}
		close(disk.turn)
		synctest.Wait()
		if files := r.blobFiles(); len(files) != 2 {
			t.Errorf("after the sweep, the blobs are %v", files)
		}
	})
}

func TestTheSweepComesBackHourly(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t)
		synctest.Wait()
		r.leaveOrphan()
		<-time.After(time.Hour) // of the bubble's clock
		synctest.Wait()
		if files := r.blobFiles(); files != nil {
			t.Errorf("the blobs are %v", files)
		}
	})
}

func TestTheSweepStopsWhenAsked(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.putText("c/o", "text")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := r.store.sweep(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("sweep = %v", err)
	}
}

func TestResetRemovesEverything(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.putText("c/o", "text")
	r.must(r.store.Reset(t.Context()))
	if _, err := r.read("c/o"); !errors.Is(err, ErrNoContainer) || r.blobFiles() != nil {
		t.Errorf("the object reads with %v, and the blobs are %v", err, r.blobFiles())
	}
}
