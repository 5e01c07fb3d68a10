package server

import (
	"errors"
	"os"
	"path/filepath"
	"sync"
	"testing"
)

func TestAStartSweepsOnlyTheFoldersOfDeadServers(t *testing.T) {
	t.Parallel()
	parent, elsewhere := t.TempDir(), t.TempDir()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	live, err := newTempFolder(parent)
	must(err)
	live.sweeping.Wait()
	dead, err := newTempFolder(parent)
	must(err)
	dead.sweeping.Wait()
	must(os.WriteFile(filepath.Join(dead.path, "metadata.db"), nil, 0o600))
	dead.lock.Release()

	kept := []string{live.path}
	for _, name := range []string{"objstore-8080", tempPrefix + "mine", tempPrefix} {
		kept = append(kept, filepath.Join(parent, name))
		must(os.Mkdir(filepath.Join(parent, name), 0o700))
	}
	if link := filepath.Join(parent, tempPrefix+"1"); os.Symlink(elsewhere, link) == nil {
		kept = append(kept, link, filepath.Join(elsewhere, "file"))
		must(os.WriteFile(filepath.Join(elsewhere, "file"), nil, 0o600))
	}
	if theirs := filepath.Join(parent, tempPrefix+"2"); os.Mkdir(theirs, 0o700) == nil && os.Chown(theirs, os.Geteuid()+1, -1) == nil {
		kept = append(kept, theirs) // Only root can make this one.
	}

	next, err := newTempFolder(parent)
	must(err)
	must(next.remove())
	for _, path := range kept {
		if _, err := os.Lstat(path); err != nil {
			t.Errorf("swept: %v", err)
		}
	}
	for _, path := range []string{dead.path, next.path} {
		if _, err := os.Lstat(path); err == nil {
			t.Errorf("%s is still there", path)
		}
	}
	must(live.remove())
}

func TestServersThatStartAtOnceKeepTheirFolders(t *testing.T) {
	t.Parallel()
	parent := t.TempDir()
	var starts sync.WaitGroup
	for range 8 {
		starts.Go(func() {
			for range 50 {
				folder, err := newTempFolder(parent)
				if err == nil {
					folder.sweeping.Wait()
					err = errors.Join(os.Mkdir(filepath.Join(folder.path, "blobs"), 0o700), folder.remove())
				}
				if err != nil {
					t.Error(err)
				}
			}
		})
	}
	starts.Wait()
	if left, err := os.ReadDir(parent); len(left) > 0 || err != nil {
		t.Errorf("left: %v, %v", left, err)
	}
}

func TestAFolderThatWasReplacedIsNotRemoved(t *testing.T) {
	t.Parallel()
	folder, err := newTempFolder(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	folder.sweeping.Wait()
	if err := os.Remove(folder.path); err != nil {
		folder.lock.Release()
		t.Skipf("this system does not remove an open folder: %v", err)
	}
	if err := errors.Join(os.Mkdir(folder.path, 0o700), folder.remove(), os.Remove(folder.path)); err != nil {
		t.Error(err)
	}
}
