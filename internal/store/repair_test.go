package store

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	bolt "go.etcd.io/bbolt"

	"github.com/objstore/objstore/metadata"
)

func TestRepairNamesWhatItGivesUp(t *testing.T) {
	t.Parallel()
	tests := map[string]struct {
		damage   func(r *rig, file string)
		note     string
		setAside int
	}{
		"changed blob": {func(r *rig, file string) { r.must(os.WriteFile(file, []byte("test"), 0o600)) }, "has the MD5", 1},
		"short blob":   {func(r *rig, file string) { r.must(os.Truncate(file, 1)) }, "has 1 bytes, not 4", 1},
		"missing blob": {func(r *rig, file string) { r.must(os.Remove(file)) }, "is missing", 0},
		"record":       {func(r *rig, _ string) { r.rot([]byte("will/rot")) }, "its record is damaged", 1},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			r.putWith("c/o", "text", Attributes{ContentType: "will/rot"})
			r.putText("c/sound", "sound")
			_, file := r.blobOf("c/o")
			r.must(r.store.Close())
			tt.damage(r, file)
			old, err := os.ReadFile(filepath.Join(r.dir, metadataFile))
			r.must(err)

			result, notes := r.repair()
			if !strings.Contains(notes, `gave up "/v1/AUTH_test/c/o": `) || !strings.Contains(notes, tt.note) || result.SetAside != tt.setAside {
				t.Errorf("Repair = %+v, and said:\n%s", result, notes)
			}
			if got := r.listing(); !maps.Equal(got, map[string]string{"c/sound": "sound"}) {
				t.Errorf("the store holds %q", got)
			}
			aside := folderContents(t, result.Folder)
			if aside[filepath.Join(result.Folder, metadataFile)] != string(old) || aside[filepath.Join(result.Folder, reportFile)] != notes {
				t.Error("the old metadata or the report was not set aside")
			}
		})
	}
}

func TestRepairKeepsTheObjectsOfALostContainer(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.putContainer("doomed", ContainerChange{})
	r.putText("doomed/o", "text")
	r.rot([]byte("doomed"))
	_, notes := r.repair()
	if got := r.listing(); !maps.Equal(got, map[string]string{"recovered-2/o": "text"}) || !strings.Contains(notes, "recovered-2") {
		t.Errorf("the store holds %q, and the repair said:\n%s", got, notes)
	}
}

func TestRepairOfASoundStoreOnlyCompacts(t *testing.T) {
	t.Parallel()
	s := newSpecimen(t)
	r := s.with(t, s.image)
	result, notes := r.repair()
	if got := r.listing(); !maps.Equal(got, s.texts) || notes != "" || result.Folder != "" {
		t.Errorf("Repair = %+v, kept %d of %d objects, and said:\n%s", result, len(got), len(s.texts), notes)
	}
	if size := r.metadataSize(); size > int64(len(s.image))*3/4 {
		t.Errorf("the file went from %d bytes to %d", len(s.image), size)
	}
}

func (r *rig) metadataSize() int64 {
	r.t.Helper()
	info, err := os.Stat(filepath.Join(r.dir, metadataFile))
	r.must(err)
	return info.Size()
}

func TestRepairOfBlobsWithNoMetadata(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.putText("c/o", "text")
	r.must(r.store.Close())
	r.must(os.Remove(filepath.Join(r.dir, metadataFile)))
	if result, _ := r.repair(); result.SetAside != 1 || len(r.keptBlobs()) != 1 {
		t.Errorf("Repair = %+v, and kept the blobs %v", result, r.keptBlobs())
	}
}

func TestARepairThatIsCutOffLosesNothing(t *testing.T) {
	t.Parallel()
	const allSteps = 13
	for cutAt := 1; cutAt <= allSteps+1; cutAt++ {
		t.Run(fmt.Sprint("step ", cutAt), func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			r.putWith("c/o", "text", Attributes{ContentType: "will/rot"})
			r.putText("c/sound", "sound")
			r.rot([]byte("will/rot"))
			before, disk, steps := r.keptBlobs(), newWatchedDisk(t), 0
			disk.before(func(diskStep) error {
				if steps++; steps >= cutAt {
					return syscall.EIO
				}
				return nil
			})
			if _, err := repair(t.Context(), r.dir, disk, func(string) {}); (err == nil) != (cutAt > allSteps) {
				t.Errorf("Repair = %v after %d steps", err, steps)
			}

			r.start() // A server may run before the next repair.
			_ = r.store.sweep(t.Context())
			r.must(r.store.Close())
			r.repair()
			if r.wantText("c/sound", "sound"); !maps.Equal(before, r.keptBlobs()) {
				t.Errorf("of the blobs %v, %v are left", before, r.keptBlobs())
			}
		})
	}
}

func TestRepairRefusesWithoutAChange(t *testing.T) {
	t.Parallel()
	stopped, cancel := context.WithCancel(t.Context())
	cancel()
	tests := map[string]struct {
		ctx     context.Context
		prepare func(r *rig, blob string)
		want    error
	}{
		"running":     {t.Context(), func(r *rig, _ string) { r.start(); r.store.reserve.refill() }, metadata.ErrLocked},
		"interrupted": {stopped, func(*rig, string) {}, context.Canceled},
		"newer": {t.Context(), func(r *rig, _ string) {
			r.editMetadata(func(tx *bolt.Tx) error { return tx.Bucket([]byte("objstore")).Put([]byte("format"), []byte("2")) })
		}, metadata.ErrFormat},
		"someone else's": {t.Context(), func(r *rig, blob string) {
			r.must(errors.Join(os.Remove(blob), os.WriteFile(filepath.Join(r.dir, metadataFile), []byte("notes"), 0o600)))
		}, metadata.ErrFormat},
		"a blob that cannot be looked at": {t.Context(), func(r *rig, blob string) {
			r.must(errors.Join(os.Remove(blob), os.Symlink(blob, blob+".x"), os.Symlink(blob+".x", blob)))
		}, syscall.ELOOP},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := &rig{t: t, dir: t.TempDir()}
			r.start()
			defer func() { r.must(r.store.Close()) }()
			r.putContainer("c", ContainerChange{})
			r.putText("c/o", "text")
			_, blob := r.blobOf("c/o")
			r.must(r.store.Close())
			tt.prepare(r, blob)

			path := filepath.Join(r.dir, metadataFile)
			before := folderContents(t, path)
			_, err := Repair(tt.ctx, r.dir, func(note string) { t.Errorf("it said: %s", note) })
			if !errors.Is(err, tt.want) || !maps.Equal(before, folderContents(t, path)) {
				t.Errorf("Repair = %v, want %v and no change", err, tt.want)
			}
			for _, name := range []string{setAsideFolder, metadataFile + ".new"} {
				if _, err := os.Stat(filepath.Join(r.dir, name)); err == nil {
					t.Errorf("it left %s", name)
				}
			}
		})
	}
}
