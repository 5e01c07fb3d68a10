package store

import (
	"crypto/md5"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/google/uuid"

	"github.com/objstore/objstore/metadata"
	"github.com/objstore/objstore/storage"
)

// Checked is what [Check] looked at and found.
type Checked struct {
	Objects, Bytes int64
	// Faults counts the calls of report.
	Faults int
	// Orphans are blobs that no record names. They are not damage: the next start removes them.
	Orphans []uuid.UUID
}

// Check verifies a stopped store without changing it: its records, counters and
// references, and every blob against its checksum. It calls report with each fault.
func Check(dir string, report func(error)) (result Checked, err error) {
	path := filepath.Join(dir, metadataFile)
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return result, fmt.Errorf("%s is not a data folder: it has no %s", dir, metadataFile)
	}
	db, err := metadata.Open(path, metadata.Options{ReadOnly: true})
	if err != nil {
		return result, err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	blobs := storage.New(filepath.Join(dir, blobsFolder), storage.Disk{})

	verified := map[storage.Blob]error{} // Copies share a blob, which is read once.
	named := map[uuid.UUID]bool{}
	visit := func(o metadata.Object) error {
		result.Objects++
		result.Bytes += o.Size
		named[o.Blob] = true
		blob := storage.Blob{ID: o.Blob, Size: o.Size, MD5: o.MD5}
		if _, ok := verified[blob]; !ok {
			verified[blob] = verifyBlob(blobs, blob)
		}
		return verified[blob]
	}
	err = db.View(func(tx *metadata.Tx) error {
		complete := tx.Audit(visit, func(fault error) {
			result.Faults++
			report(fault)
		})
		if !complete {
			return nil // Without the records, every blob would look like an orphan.
		}
		for id, err := range blobs.All() {
			if err != nil {
				return err
			}
			if !named[id] && !tx.Referenced(id) {
				result.Orphans = append(result.Orphans, id)
			}
		}
		return nil
	})
	return result, err
}

func verifyBlob(blobs *storage.Blobs, blob storage.Blob) error {
	sum := md5.New()
	if blob.Size > 0 {
		f, err := blobs.Open(blob.ID, blob.Size)
		if errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("its blob %s is missing", blob.ID)
		} else if err != nil {
			return err
		}
		defer f.Close()
		if _, err := io.Copy(sum, f); err != nil {
			return err
		}
	}
	if got := metadata.MD5(sum.Sum(nil)); got != blob.MD5 {
		return fmt.Errorf("its blob %s has the MD5 %s, not %s", blob.ID, got, metadata.MD5(blob.MD5))
	}
	return nil
}
