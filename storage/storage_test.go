package storage_test

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/objstore/objstore/storage"
)

func newBlobs(tb testing.TB, fsys storage.FS) (blobs *storage.Blobs, dir string) {
	tb.Helper()
	dir = filepath.Join(tb.TempDir(), "blobs")
	return storage.New(dir, fsys), dir
}

func randomBytes(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

func write(t *testing.T, blobs *storage.Blobs, text string) storage.Blob {
	t.Helper()
	blob, err := blobs.Write(strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return blob
}

func all(t *testing.T, blobs *storage.Blobs) (ids []uuid.UUID) {
	t.Helper()
	for id, err := range blobs.All() {
		if err != nil {
			t.Fatal(err)
		}
		ids = append(ids, id)
	}
	return ids
}

func files(t *testing.T, dir string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(dir, "*", "*"))
	if err != nil {
		t.Fatal(err)
	}
	return paths
}

func TestOpenRefusesAChangedFile(t *testing.T) {
	t.Parallel()
	tests := map[string]struct {
		change func(path string) error
		want   error
	}{
		"missing": {os.Remove, fs.ErrNotExist},
		"emptied": {func(path string) error { return os.Truncate(path, 0) }, storage.ErrWrongSize},
		"short":   {func(path string) error { return os.Truncate(path, 4) }, storage.ErrWrongSize},
		"long":    {func(path string) error { return os.Truncate(path, 6) }, storage.ErrWrongSize},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			blobs, dir := newBlobs(t, storage.Disk{NoSync: true})
			blob := write(t, blobs, "hello")
			if err := tt.change(files(t, dir)[0]); err != nil {
				t.Fatal(err)
			}
			if f, err := blobs.Open(blob.ID, blob.Size); f != nil || !errors.Is(err, tt.want) {
				t.Errorf("Open = %v, %v; want %v", f, err, tt.want)
			}
		})
	}
}

func TestAnOpenBlobOutlivesRemove(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("Windows does not remove an open file")
	}
	blobs, dir := newBlobs(t, storage.Disk{NoSync: true})
	blob := write(t, blobs, "hello")
	f, err := blobs.Open(blob.ID, blob.Size)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	if err := errors.Join(blobs.Remove(blob.ID), blobs.Remove(blob.ID)); err != nil {
		t.Errorf("removing twice: %v", err)
	}
	if left := files(t, dir); left != nil {
		t.Errorf("Remove left %v", left)
	}
	if got, err := io.ReadAll(f); err != nil || !bytes.Equal(got, []byte("hello")) {
		t.Errorf("read %q, %v", got, err)
	}
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func TestAllSkipsABlobUntilItIsReleased(t *testing.T) {
	t.Parallel()
	blobs, dir := newBlobs(t, storage.Disk{NoSync: true})
	if got := all(t, blobs); got != nil {
		t.Errorf("before the folder exists, All = %v", got)
	}
	end := readerFunc(func([]byte) (int, error) {
		if onDisk, got := files(t, dir), all(t, blobs); len(onDisk) != 1 || got != nil {
			t.Errorf("during the write, the disk has %v and All = %v", onDisk, got)
		}
		return 0, io.EOF
	})
	blob, err := blobs.Write(io.MultiReader(bytes.NewReader(randomBytes(1<<20)), end))
	if err != nil {
		t.Fatal(err)
	}
	if got := all(t, blobs); got != nil {
		t.Errorf("before Release, All = %v", got)
	}
	blobs.Release(blob.ID)
	if got := all(t, blobs); !slices.Equal(got, []uuid.UUID{blob.ID}) {
		t.Errorf("after Release, All = %v, want %v", got, blob.ID)
	}
}

func TestAllPassesOverOtherFiles(t *testing.T) {
	t.Parallel()
	blobs, dir := newBlobs(t, storage.Disk{NoSync: true})
	if err := os.MkdirAll(filepath.Join(dir, "ab"), 0o700); err != nil {
		t.Fatal(err)
	}
	const id = "0190a6f0-0000-7000-8000-0000000000ab"
	for _, name := range []string{
		".DS_Store", "ab/notes.txt", "ab/" + id + ".bak", "ab/" + strings.ReplaceAll(id, "-", ""),
		"ab/0190a6f0-0000-7000-8000-0000000000cd", "ab/" + id,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if got := all(t, blobs); !slices.Equal(got, []uuid.UUID{uuid.MustParse(id)}) {
		t.Errorf("All = %v, want only %s", got, id)
	}
}
