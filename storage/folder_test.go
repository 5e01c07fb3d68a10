package storage

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
)

// numberedSyncs numbers each sync of a folder as it begins, and fails with that number.
type numberedSyncs struct {
	FS
	begun atomic.Int64
}

type syncNumberError int64

func (syncNumberError) Error() string { return "a numbered sync" }

func (n *numberedSyncs) SyncDir(string) error {
	number := n.begun.Add(1)
	runtime.Gosched() // Others arrive meanwhile.
	return syncNumberError(number)
}

func TestWritersShareOnlyASyncThatBeganAfterThem(t *testing.T) {
	t.Parallel()
	const writers, writes = 16, 200
	var (
		f    folder
		fsys numberedSyncs
		wg   sync.WaitGroup
	)
	for range writers {
		wg.Go(func() {
			for range writes {
				before, outcome := fsys.begun.Load(), syncNumberError(0)
				if !errors.As(f.await(f.nextSync(), &fsys, "folder"), &outcome) || int64(outcome) <= before {
					t.Errorf("got the outcome of sync %d, after %d had begun", outcome, before)
				}
			}
		})
	}
	wg.Wait()
	if syncs := fsys.begun.Load(); syncs >= writers*writes {
		t.Errorf("%d writes took %d syncs", writers*writes, syncs)
	}
}

func TestAnEarlySyncThatFailedFailsTheFile(t *testing.T) {
	t.Parallel()
	file, err := os.Create(filepath.Join(t.TempDir(), "blob"))
	if err != nil {
		t.Fatal(err)
	}
	lost := errors.New("lost")
	f := &durableFile{file: file, early: make(chan error, 1)}
	defer f.Close()
	f.early <- lost
	if _, err := f.Write(make([]byte, 9<<20)); !errors.Is(err, lost) {
		t.Errorf("Write = %v", err)
	}
	if err := f.Sync(); !errors.Is(err, lost) {
		t.Errorf("Sync = %v, though the file's own sync now succeeds", err)
	}
}
