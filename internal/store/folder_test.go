package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/objstore/objstore/metadata"
	"github.com/objstore/objstore/storage"
)

func TestAFolderThatIsGoneOrReplacedIsLeftAlone(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("Windows does not remove an open file")
	}
	tests := map[string]func(t *testing.T, r *rig){
		"removed": func(_ *testing.T, r *rig) { r.must(os.RemoveAll(r.dir)) },
		"moved":   func(_ *testing.T, r *rig) { r.must(os.Rename(r.dir, r.dir+".moved")) },
		"replaced by a copy": func(_ *testing.T, r *rig) {
			r.must(errors.Join(os.Rename(r.dir, r.dir+".moved"), os.CopyFS(r.dir, os.DirFS(r.dir+".moved"))))
		},
		"replaced by another server's": func(t *testing.T, r *rig) {
			t.Helper()
			r.must(os.RemoveAll(r.dir))
			second := newRigIn(t, r.dir)
			second.putText("c/theirs", "text")
			second.store.reserve.refill()
		},
	}
	for name, lose := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			synctest.Test(t, func(t *testing.T) {
				parent := t.TempDir()
				r := &rig{t: t, dir: filepath.Join(parent, "data")}
				r.clock.Store(rigEpoch)
				r.start()
				seed := func(context.Context) error {
					r.putContainer("c", ContainerChange{})
					return errors.Join(r.tryPut("c/o", "text"), r.tryPut("c/deleted", "text"))
				}
				r.must(errors.Join(r.store.Seed(t.Context(), seed), r.deleteObject("c/deleted"), r.store.Health()))
				r.putWith("c/expiring", "text", Attributes{DeleteAt: rigEpoch + 1})
				synctest.Wait()
				lose(t, r)
				synctest.Wait()
				before := folderContents(t, parent)

				r.clock.Add(1)
				for call, err := range map[string]error{
					"Health": r.store.Health(), "Put": r.tryPut("c/o", "new"), "an empty Put": r.tryPut("c/o", ""), "Delete": r.deleteObject("c/o"),
					"ResetTo": r.store.ResetTo(t.Context(), seed), "Reset": r.store.Reset(t.Context()),
				} {
					if !errors.Is(err, ErrFolderGone) || !strings.Contains(err.Error(), r.dir) {
						t.Errorf("%s = %v, want ErrFolderGone with the path", call, err)
					}
				}
				if _, err := r.read("c/o"); err != nil && !errors.Is(err, ErrFolderGone) {
					t.Errorf("a read = %v, want the bytes or ErrFolderGone", err)
				}
				<-time.After(time.Hour) // of the bubble's clock, for the background work
				synctest.Wait()
				if r.must(r.store.Close()); !maps.Equal(before, folderContents(t, parent)) {
					t.Error("files were changed")
				}
			})
		})
	}
}

func TestWritesResumeOnceTheFolderIsBack(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	if err := os.Rename(r.dir, r.dir+".moved"); err != nil {
		t.Skipf("this system does not move an open folder: %v", err)
	}
	if err := r.tryPut("c/o", "refused"); !errors.Is(err, ErrFolderGone) {
		t.Errorf("Put = %v, want ErrFolderGone", err)
	}
	r.must(os.Rename(r.dir+".moved", r.dir))
	r.putText("c/o", "text")
}

func TestAWriteIsRefusedIfTheFolderGoesDuringItsCommit(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("Windows does not remove an open file")
	}
	r := &rig{t: t, dir: t.TempDir()}
	r.start()
	defer r.store.Close()
	err := r.Update(func(t *Tx) error {
		t.PutAccount(metadata.Account{Name: rigAccount})
		return os.Remove(filepath.Join(r.dir, metadataFile))
	})
	if !errors.Is(err, ErrFolderGone) {
		t.Errorf("Update = %v, want ErrFolderGone", err)
	}
}

func TestWritesGoOnAfterEmptyFoldersArePruned(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	for _, levels := range []int{1, 2} {
		r.putText("c/o", "text")
		_, path := r.blobOf("c/o")
		r.must(r.deleteObject("c/o"))
		for range levels {
			path = filepath.Dir(path)
			_ = os.Remove(path) // Once in a thousand runs, blobs has a second folder.
		}
		r.putText("c/o", "again") // The rig's disk sees to it that the new folders are synced.
		r.wantText("c/o", "again")
		r.must(r.deleteObject("c/o"))
	}
}

// unlistedParent is a disk on which one folder has the mode 711, and is someone else's.
type unlistedParent struct {
	storage.Disk
	parent string
}

func (u unlistedParent) SyncDir(name string) error {
	if filepath.Clean(name) == u.parent {
		return &fs.PathError{Op: "open", Path: name, Err: fs.ErrPermission}
	}
	return nil
}

func TestOpenNeedsNoRightToListTheParent(t *testing.T) {
	t.Parallel()
	parent := t.TempDir()
	s, err := Open(filepath.Join(parent, "data"), Options{NoSync: true, FS: unlistedParent{parent: parent}})
	if err != nil {
		t.Fatal(err)
	}
	if err := s.Close(); err != nil {
		t.Error(err)
	}
}

func TestAnEmptiedStoreIsAsSmallAsAFreshOne(t *testing.T) {
	t.Parallel()
	names := make([]Deletion, os.Getpagesize()/4)
	for i := range names {
		names[i].Path = rigPath(fmt.Sprint("c/", i))
	}
	for name, empty := range map[string]func(*rig){
		"reset":   func(r *rig) { r.must(r.store.Reset(context.Background())) },
		"deletes": func(r *rig) { r.DeleteEach(names, func(_ int, err error) bool { r.must(err); return true }) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			synctest.Test(t, func(t *testing.T) {
				r := newRig(t)
				fresh := r.metadataSize()
				r.must(r.Update(func(t *Tx) error {
					c, _ := t.Container(rigAccount, "c")
					for _, d := range names {
						t.write(&c, d.Path.Object, metadata.Object{Manifest: strings.Repeat("x", os.Getpagesize())})
					}
					return nil
				}))
				full := r.metadataSize()
				empty(r)
				<-time.After(time.Second) // of the bubble's clock
				synctest.Wait()
				if size := r.metadataSize(); size > fresh {
					t.Errorf("the file had %d bytes at first, then %d, and now has %d", fresh, full, size)
				}
			})
		})
	}
}
