package tempfolder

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
	live, err := New(parent)
	must(err)
	live.sweeping.Wait()
	dead, err := New(parent)
	must(err)
	dead.sweeping.Wait()
	must(os.WriteFile(filepath.Join(dead.Path, "metadata.db"), nil, 0o600))
	dead.lock.Release()

	kept := []string{live.Path}
	for _, name := range []string{"objstore-8080", prefix + "mine", prefix} {
		kept = append(kept, filepath.Join(parent, name))
		must(os.Mkdir(filepath.Join(parent, name), 0o700))
	}
	if link := filepath.Join(parent, prefix+"1"); os.Symlink(elsewhere, link) == nil {
		kept = append(kept, link, filepath.Join(elsewhere, "file"))
		must(os.WriteFile(filepath.Join(elsewhere, "file"), nil, 0o600))
	}
	if theirs := filepath.Join(parent, prefix+"2"); os.Mkdir(theirs, 0o700) == nil && os.Chown(theirs, os.Geteuid()+1, -1) == nil {
		kept = append(kept, theirs) // Only root can make this one.
	}

	next, err := New(parent)
	must(err)
	must(next.Remove())
	for _, path := range kept {
		if _, err := os.Lstat(path); err != nil {
			t.Errorf("swept: %v", err)
		}
	}
	for _, path := range []string{dead.Path, next.Path} {
		if _, err := os.Lstat(path); err == nil {
			t.Errorf("%s is still there", path)
		}
	}
	must(live.Remove())
}

func TestServersThatStartAtOnceKeepTheirFolders(t *testing.T) {
	t.Parallel()
	parent := t.TempDir()
	var starts sync.WaitGroup
	for range 8 {
		starts.Go(func() {
			for range 50 {
				folder, err := New(parent)
				if err == nil {
					folder.sweeping.Wait()
					err = errors.Join(os.Mkdir(filepath.Join(folder.Path, "blobs"), 0o700), folder.Remove())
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
	folder, err := New(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	folder.sweeping.Wait()
	if err := os.Remove(folder.Path); err != nil {
		folder.lock.Release()
		t.Skipf("this system does not remove an open folder: %v", err)
	}
	if err := errors.Join(os.Mkdir(folder.Path, 0o700), folder.Remove(), os.Remove(folder.Path)); err != nil {
		t.Error(err)
	}
}
