package server

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/objstore/objstore/internal/filelock"
)

// tempPrefix and a number name the folder of an ephemeral server. Nothing less
// telling will do, since someone may keep a data folder in the same place.
const tempPrefix = "objstore-ephemeral-"

// tempFolder is the data folder of an ephemeral server. The server holds its
// lock for life, so such a folder that anyone can lock is a dead server's.
type tempFolder struct {
	path     string
	lock     *filelock.Lock
	sweeping sync.WaitGroup
}

// newTempFolder makes a folder in parent, and sweeps those of dead servers in the background.
func newTempFolder(parent string) (*tempFolder, error) {
	parent, err := filepath.Abs(parent)
	if err != nil {
		return nil, err
	}
	for {
		t := new(tempFolder)
		if t.path, err = os.MkdirTemp(parent, tempPrefix); err != nil {
			return nil, err
		}
		t.lock, err = filelock.Try(t.path)
		if errors.Is(err, filelock.ErrHeld) || errors.Is(err, fs.ErrNotExist) {
			continue // Another server's sweep came between those two steps.
		} else if err != nil {
			return nil, errors.Join(err, os.Remove(t.path))
		}
		t.sweeping.Go(func() { sweepTempFolders(parent) })
		return t, nil
	}
}

// sweepTempFolders removes the folders of this user's dead servers. What it
// cannot remove does no harm, and the next start tries again.
func sweepTempFolders(parent string) {
	dir, err := os.Open(parent)
	if err != nil {
		return
	}
	defer dir.Close()
	names, _ := dir.Readdirnames(0)
	for _, name := range names {
		number, ok := strings.CutPrefix(name, tempPrefix)
		if !ok || number == "" || strings.Trim(number, "0123456789") != "" {
			continue
		}
		path := filepath.Join(parent, name)
		if info, err := os.Lstat(path); err != nil || !info.IsDir() || !filelock.Owned(info) {
			continue
		}
		if lock, err := filelock.Try(path); err == nil {
			_ = lock.Finish(func() error { return os.RemoveAll(path) })
		}
	}
}

// remove deletes the folder, unless another has taken its place.
func (t *tempFolder) remove() error {
	defer t.sweeping.Wait()
	if !t.lock.InPlace() {
		t.lock.Release()
		return nil
	}
	return t.lock.Finish(func() error { return os.RemoveAll(t.path) })
}
