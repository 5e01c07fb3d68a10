package store

import (
	"bytes"
	"errors"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/google/uuid"
	bolt "go.etcd.io/bbolt"

	"github.com/objstore/objstore/metadata"
)

func TestCheckNamesEachDamagedObject(t *testing.T) {
	t.Parallel()
	both := func(fault string) map[string]string { return map[string]string{"c/o": fault, "c/copy": fault} }
	tests := map[string]struct {
		damage func(r *rig, id uuid.UUID, file string)
		want   map[string]string // from a name to part of its fault
	}{
		"changed blob": {func(r *rig, _ uuid.UUID, file string) { r.must(os.WriteFile(file, []byte("test"), 0o600)) }, both("has the MD5")},
		"missing blob": {func(r *rig, _ uuid.UUID, file string) { r.must(os.Remove(file)) }, both("is missing")},
		"short blob":   {func(r *rig, _ uuid.UUID, file string) { r.must(os.Truncate(file, 1)) }, both("has 1 bytes, not 4")},
		"lost reference count": {func(r *rig, id uuid.UUID, _ string) {
			r.editMetadata(func(tx *bolt.Tx) error { return tx.Bucket([]byte("blobs")).Delete(id[:]) })
		}, both("a reference count of 0, not 2")},
		"changed record": {func(r *rig, _ uuid.UUID, _ string) { r.rot([]byte("will/rot")) }, map[string]string{
			"c/o": "checksum mismatch", "c/copy": "a reference count of 2, not 1", "c": "the counters say", "": "the counters say",
		}},
		"stale counters": {func(r *rig, _ uuid.UUID, _ string) {
			var stale []byte
			key := []byte(rigAccount + "\x00c")
			r.editMetadata(func(tx *bolt.Tx) error { stale = bytes.Clone(tx.Bucket([]byte("containers")).Get(key)); return nil })
			r.start()
			r.putText("c/uncounted", "")
			r.editMetadata(func(tx *bolt.Tx) error { return tx.Bucket([]byte("containers")).Put(key, stale) })
		}, map[string]string{"c": "Objects:3"}},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			r.damaged = true
			r.putWith("c/o", "text", Attributes{ContentType: "will/rot"})
			r.must(r.copyObject("c/o", "c/copy"))
			r.putText("c/sound", "text")
			id, file := r.blobOf("c/o")
			tt.damage(r, id, file)

			checked, faults := r.check()
			if len(faults) != len(tt.want) || checked.Faults != len(faults) || checked.Orphans != nil {
				t.Errorf("Check = %+v with the faults %q; want %d faults", checked, faults, len(tt.want))
			}
			for name, want := range tt.want {
				if !slices.ContainsFunc(faults, func(fault string) bool {
					return strings.HasPrefix(fault, `"`+rigPath(name).String()+`": `) && strings.Contains(fault, want)
				}) {
					t.Errorf("no fault says of %s that %q: %q", rigPath(name), want, faults)
				}
			}
		})
	}
}

func TestCheckReportsOrphansAndChangesNothing(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t)
		r.damaged = true
		r.putText("c/o", "text")
		r.putText("c/empty", "")
		synctest.Wait() // for the first sweep
		orphan := r.leaveOrphan()
		r.must(r.store.Close())

		before := folderContents(t, r.dir)
		checked, faults := r.check()
		if faults != nil || checked.Faults != 0 || checked.Objects != 2 || checked.Bytes != 4 || !slices.Equal(checked.Orphans, []uuid.UUID{orphan}) {
			t.Errorf("Check = %+v with the faults %q", checked, faults)
		}
		if !maps.Equal(before, folderContents(t, r.dir)) {
			t.Error("Check changed the folder")
		}
	})
}

func TestCheckNeedsAStoppedStore(t *testing.T) {
	t.Parallel()
	report := func(fault error) { t.Errorf("fault: %v", fault) }
	if _, err := Check(newRig(t).dir, report); !errors.Is(err, metadata.ErrLocked) {
		t.Errorf("Check of a running store = %v, want ErrLocked", err)
	}
	if _, err := Check(t.TempDir(), report); err == nil || !strings.Contains(err.Error(), "is not a data folder") {
		t.Errorf("Check of an empty folder = %v", err)
	}
}
