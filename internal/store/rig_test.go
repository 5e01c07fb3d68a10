package store

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/metadata"
)

const (
	rigAccount = "AUTH_test"
	rigEpoch   = 1_700_000_000
)

// rigTB is what a rig needs of a test. *rapid.T has it too.
type rigTB interface {
	Helper()
	Cleanup(func())
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
}

// rig is a real store with the container "c", used by a reseller. Its disk
// checks the order of every write, and the folder is checked when the test ends.
type rig struct {
	Handle
	t     rigTB
	dir   string
	disk  *watchedDisk
	clock atomic.Int64 // Unix time
	// damaged is set by a test that harms the folder on purpose.
	damaged bool
}

func newRig(t *testing.T) *rig {
	t.Helper()
	return newRigIn(t, t.TempDir())
}

func newRigIn(t rigTB, dir string) *rig {
	t.Helper()
	r := openRig(t, dir)
	r.putContainer("c", ContainerChange{})
	return r
}

// openRig is a rig on whatever dir holds.
func openRig(t rigTB, dir string) *rig {
	t.Helper()
	r := &rig{t: t, dir: dir}
	r.clock.Store(rigEpoch)
	r.start()
	t.Cleanup(func() {
		if checked, faults := r.check(); !r.damaged && (faults != nil || checked.Orphans != nil) {
			t.Errorf("the test left the faults %q and the orphans %v", faults, checked.Orphans)
		}
	})
	return r
}

func (r *rig) start() {
	r.t.Helper()
	r.disk = newWatchedDisk(r.t)
	s, err := Open(r.dir, Options{NoSync: true, FS: r.disk, Now: func() time.Time { return time.Unix(r.clock.Load(), 0) }})
	r.must(err)
	r.disk.watch(s)
	r.Handle = s.As(resellerGrant())
}

func resellerGrant() auth.Grant {
	return auth.ForUser(auth.User{Account: "admin", Name: "admin", Role: auth.Reseller}, "")
}

// check stops the store and checks its folder.
func (r *rig) check() (checked Checked, faults []string) {
	r.t.Helper()
	r.must(r.store.Close())
	checked, err := Check(r.dir, func(fault error) { faults = append(faults, fault.Error()) })
	r.must(err)
	return checked, faults
}

func (r *rig) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatalf("unexpected error: %v", err)
	}
}

// rigPath returns the path of "container/object".
func rigPath(name string) Path { return Path{Account: rigAccount}.Within(name) }

func (r *rig) putContainer(name string, change ContainerChange) {
	r.t.Helper()
	_, err := r.PutContainer(rigPath(name), change)
	r.must(err)
}

func (r *rig) tryPut(name, text string) error {
	_, err := r.Put(rigPath(name), Upload{}, strings.NewReader(text))
	return err
}

func (r *rig) putText(name, text string) {
	r.t.Helper()
	r.must(r.tryPut(name, text))
}

func (r *rig) putWith(name, text string, a Attributes) Stored {
	r.t.Helper()
	stored, err := r.Put(rigPath(name), Upload{Attributes: a}, strings.NewReader(text))
	r.must(err)
	return stored
}

func (r *rig) putManifest(name, manifest string) {
	r.t.Helper()
	m, err := r.ReadManifest(rigPath(name), strings.NewReader(manifest))
	r.must(err)
	_, err = r.PutManifest(rigPath(name), Upload{}, m)
	r.must(err)
}

func (r *rig) copyObject(from, to string) error {
	source, _, err := r.Open(rigPath(from), Reading{})
	if err != nil {
		return err
	}
	defer source.Close()
	_, err = r.Copy(rigPath(to), Upload{}, source, source.Whole())
	return err
}

func (r *rig) deleteObject(name string) error {
	result, err := r.Delete(Deletion{Path: rigPath(name)})
	if err == nil && !result.Found {
		return ErrNoObject
	}
	return err
}

func (r *rig) read(name string) (string, error) { return r.readAs(name, Reading{}) }

func (r *rig) readAs(name string, how Reading) (string, error) {
	c, _, err := r.Open(rigPath(name), how)
	if err != nil {
		return "", err
	}
	defer c.Close()
	var text strings.Builder
	err = c.WriteRange(&text, c.Whole())
	return text.String(), err
}

func (r *rig) wantText(name, want string) {
	r.t.Helper()
	if got, err := r.read(name); got != want || err != nil {
		r.t.Errorf("%s reads as %.40q, %v; want %.40q", name, got, err, want)
	}
}

// blobOf returns the ID and the file of an object's blob.
func (r *rig) blobOf(name string) (id uuid.UUID, file string) {
	r.t.Helper()
	c, _, err := r.Open(rigPath(name), Reading{})
	r.must(err)
	defer c.Close()
	return c.Blob, c.file.Name()
}

func (r *rig) blobFiles() []string {
	r.t.Helper()
	files, err := filepath.Glob(filepath.Join(r.dir, blobsFolder, "*", "*"))
	r.must(err)
	return files
}

// leaveOrphan writes a blob that no record names, as a crash does.
func (r *rig) leaveOrphan() uuid.UUID {
	r.t.Helper()
	blob, err := r.store.blobs.Write(strings.NewReader("orphan"))
	r.must(err)
	r.store.blobs.Release(blob.ID)
	return blob.ID
}

// rot stops the store, and changes the last bit of each copy of text in the metadata file.
func (r *rig) rot(text []byte) {
	r.t.Helper()
	r.must(r.store.Close())
	r.damaged = true
	path := filepath.Join(r.dir, metadataFile)
	file, err := os.ReadFile(path)
	r.must(err)
	changed := bytes.Clone(text)
	changed[len(changed)-1] ^= 1
	r.must(os.WriteFile(path, bytes.ReplaceAll(file, text, changed), 0o600))
}

func metaOf(name, value string) metadata.Pairs { return metadata.Pairs{{Name: name, Value: value}} }
