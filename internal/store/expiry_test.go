package store

import (
	"errors"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/objstore/objstore/metadata"
)

func TestExpiredObjectsGoWithoutBeingAskedFor(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t)
		for i := range deleteBatch + 1 {
			r.putWith(fmt.Sprint("c/", i), "", Attributes{DeleteAt: rigEpoch + 10})
		}
		r.putWith("c/last", "text", Attributes{DeleteAt: rigEpoch + 10})
		r.putWith("c/later", "text", Attributes{DeleteAt: rigEpoch + 11})
		r.clock.Add(10)
		if _, err := r.read("c/last"); !errors.Is(err, ErrNoObject) {
			t.Errorf("Open = %v, want ErrNoObject", err)
		}
		<-time.After(time.Second) // of the bubble's clock
		synctest.Wait()
		if checked, _ := r.check(); checked.Objects != 1 || len(r.blobFiles()) != 1 {
			t.Errorf("%d objects and the blobs %v are left, want one of each", checked.Objects, r.blobFiles())
		}
	})
}

func TestADamagedRecordDoesNotHoldUpExpiry(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.putWith("c/damaged", "text", Attributes{DeleteAt: rigEpoch + 1, ContentType: "will/rot"})
	r.putWith("c/sound", "text", Attributes{DeleteAt: rigEpoch + 2})
	r.rot([]byte("will/rot"))
	r.start()
	r.clock.Add(2)
	r.must(r.store.expire())
	if c, _, err := r.Container(rigPath("c"), Listing{}); err != nil || c.Usage.Objects != 1 {
		t.Errorf("the container holds %+v, %v; want only the damaged object", c.Usage, err)
	}
	if _, err := r.read("c/damaged"); !errors.Is(err, metadata.ErrCorrupt) {
		t.Errorf("Open = %v, want ErrCorrupt", err)
	}
}
