package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/objstore/objstore/internal/store/upkeep"
	"github.com/objstore/objstore/metadata"
	"github.com/objstore/objstore/storage"
)

// reportFile, in a folder that a repair set aside, says what that repair did.
const reportFile = "report.txt"

// Repaired is what [Repair] kept and set aside.
type Repaired struct {
	Objects, Bytes int64
	// SetAside counts the blobs that were moved to Folder. That also has the old
	// metadata file and the report. It is empty if there was nothing to mend.
	SetAside int
	Folder   string
}

// Repair mends and compacts a stopped store. It keeps every sound object, and calls
// report with each thing that it gives up or restores. It deletes nothing: the
// blobs that it cannot place move aside before the metadata changes, so a repair
// that is cut off at any point can be run again.
func Repair(ctx context.Context, dir string, report func(string)) (result Repaired, err error) {
	return repair(ctx, dir, storage.Disk{}, report)
}

func repair(ctx context.Context, dir string, fsys storage.FS, report func(string)) (result Repaired, err error) {
	path, blobs := filepath.Join(dir, metadataFile), storage.New(filepath.Join(dir, blobsFolder), fsys)
	hasBlobs, err := anyBlob(blobs)
	if err != nil {
		return result, err
	}
	if _, err = os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		if !hasBlobs {
			return result, notADataFolder(dir)
		}
		err = writeDurably(fsys, path, strings.NewReader("")) // A server refuses that too.
	}
	if err != nil {
		return result, err
	}

	ctx, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	verified := verifier{blobs, map[storage.Blob]error{}}
	verify := func(o metadata.Object) error {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		err := verified.verify(o)
		if err != nil && !isBlobDamage(err) { // Such as a lack of permission. The bytes may be sound.
			abort(err)
		}
		return err
	}
	err = metadata.Repair(ctx, path, verify, func(found upkeep.Findings) error {
		if found.Foreign && !hasBlobs {
			return fmt.Errorf("%w: nothing in %s is objstore's, and there are no blobs; move it away, or use another folder", metadata.ErrFormat, path)
		}
		result.Objects, result.Bytes = found.Objects, found.Bytes
		for _, note := range found.Notes {
			report(note)
		}
		return result.setAside(dir, fsys, blobs, found)
	})
	return result, err
}

// setAside saves all that the new metadata has no place for.
func (r *Repaired) setAside(dir string, fsys storage.FS, blobs *storage.Blobs, found upkeep.Findings) error {
	var unplaced []uuid.UUID
	for id, err := range blobs.All() {
		if err != nil {
			return err
		}
		if !found.Blobs[id] {
			unplaced = append(unplaced, id)
		}
	}
	if len(unplaced) == 0 && len(found.Notes) == 0 {
		return nil
	}
	parent := filepath.Join(dir, setAsideFolder)
	if err := fsys.Mkdir(parent); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	folder, err := os.MkdirTemp(parent, time.Now().UTC().Format("20060102T150405Z-"))
	if err != nil {
		return err
	}
	r.Folder, r.SetAside = folder, len(unplaced)
	old, err := os.Open(filepath.Join(dir, metadataFile))
	if err != nil {
		return err
	}
	defer old.Close()
	err = errors.Join(
		writeDurably(fsys, filepath.Join(folder, metadataFile), old),
		writeDurably(fsys, filepath.Join(folder, reportFile), strings.NewReader(strings.Join(append(found.Notes, ""), "\n"))),
		fsys.SyncDir(parent), fsys.SyncDir(dir),
	)
	if err != nil {
		return errors.Join(err, os.RemoveAll(folder)) // It has only copies so far.
	}
	aside := &movingFS{FS: fsys, to: folder, changed: map[string]bool{}}
	leaving := storage.New(filepath.Join(dir, blobsFolder), aside)
	for _, id := range unplaced {
		if err := leaving.Remove(id); err != nil {
			return err
		}
	}
	return aside.sync()
}

// movingFS removes a file by moving it to another folder.
type movingFS struct {
	storage.FS
	to      string
	changed map[string]bool
}

func (m *movingFS) Remove(name string) error {
	m.changed[filepath.Dir(name)] = true
	return os.Rename(name, filepath.Join(m.to, filepath.Base(name)))
}

func (m *movingFS) sync() error {
	err := m.SyncDir(m.to)
	for folder := range m.changed {
		err = errors.Join(err, m.SyncDir(folder))
	}
	return err
}

func writeDurably(fsys storage.FS, path string, r io.Reader) error {
	f, err := fsys.Create(path)
	if err != nil {
		return err
	}
	_, err = io.Copy(f, r)
	return errors.Join(err, f.Sync(), f.Close())
}
