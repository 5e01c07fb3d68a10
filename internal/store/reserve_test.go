package store

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAFullDiskAllowsReadsAndDeletes(t *testing.T) {
	t.Parallel()
	r, big := newRig(t), strings.Repeat("x", 4*commitRoom)
	r.putContainer("empty", ContainerChange{})
	r.putText("c/big", big)
	r.putText("c/kept", "text")
	r.putWith("c/expiring", "", Attributes{DeleteAt: rigEpoch + 1})
	r.putText("c/a", "")
	r.store.reserve.refill()

	// Each of these frees no room of its own, and meets a disk that is full again.
	deletes := []func() error{
		func() error { return r.deleteObject("c/a") },
		func() error { return r.DeleteContainer(rigPath("empty")) },
		func() error { r.clock.Add(1); return r.store.expire() },
	}
	for _, del := range deletes {
		r.disk.setRoom(0)
		if err := r.tryPut("c/kept", "other"); !errors.Is(err, ErrFull) {
			t.Errorf("Put = %v, want ErrFull", err)
		}
		if _, err := r.PutContainer(rigPath("new"), ContainerChange{}); !errors.Is(err, ErrFull) {
			t.Errorf("PutContainer = %v, want ErrFull", err)
		}
		r.wantText("c/kept", "text")
		r.must(del())
		r.store.reserve.refill()
	}
	if c, items, err := r.Container(rigPath("c"), Listing{Limit: 9}); err != nil || len(items) != 2 || c.Usage.Objects != 2 {
		t.Errorf("the container holds %+v: %+v, %v", c.Usage, items, err)
	}

	r.disk.setRoom(0)
	r.must(r.deleteObject("c/big"))
	r.putText("c/kept", "resumed")
	r.wantText("c/kept", "resumed")
}

func TestWritesNeverTakeTheRoomOfTheReserve(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.putText("c/a", "")
	r.putText("c/b", "")
	r.store.reserve.refill()
	r.disk.setRoom(0)
	r.must(r.deleteObject("c/a"))
	r.store.reserve.spend(func() { r.disk.take(commitRoom) }) // The metadata file has grown into it.

	r.disk.before(func(step diskStep) error {
		if step == stepWrite || step == stepCommit {
			t.Errorf("a write got as far as the step %q", step)
		}
		return nil
	})
	for _, text := range []string{"", "text"} {
		if err := r.tryPut("c/new", text); !errors.Is(err, ErrFull) {
			t.Errorf("Put of %q = %v, want ErrFull", text, err)
		}
	}
	r.disk.before(nil)
	r.must(r.deleteObject("c/b"))

	r.disk.setRoom(2 * reserveSize)
	r.putText("c/new", "text")
	if info, err := os.Stat(filepath.Join(r.dir, reserveFile)); err != nil || info.Size() != reserveSize {
		t.Errorf("the reserve is not back: %v, %v", info, err)
	}
}
