package store

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	bolt "go.etcd.io/bbolt"
)

func TestAMissingOrShortBlobIsNeverASuccess(t *testing.T) {
	t.Parallel()
	damages := map[string]func(file string) error{
		"missing": os.Remove,
		"empty":   func(file string) error { return os.Truncate(file, 0) },
		"short":   func(file string) error { return os.Truncate(file, 3) },
		"long":    func(file string) error { return os.Truncate(file, 5) },
	}
	for name, damage := range damages {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			r.putText("c/part", "text")
			r.putManifest("c/static", `[{"path": "c/part"}]`)
			r.putWith("c/dynamic", "", Attributes{Manifest: "c/part"})
			_, err := r.PutSymlink(rigPath("c/link"), Upload{}, Symlink{Target: rigPath("c/part")})
			r.must(err)
			_, file := r.blobOf("c/part")
			r.must(damage(file))

			for _, name := range []string{"c/part", "c/link", "c/static", "c/dynamic"} {
				if got, err := r.read(name); got != "" || !errors.Is(err, ErrDamaged) {
					t.Errorf("%s reads as %q, %v; want ErrDamaged", name, got, err)
				}
				if err := r.copyObject(name, "c/copy"); !errors.Is(err, ErrDamaged) {
					t.Errorf("copying %s = %v, want ErrDamaged", name, err)
				}
			}
			r.putText("c/part", "text") // Writing it again mends it.
			r.wantText("c/static", "text")
		})
	}
}

func TestABlobThatShrinksWhileOpenIsNeverASuccess(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	for _, size := range []int{smallRead, smallRead + 1} {
		r.putText("c/o", strings.Repeat("x", size))
		c, _, err := r.Open(rigPath("c/o"), Reading{})
		r.must(err)
		r.must(os.Truncate(c.file.Name(), int64(size-1)))
		if err := c.WriteRange(io.Discard, c.Whole()); !errors.Is(err, ErrDamaged) {
			t.Errorf("reading %d bytes = %v, want ErrDamaged", size, err)
		}
		c.Close()
		r.must(r.deleteObject("c/o"))
	}
}

// editMetadata stops the store, and changes its file behind its back.
func (r *rig) editMetadata(edit func(*bolt.Tx) error) {
	r.t.Helper()
	r.must(r.store.Close())
	r.damaged = true
	db, err := bolt.Open(filepath.Join(r.dir, metadataFile), 0o600, &bolt.Options{NoSync: true})
	r.must(err)
	r.must(errors.Join(db.Update(edit), db.Close()))
}

func TestOpenEndsIfABlobAndItsCountAreBothLost(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.putText("c/o", "text")
	id, file := r.blobOf("c/o")
	r.editMetadata(func(tx *bolt.Tx) error { return tx.Bucket([]byte("blobs")).Delete(id[:]) })
	r.must(os.Remove(file))
	r.start()
	if _, err := r.read("c/o"); !errors.Is(err, ErrDamaged) {
		t.Errorf("Open = %v, want ErrDamaged", err)
	}
}

func TestOpenLooksAgainIfItsObjectIsReplacedMeanwhile(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t)
		// bbolt cannot grow while a lookup is open, so it grows now.
		r.putWith("c/o", "", Attributes{Headers: metaOf("Padding", strings.Repeat("x", 4<<20))})
		r.putText("c/o", "old")
		synctest.Wait()
		now := r.store.now
		r.store.now = func() time.Time { // The lookup asks once it has its snapshot.
			r.store.now = now
			r.must(r.deleteObject("c/o"))
			r.putText("c/o", "new")
			return now()
		}
		r.wantText("c/o", "new")
	})
}

func TestAnOpenObjectOutlivesItsDeletion(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.putText("c/o", "text")
	source, _, err := r.Open(rigPath("c/o"), Reading{})
	r.must(err)
	defer source.Close()
	r.must(r.deleteObject("c/o"))
	_, err = r.Copy(rigPath("c/copy"), Upload{}, source, source.Whole())
	r.must(err)
	r.wantText("c/copy", "text")
}
