// Package tempfolder makes temporary folders that a killed server does not leave for good.
package tempfolder

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/objstore/objstore/internal/store/filelock"
)

// prefix and a number name the folder of an ephemeral server. Nothing less
// telling will do, since someone may keep a data folder in the same place.
const prefix = "objstore-ephemeral-"

// Folder holds the data or the certificate of an ephemeral server. The server holds its
// lock for life, so such a folder that anyone can lock is a dead server's.
type Folder struct {
	Path     string
	lock     *filelock.Lock
	sweeping sync.WaitGroup
}

// New makes a folder in parent, and sweeps those of dead servers in the background.
func New(parent string) (*Folder, error) {
	parent, err := filepath.Abs(parent)
	if err != nil {
		return nil, err
	}
	for {
		t := new(Folder)
		if t.Path, err = os.MkdirTemp(parent, prefix); err != nil {
			return nil, err
		}
		t.lock, err = filelock.Try(t.Path)
		if errors.Is(err, filelock.ErrHeld) || errors.Is(err, fs.ErrNotExist) {
			continue // Another server's sweep came between those two steps.
		} else if err != nil {
			return nil, errors.Join(err, os.Remove(t.Path))
		}
		t.sweeping.Go(func() { sweep(parent, filepath.Base(t.Path)) })
		return t, nil
	}
}

// sweep removes the folders of this user's dead servers. What it
// cannot remove does no harm, and the next start tries again.
func sweep(parent, own string) {
	dir, err := os.Open(parent)
	if err != nil {
		return
	}
	defer dir.Close()
	names, _ := dir.Readdirnames(0)
	for _, name := range names {
		number, ok := strings.CutPrefix(name, prefix)
		if !ok || name == own || number == "" || strings.Trim(number, "0123456789") != "" {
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

// Remove deletes the folder, unless another has taken its place.
func (t *Folder) Remove() error {
	defer t.sweeping.Wait()
	if !t.lock.InPlace() {
		t.lock.Release()
		return nil
	}
	return t.lock.Finish(func() error { return os.RemoveAll(t.Path) })
}
