package store

import (
	"cmp"
	"crypto/md5"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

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
	path, blobs := filepath.Join(dir, metadataFile), storage.New(filepath.Join(dir, blobsFolder), storage.Disk{})
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return result, cmp.Or(refuseBareBlobs(dir, blobs), notADataFolder(dir))
	}
	db, err := metadata.Open(path, metadata.Options{ReadOnly: true})
	if err != nil {
		return result, err
	}
	defer func() { err = errors.Join(err, db.Close()) }()

	verified := verifier{blobs, map[storage.Blob]error{}}
	named := map[uuid.UUID]bool{}
	visit := func(o metadata.Object) error {
		result.Objects++
		result.Bytes += o.Size
		named[o.Blob] = true
		return verified.verify(o)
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

func notADataFolder(dir string) error {
	return fmt.Errorf("%s is not a data folder: it has no %s", dir, metadataFile)
}

// verifier checks the bytes of objects. Copies share a blob, which is read once.
type verifier struct {
	blobs    *storage.Blobs
	outcomes map[storage.Blob]error
}

func (v verifier) verify(o metadata.Object) error {
	blob := storage.Blob{ID: o.Blob, Size: o.Size, MD5: o.MD5}
	if _, ok := v.outcomes[blob]; !ok {
		v.outcomes[blob] = verifyBlob(v.blobs, blob)
	}
	return v.outcomes[blob]
}

// blobError says how a blob differs from its record.
type blobError string

func (e blobError) Error() string { return string(e) }

// isBlobDamage tells bytes that are lost from bytes that could not be looked at.
func isBlobDamage(err error) bool {
	return errors.As(err, new(blobError)) || errors.Is(err, storage.ErrWrongSize) || errors.Is(err, syscall.EIO)
}

func verifyBlob(blobs *storage.Blobs, blob storage.Blob) error {
	sum := md5.New()
	if blob.Size > 0 {
		f, err := blobs.Open(blob.ID, blob.Size)
		if errors.Is(err, fs.ErrNotExist) {
			return blobError(fmt.Sprintf("its blob %s is missing", blob.ID))
		} else if err != nil {
			return err
		}
		defer f.Close()
		if _, err := io.Copy(sum, f); err != nil {
			return err
		}
	}
	if got := metadata.MD5(sum.Sum(nil)); got != blob.MD5 {
		return blobError(fmt.Sprintf("its blob %s has the MD5 %s, not %s", blob.ID, got, metadata.MD5(blob.MD5)))
	}
	return nil
}
