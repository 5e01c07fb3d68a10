package store

import (
	"errors"
	"fmt"
	"testing"
)

func TestTheCacheNeverServesWhatIsGone(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	for i := range 2 * cacheSlots { // Blobs must come to share slots.
		name, text := fmt.Sprint("c/", i%50), fmt.Sprint("text ", i)
		r.putText(name, text)
		for range 3 { // The third read is from the cache.
			r.wantText(name, text)
		}
	}
	r.must(r.deleteObject("c/0"))
	if _, err := r.read("c/0"); !errors.Is(err, ErrNoObject) {
		t.Errorf("after a delete: %v", err)
	}
	r.must(r.store.Reset(t.Context()))
	if _, err := r.read("c/1"); !errors.Is(err, ErrNoContainer) {
		t.Errorf("after a reset: %v", err)
	}
}
