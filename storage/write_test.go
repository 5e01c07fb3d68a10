package storage_test

import (
	"bytes"
	"crypto/md5"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"
	"github.com/google/uuid"

	"github.com/objstore/objstore/storage"
)

const chunk = 256 << 10

func TestWriteThenOpen(t *testing.T) {
	t.Parallel()
	readers := map[string]func(io.Reader) io.Reader{
		"whole reads":       func(r io.Reader) io.Reader { return r },
		"half reads":        iotest.HalfReader,
		"EOF with the data": iotest.DataErrReader,
	}
	for name, wrap := range readers {
		for _, size := range []int{1, chunk - 1, chunk, chunk + 1, 2 * chunk, 17*chunk + 3} {
			t.Run(fmt.Sprintf("%s/%d", name, size), func(t *testing.T) {
				t.Parallel()
				blobs, _ := newBlobs(t, storage.Disk{})
				data := randomBytes(size)
				blob, err := blobs.Write(wrap(bytes.NewReader(data)))
				if err != nil || blob.Size != int64(size) || blob.MD5 != md5.Sum(data) {
					t.Fatalf("Write = %+v, %v", blob, err)
				}
				f, err := blobs.Open(blob.ID, blob.Size)
				if err != nil {
					t.Fatal(err)
				}
				defer f.Close()
				if got, err := io.ReadAll(f); err != nil || !bytes.Equal(got, data) {
					t.Errorf("read back %d other bytes, %v", len(got), err)
				}
			})
		}
	}
}

func TestNoBytesNeedNoFile(t *testing.T) {
	t.Parallel()
	fsys := new(watchedFS)
	blobs, _ := newBlobs(t, fsys)
	if got, want := write(t, blobs, ""), (storage.Blob{ID: uuid.Nil, MD5: md5.Sum(nil)}); got != want || fsys.steps != nil {
		t.Errorf("Write = %+v after %v, want %+v after nothing", got, fsys.steps, want)
	}
}

var errInjected = errors.New("injected")

// watchedFS notes each step, and fails the one numbered failAt, counting from 1.
type watchedFS struct {
	steps  []string
	failAt int
	open   int
}

func (w *watchedFS) step(verb, path string) error {
	if w.steps = append(w.steps, verb+" "+filepath.Base(path)); len(w.steps) == w.failAt {
		return errInjected
	}
	return nil
}

func (w *watchedFS) Mkdir(name string) error {
	if err := w.step("mkdir", name); err != nil {
		return err
	}
	return storage.Disk{}.Mkdir(name)
}

func (w *watchedFS) Create(name string) (storage.File, error) {
	if err := w.step("create", name); err != nil {
		return nil, err
	}
	f, err := storage.Disk{}.Create(name)
	w.open++
	return watchedFile{f, w, name}, err
}

func (w *watchedFS) SyncDir(name string) error { return w.step("sync", name) }
func (w *watchedFS) Remove(name string) error  { return storage.Disk{}.Remove(name) }

type watchedFile struct {
	file storage.File
	fs   *watchedFS
	name string
}

func (f watchedFile) Write(p []byte) (int, error) {
	if err := f.fs.step("write", f.name); err != nil {
		return 0, err
	}
	return f.file.Write(p)
}

func (f watchedFile) Sync() error { return f.fs.step("sync", f.name) }

func (f watchedFile) Close() error {
	f.fs.open--
	return errors.Join(f.file.Close(), f.fs.step("close", f.name))
}

func TestWriteSyncsTheFileAndEveryFolderAboveIt(t *testing.T) {
	t.Parallel()
	fsys := new(watchedFS)
	blobs, dir := newBlobs(t, fsys)
	id := write(t, blobs, "hello").ID.String()
	folder := id[len(id)-2:]
	want := []string{
		"mkdir blobs", "sync " + filepath.Base(filepath.Dir(dir)), "mkdir " + folder, "sync blobs",
		"create " + id, "write " + id, "sync " + id, "close " + id, "sync " + folder,
	}
	if diff := cmp.Diff(want, fsys.steps); diff != "" {
		t.Errorf("steps (-want +got):\n%s", diff)
	}
}

func TestAFailureAtAnyStepLeavesNothing(t *testing.T) {
	t.Parallel()
	data := randomBytes(2*chunk + 1)
	rehearsal := new(watchedFS)
	blobs, _ := newBlobs(t, rehearsal)
	write(t, blobs, string(data))
	for i, step := range rehearsal.steps {
		t.Run(fmt.Sprint(i, " ", strings.Fields(step)[0]), func(t *testing.T) {
			t.Parallel()
			fsys := &watchedFS{failAt: i + 1}
			blobs, dir := newBlobs(t, fsys)
			if _, err := blobs.Write(bytes.NewReader(data)); !errors.Is(err, errInjected) {
				t.Errorf("Write = %v, want the injected error", err)
			}
			if left := files(t, dir); left != nil || fsys.open != 0 {
				t.Errorf("Write left %v, and %d open files", left, fsys.open)
			}
			// What the failed write began is not taken as durable.
			fsys.steps, fsys.failAt = nil, 0
			write(t, blobs, "hello")
			if parent := "sync " + filepath.Base(filepath.Dir(dir)); i < 2 && !slices.Contains(fsys.steps, parent) {
				t.Errorf("the next write has no %q in %v", parent, fsys.steps)
			}
		})
	}
}

func TestAReadersFailureComesBackAsItWas(t *testing.T) {
	t.Parallel()
	for _, failure := range []error{io.ErrUnexpectedEOF, fmt.Errorf("cut off: %w", io.EOF)} {
		for _, size := range []int{0, 1, chunk, 6*chunk + 1} {
			t.Run(fmt.Sprintf("%v after %d", failure, size), func(t *testing.T) {
				t.Parallel()
				blobs, dir := newBlobs(t, storage.Disk{NoSync: true})
				_, err := blobs.Write(io.MultiReader(bytes.NewReader(randomBytes(size)), iotest.ErrReader(failure)))
				if left := files(t, dir); !errors.Is(err, failure) || left != nil {
					t.Errorf("Write = %v, and left %v", err, left)
				}
			})
		}
	}
}

func BenchmarkWrite64MiB(b *testing.B) {
	blobs, _ := newBlobs(b, storage.Disk{})
	data := randomBytes(64 << 20)
	b.SetBytes(int64(len(data)))
	b.ReportAllocs()
	for b.Loop() {
		blob, err := blobs.Write(bytes.NewReader(data))
		b.StopTimer()
		if err := errors.Join(err, blobs.Remove(blob.ID)); err != nil {
			b.Fatal(err)
		}
		b.StartTimer()
	}
}
