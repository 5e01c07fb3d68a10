package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	bolt "go.etcd.io/bbolt"

	"github.com/objstore/objstore/metadata"
)

var damageRounds = flag.Int("damage.rounds", 30, "how many files TestDamageAllOverTheFile harms in each way")

// specimen is a stopped store with a past: its free pages hold records that were replaced or deleted.
type specimen struct {
	dir   string
	image []byte
	texts map[string]string // by "container/object"
	blobs map[string]string // the same, for the names of their files
}

func newSpecimen(t *testing.T) specimen {
	t.Helper()
	r, enable := newRig(t), true
	s := specimen{dir: r.dir, texts: map[string]string{}, blobs: map[string]string{}}
	r.putContainer("versioned", ContainerChange{Versioning: &enable})
	r.putContainer("small", ContainerChange{})
	put := func(name, text string, a Attributes) {
		r.putWith(name, text, a)
		s.texts[name] = text
	}
	for i := range 130 {
		put(fmt.Sprintf("c/object-%03d", i), fmt.Sprint("first ", i), Attributes{})
	}
	for i := range 10 {
		put(fmt.Sprintf("c/object-%03d", i*13), fmt.Sprint("second ", i), Attributes{DeleteAt: rigEpoch + 100})
		put(fmt.Sprint("versioned/", i%4), fmt.Sprint("version ", i), Attributes{})
		put(fmt.Sprint("small/empty-", i), "", Attributes{})
		deleted, copied := fmt.Sprintf("c/object-%03d", i*13+1), fmt.Sprintf("c/object-%03d", i*13+2)
		r.must(r.deleteObject(deleted))
		delete(s.texts, deleted)
		r.must(r.copyObject(copied, copied+"-copy"))
		s.texts[copied+"-copy"] = s.texts[copied]
	}
	put("c/last", "the last commit", Attributes{})
	for name, text := range s.texts {
		if text != "" {
			id, _ := r.blobOf(name)
			s.blobs[name] = id.String()
		}
	}
	r.must(r.store.Close())
	var err error
	s.image, err = os.ReadFile(filepath.Join(s.dir, metadataFile))
	r.must(err)
	return s
}

// with returns a stopped rig on a copy of the specimen that has another metadata file.
func (s specimen) with(t *testing.T, image []byte) *rig {
	t.Helper()
	r := &rig{t: t, dir: t.TempDir()}
	r.clock.Store(rigEpoch)
	files, err := fs.Glob(os.DirFS(s.dir), blobsFolder+"/*/*")
	r.must(err)
	for _, name := range files {
		r.must(os.MkdirAll(filepath.Dir(filepath.Join(r.dir, name)), 0o700))
		r.must(os.Link(filepath.Join(s.dir, name), filepath.Join(r.dir, name)))
	}
	r.must(os.WriteFile(filepath.Join(r.dir, metadataFile), image, 0o600))
	return r
}

// keptBlobs returns the name of each blob in the folder, in its place or set aside.
func (r *rig) keptBlobs() map[string]bool {
	r.t.Helper()
	aside, err := filepath.Glob(filepath.Join(r.dir, setAsideFolder, "*", "*-*-*"))
	r.must(err)
	kept := map[string]bool{}
	for _, path := range append(aside, r.blobFiles()...) {
		kept[filepath.Base(path)] = true
	}
	return kept
}

// repair mends the stopped folder, expects it to pass a check, and starts the store.
func (r *rig) repair() (result Repaired, notes string) {
	r.t.Helper()
	result, err := repair(r.t.(*testing.T).Context(), r.dir, newWatchedDisk(r.t), func(note string) { notes += note + "\n" })
	r.must(err)
	checked, err := Check(r.dir, func(fault error) { r.t.Errorf("after the repair: %v", fault) })
	if err != nil || checked.Orphans != nil || checked.Objects != result.Objects {
		r.t.Fatalf("Repair = %+v, and then Check = %+v, %v", result, checked, err)
	}
	r.start()
	r.t.Cleanup(func() { r.must(r.store.Close()) })
	return result, notes
}

// listing returns the text of every object that the account lists.
func (r *rig) listing() map[string]string {
	r.t.Helper()
	var names []string
	r.must(r.View(func(t *Tx) error {
		for c := range t.Containers(rigAccount, metadata.Query{}) {
			container, _ := t.Container(rigAccount, c.Name)
			for o := range t.Objects(&container, metadata.Query{}, nil) {
				names = append(names, c.Name+"/"+o.Name)
			}
		}
		return nil
	}))
	texts := map[string]string{}
	for _, name := range names {
		var err error
		texts[name], err = r.read(name)
		r.must(err)
	}
	return texts
}

