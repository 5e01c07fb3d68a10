package store

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	bolt "go.etcd.io/bbolt"

	"github.com/objstore/objstore/metadata"
)

// folderContents returns the bytes of every file under dir, and an empty text for every folder.
func folderContents(t *testing.T, dir string) map[string]string {
	t.Helper()
	contents := map[string]string{}
	err := filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		var text []byte
		if err == nil && !entry.IsDir() {
			text, err = os.ReadFile(path)
		}
		contents[path] = string(text)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return contents
}

func TestANewerOrForeignFolderIsRefusedUntouched(t *testing.T) {
	t.Parallel()
	format := func(version string) func(*rig, string) {
		return func(r *rig, _ string) {
			r.editMetadata(func(tx *bolt.Tx) error { return tx.Bucket([]byte("objstore")).Put([]byte("format"), []byte(version)) })
		}
	}
	content := func(text string) func(*rig, string) {
		return func(r *rig, file string) { r.must(os.WriteFile(file, []byte(text), 0o600)) }
	}
	tests := map[string]struct {
		change  func(r *rig, metadataPath string)
		want    error
		message string
	}{
		"newer":               {format("2"), metadata.ErrFormat, "has format 2, and this release reads up to 1; use a newer objstore"},
		"format is no number": {format("v1"), metadata.ErrFormat, "was written by another program"},
		"another program's bbolt file": {func(r *rig, file string) {
			r.must(os.Remove(file))
			// bbolt adds a list of free pages to a file like this, when it opens it for writing.
			db, err := bolt.Open(file, 0o600, &bolt.Options{NoFreelistSync: true, NoSync: true})
			r.must(err)
			r.must(db.Update(func(tx *bolt.Tx) error { _, err := tx.CreateBucket([]byte("theirs")); return err }))
			r.must(db.Close())
		}, metadata.ErrFormat, "was written by another program"},
		"a short text":     {content("notes\n"), metadata.ErrFormat, "is not an objstore file"},
		"another database": {content("SQLite format 3\x00" + strings.Repeat("\x00", 1<<16)), metadata.ErrFormat, "is not an objstore file"},
		"cut short":        {func(r *rig, file string) { r.must(os.Truncate(file, int64(3*os.Getpagesize()))) }, metadata.ErrCorrupt, "is cut short"},
		"emptied":          {content(""), metadata.ErrFormat, "has blobs but no metadata.db"},
		"only blobs":       {func(r *rig, file string) { r.must(os.Remove(file)) }, metadata.ErrFormat, "has blobs but no metadata.db"},
		"someone's file named reserve": {func(r *rig, file string) {
			r.must(errors.Join(os.Remove(file), os.RemoveAll(filepath.Join(r.dir, blobsFolder))))
			r.must(os.WriteFile(filepath.Join(r.dir, reserveFile), []byte("a table for two"), 0o600))
		}, metadata.ErrFormat, `has a file named "reserve"`},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := &rig{t: t, dir: t.TempDir()}
			r.start()
			r.putContainer("c", ContainerChange{})
			r.putText("c/o", "text")
			r.must(r.store.Close())
			tt.change(r, filepath.Join(r.dir, metadataFile))

			before := folderContents(t, r.dir)
			if _, err := Open(r.dir, Options{}); !errors.Is(err, tt.want) || !strings.Contains(err.Error(), tt.message) {
				t.Errorf("Open = %v, want %v with %q", err, tt.want, tt.message)
			}
			if _, err := Check(r.dir, func(error) {}); err == nil {
				t.Error("Check passes it")
			}
			if !maps.Equal(before, folderContents(t, r.dir)) {
				t.Error("the folder was changed")
			}
		})
	}
}

func TestAFolderIsOpenOnlyOnce(t *testing.T) {
	t.Parallel()
	if _, err := Open(newRig(t).dir, Options{}); !errors.Is(err, metadata.ErrLocked) {
		t.Errorf("Open = %v, want ErrLocked", err)
	}
}

func TestOpenMakesAFolderOrSharesOne(t *testing.T) {
	t.Parallel()
	shared := t.TempDir()
	if err := os.Mkdir(filepath.Join(shared, "lost+found"), 0o700); err != nil {
		t.Fatal(err)
	}
	for _, dir := range []string{shared, filepath.Join(t.TempDir(), "a", "b")} {
		r := newRigIn(t, dir)
		r.putText("c/o", "text")
		r.must(r.store.Close())
		r.start()
		r.wantText("c/o", "text")
	}
}

func TestStampsRiseUnlessTheClockIsSetBack(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	first, second := r.putWith("c/o", "", Attributes{}).Modified, r.putWith("c/o", "", Attributes{}).Modified
	r.clock.Add(-60)
	if third := r.putWith("c/o", "", Attributes{}).Modified; second != first+1 || third.Time().Unix() != rigEpoch-60 {
		t.Errorf("the stamps are %v, %v and %v", first, second, third)
	}
}
