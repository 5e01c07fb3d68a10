package store

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"syscall"
	"testing"
	"testing/iotest"

	"github.com/objstore/objstore/internal/wire/byterange"
)

// blobWrites are the calls that write a new blob. Each makes "c/o" read as "new", given "c/source".
func blobWrites() map[string]func(*rig) error {
	return map[string]func(*rig) error{
		"put": func(r *rig) error { return r.tryPut("c/o", "new") },
		"copy of a range": func(r *rig) error {
			source, _, err := r.Open(rigPath("c/source"), Reading{})
			r.must(err)
			defer source.Close()
			_, err = r.Copy(rigPath("c/o"), Upload{}, source, byterange.Range{Start: 2, Length: 3})
			return err
		},
		"manifest": func(r *rig) error {
			m, err := r.ReadManifest(rigPath("c/o"), strings.NewReader(`[{"path": "c/source", "range": "2-4"}]`))
			r.must(err)
			_, err = r.PutManifest(rigPath("c/o"), Upload{}, m)
			return err
		},
	}
}

func TestAFailureAtEachStepLeavesTheStoreSound(t *testing.T) {
	t.Parallel()
	enable := true
	containers := map[string]ContainerChange{"plain": {}, "versioned": {Versioning: &enable}, "archived": {Archive: &Archive{Container: "old"}}}
	steps := map[diskStep]string{ // and what the object reads as afterwards
		stepCreate: "old", stepWrite: "old", stepSync: "old", stepClose: "old", stepSyncDir: "old", stepCommit: "old",
		stepCommitted: "new", // A commit can land and still report failure.
	}
	for kind, change := range containers {
		for call, write := range blobWrites() {
			for step, want := range steps {
				t.Run(fmt.Sprintf("%s/%s/%s", kind, call, step), func(t *testing.T) {
					t.Parallel()
					r := newRig(t)
					r.putContainer("old", ContainerChange{})
					r.putContainer("c", change)
					r.putText("c/source", "renewed")
					r.putText("c/o", "old")

					r.disk.failAt(step, syscall.EIO)
					if err := write(r); !errors.Is(err, syscall.EIO) || errors.Is(err, ErrFull) {
						t.Errorf("the write = %v, want the disk's error", err)
					}
					r.wantText("c/o", want)
					if files := r.blobFiles(); want == "old" && len(files) != 2 {
						t.Errorf("the write left a blob among %v", files)
					}

					r.disk.before(nil)
					r.must(r.store.sweep(t.Context()))
					r.wantText("c/o", want)
					r.must(write(r))
					r.wantText("c/o", "new")
				})
			}
		}
	}
}

func TestNoRoomAtEachStepIsErrFull(t *testing.T) {
	t.Parallel()
	for _, step := range []diskStep{stepMkdir, stepCreate, stepWrite, stepSync, stepClose, stepSyncDir, stepCommit} {
		for _, errno := range []syscall.Errno{syscall.ENOSPC, syscall.EDQUOT} {
			t.Run(fmt.Sprintf("%s/%v", step, errno), func(t *testing.T) {
				t.Parallel()
				r := newRig(t)
				r.disk.failAt(step, errno)
				if err := r.tryPut("c/o", "text"); !errors.Is(err, ErrFull) {
					t.Errorf("Put = %v, want ErrFull", err)
				}
			})
		}
	}
}

func TestAFailedDeleteKeepsTheBlob(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.putText("c/o", "text")
	r.disk.failAt(stepCommit, syscall.EIO)
	if err := r.deleteObject("c/o"); !errors.Is(err, syscall.EIO) {
		t.Errorf("Delete = %v, want the disk's error", err)
	}
	r.wantText("c/o", "text")
}

func TestAFailedUnlinkIsLeftToTheSweep(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.putText("c/deleted", "text")
	r.putText("c/replaced", "old")
	r.disk.failAt(stepUnlink, syscall.EIO)
	r.must(r.deleteObject("c/deleted"))
	r.putText("c/replaced", "new")
	if _, err := r.Put(rigPath("c/refused"), Upload{ETag: "wrong"}, strings.NewReader("text")); !errors.Is(err, ErrChecksum) {
		t.Errorf("Put = %v, want ErrChecksum", err)
	}
	if err := r.store.sweep(t.Context()); !errors.Is(err, syscall.EIO) {
		t.Errorf("sweep = %v, want the disk's error", err)
	}
	if checked, faults := r.check(); faults != nil || len(checked.Orphans) != 3 {
		t.Errorf("Check finds the faults %q and the orphans %v, want only 3 orphans", faults, checked.Orphans)
	}
	r.start()
	r.must(r.store.sweep(t.Context()))
	r.wantText("c/replaced", "new")
}

func TestABodyThatIsCutOffChangesNothing(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.putText("c/o", "old")
	body := io.MultiReader(strings.NewReader(strings.Repeat("x", 1<<20)), iotest.ErrReader(io.ErrUnexpectedEOF))
	if _, err := r.Put(rigPath("c/o"), Upload{}, body); !errors.Is(err, ErrIncomplete) {
		t.Errorf("Put = %v, want ErrIncomplete", err)
	}
	r.wantText("c/o", "old")
}