func TestDamageAllOverTheFile(t *testing.T) {
	t.Parallel()
	s, pageSize := newSpecimen(t), os.Getpagesize()
	var used []int // Most of the file is zeros that nothing reads.
	for at, b := range s.image {
		if b != 0 {
			used = append(used, at)
		}
	}
	pages := used[len(used)-1]/pageSize + 1
	damages := map[string]struct {
		harm    func(image []byte, round int, random *rand.Rand) []byte
		mayLose int
	}{
		"a bit": {func(image []byte, _ int, random *rand.Rand) []byte {
			image[used[random.IntN(len(used))]] ^= 1 << random.IntN(8)
			return image
		}, 1},
		"a bit at the top of a page": {func(image []byte, round int, random *rand.Rand) []byte {
			image[round%pages*pageSize+8+random.IntN(8<<random.IntN(4))] ^= 1 << random.IntN(8)
			return image
		}, 1},
		"a page of zeros": {func(image []byte, round int, _ *rand.Rand) []byte {
			clear(image[round%pages*pageSize:][:pageSize])
			return image
		}, pageSize / 80},
		"noise": {func(image []byte, _ int, random *rand.Rand) []byte {
			for range 1 + random.IntN(40) {
				image[used[random.IntN(len(used))]] = byte(random.Uint32())
			}
			return image
		}, len(s.texts)},
		"cut short": {func(image []byte, _ int, random *rand.Rand) []byte { return image[:random.IntN(pages*pageSize)] }, len(s.texts)},
	}
	for name, damage := range damages {
		for round := range *damageRounds {
			t.Run(fmt.Sprint(name, " ", round), func(t *testing.T) {
				t.Parallel()
				image := damage.harm(bytes.Clone(s.image), round, rand.New(rand.NewPCG(uint64(round), 0)))
				s.survive(t, s.with(t, image), damage.mayLose)
			})
		}
	}
}

// survive serves from a damaged folder if that opens, and then repairs it.
func (s specimen) survive(t *testing.T, r *rig, mayLose int) {
	t.Helper()
	before := r.keptBlobs()
	st, err := Open(r.dir, Options{NoSync: true, Now: func() time.Time { return time.Unix(rigEpoch, 0) }})
	switch {
	case err == nil:
		r.Handle = st.As(resellerGrant())
		_ = st.sweep(t.Context()) // It may refuse.
		for name, want := range s.texts {
			if got, err := r.read(name); err == nil && got != want {
				t.Errorf("%s reads as %q, want %q", name, got, want)
			}
		}
		r.must(st.Close())
	case strings.Contains(err.Error(), "use a newer objstore"):
		t.Skip("the damage has made the format's number a later one")
	case !strings.Contains(err.Error(), "objstore check --repair"):
		t.Errorf("Open = %v, which does not say what to do", err)
	}

	_, notes := r.repair()
	if after := r.keptBlobs(); !maps.Equal(before, after) {
		t.Errorf("of %d blobs, %d are left", len(before), len(after))
	}
	got, lost := r.listing(), []string(nil)
	for name, want := range s.texts {
		if text, ok := got[name]; !ok {
			lost = append(lost, name)
		} else if text != want && mayLose == 1 {
			t.Errorf("%s reads as %q, want %q\n%s", name, text, want, notes)
		}
		delete(got, name)
	}
	if strings.Contains(notes, "gave up a container's name") {
		return // Its objects are there under another.
	}
	if len(lost) > mayLose || len(lost) > 0 && notes == "" || len(got) > 0 && mayLose == 1 {
		t.Errorf("the repair lost %q and added %q, and said:\n%s", lost, slices.Sorted(maps.Keys(got)), notes)
	}
}

// hideLastCounts lowers the count of elements in the last leaf of reference counts.
func (r *rig) hideLastCounts(id uuid.UUID) {
	r.t.Helper()
	r.must(r.store.Close())
	r.damaged = true
	path, pageSize := filepath.Join(r.dir, metadataFile), os.Getpagesize()
	image, err := os.ReadFile(path)
	r.must(err)
	for page := range slices.Chunk(image, pageSize) {
		const leaf, keySize = 2, 16
		if binary.NativeEndian.Uint16(page[8:]) == leaf && binary.NativeEndian.Uint32(page[24:]) == keySize && bytes.Contains(page, id[:]) {
			binary.NativeEndian.PutUint16(page[10:], 1)
		}
	}
	r.must(os.WriteFile(path, image, 0o600))
}

func TestHiddenCountsAreNoReasonToUnlink(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	for i := range 250 {
		r.putText(fmt.Sprint("c/", i), "text")
	}
	id, _ := r.blobOf("c/249")
	r.hideLastCounts(id)
	r.start()
	if err := r.store.sweep(t.Context()); !errors.Is(err, metadata.ErrCorrupt) || len(r.blobFiles()) != 250 {
		t.Errorf("sweep = %v, and left %d blobs", err, len(r.blobFiles()))
	}
	r.wantText("c/249", "text")
}

func TestAWrongCountIsNoReasonToUnlink(t *testing.T) {
	t.Parallel()
	enable := true
	tests := map[string]func(r *rig){
		"delete":    func(r *rig) { r.must(r.deleteObject("c/o")) },
		"overwrite": func(r *rig) { r.putText("c/o", "other") },
		"expire":    func(r *rig) { r.clock.Add(1); r.store.Expire() },
		"keep a version": func(r *rig) {
			r.putContainer("c", ContainerChange{Versioning: &enable})
			r.putText("c/o", "other")
		},
	}
	for name, change := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			r.damaged = true
			r.putWith("c/o", "text", Attributes{DeleteAt: rigEpoch + 1})
			id, _ := r.blobOf("c/o")
			var stale []byte // as a lost write would leave it, with a good checksum
			r.editMetadata(func(tx *bolt.Tx) error { stale = bytes.Clone(tx.Bucket([]byte("blobs")).Get(id[:])); return nil })
			r.start()
			r.must(r.copyObject("c/o", "c/copy"))
			r.editMetadata(func(tx *bolt.Tx) error { return tx.Bucket([]byte("blobs")).Put(id[:], stale) })
			r.start()
			change(r)
			r.store.stop()
			r.store.background.Wait()
			r.wantText("c/copy", "text")
		})
	}
}
