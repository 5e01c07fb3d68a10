package metadata

import (
	"errors"
	"fmt"
	"hash/maphash"
	"io/fs"
	"os"
	"strconv"
	"syscall"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// formatVersion is raised by any change that an earlier release would misread.
// docs/format.md has the rule.
const formatVersion = 1

// Only the server's own user may read the file.
const fileMode = 0o600

// damageHint ends the refusal of a file that may be ours after all.
const damageHint = "if it is damaged, see objstore check --repair"

// file is an open bbolt file.
type file struct {
	bolt    *bolt.DB
	raw     *os.File // bbolt closes it
	info    fs.FileInfo
	verdict verdict
	recents recents
	// unmarked is set while the format is left for the first commit to write.
	unmarked bool
}

// isAt reports whether path leads to f. While f is open, no other file can get its identity.
func (f *file) isAt(path string) bool {
	info, err := os.Stat(path)
	return err == nil && os.SameFile(f.info, info)
}

func (f *file) view(fn func(*Tx) error) error {
	err := f.bolt.View(func(btx *bolt.Tx) error { return (&Tx{bolt: btx, file: f}).run(fn) })
	f.verdict.note(err)
	return err
}

// openFile opens a file of this format, or makes one.
func openFile(path string, opts Options) (*file, error) {
	info, err := os.Stat(path)
	switch {
	case err == nil && info.Size() > 0:
		// bbolt may write to a file as it opens it, so it is looked at read-only first.
		err = inspect(path)
	case err == nil && opts.ReadOnly:
		err = fmt.Errorf("%w: %s is empty; %s", ErrFormat, path, damageHint)
	case errors.Is(err, fs.ErrNotExist) && opts.NoSync && !opts.ReadOnly:
		err = writeBlank(path)
	case errors.Is(err, fs.ErrNotExist):
		err = nil
	}
	var f *file
	if err == nil {
		f, err = openBolt(path, bolt.Options{ReadOnly: opts.ReadOnly, NoSync: opts.NoSync, NoGrowSync: opts.NoSync})
	}
	if pathErr := new(fs.PathError); errors.As(err, &pathErr) && pathErr.Op == "write" && (info == nil || info.Size() == 0) {
		_ = os.Remove(path) // Half of a new file would be refused as foreign once the disk has room.
	}
	if err != nil {
		return nil, err
	}
	if err := f.adopt(path); err != nil {
		return nil, errors.Join(err, f.bolt.Close())
	}
	f.verdict.sound.Store(info == nil)
	return f, nil
}

// adopt makes ready a file that has just been locked.
func (f *file) adopt(path string) error {
	blank, err := f.checkFormat()
	switch {
	case err != nil:
		return err
	case !f.isAt(path): // The process that had the lock has put another file there.
		return ErrLocked
	case f.bolt.IsReadOnly():
		return nil
	case blank && f.bolt.NoSync:
		f.unmarked = true
		return nil
	case blank:
		return f.transact(markFormat)
	}
	_ = os.Remove(path + draftSuffix) // A crash may have left one.
	return nil
}

func writeBlank(path string) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, fileMode)
	if errors.Is(err, fs.ErrExist) {
		return ErrLocked
	} else if err != nil {
		return err
	}
	_, err = f.Write(blankFile())
	return errors.Join(err, f.Close())
}

// inspect refuses a file of another format, and one whose damage would lead bbolt astray.
func inspect(path string) error {
	f, err := openBolt(path, bolt.Options{ReadOnly: true})
	if err != nil {
		return err
	}
	defer f.bolt.Close()
	m, soundMetas := lastCommit(f.raw)
	if uint64(f.info.Size()) < m.pages*m.pageSize {
		return fmt.Errorf("%w: %s is cut short", ErrCorrupt, path)
	}
	if _, err := f.checkFormat(); err != nil {
		return err
	}
	if soundMetas < 2 { // bbolt would go back a commit in silence, and that commit's blobs would pass for orphans.
		return fmt.Errorf("%w: %s may have lost its last commit", ErrCorrupt, path)
	}
	return checkPages(f.raw, m, true)
}

func openBolt(path string, opts bolt.Options) (*file, error) {
	var (
		f   file
		err error
	)
	opts.Timeout = 200 * time.Millisecond // for the file's lock; without one, Open waits for ever
	opts.FreelistType, opts.NoStatistics = bolt.FreelistMapType, true
	opts.OpenFile = func(name string, flag int, mode fs.FileMode) (_ *os.File, err error) {
		f.raw, err = os.OpenFile(name, flag, mode)
		return f.raw, err
	}
	if damage := guard(func() error { f.bolt, err = bolt.Open(path, fileMode, &opts); return nil }); damage != nil {
		return nil, fmt.Errorf("%s: %w", path, errors.Join(damage, f.raw.Close()))
	}
	switch {
	case err == nil:
		if f.info, err = f.raw.Stat(); err != nil {
			return nil, errors.Join(err, f.bolt.Close())
		}
		f.recents.seed = maphash.MakeSeed()
		return &f, nil
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, ErrLocked
	case errors.As(err, new(syscall.Errno)):
		return nil, err
	}
	return nil, fmt.Errorf("%w: %s is not an objstore file (%w); %s", ErrFormat, path, err, damageHint)
}

// checkFormat accepts a file of this format, and a blank one.
func (f *file) checkFormat() (blank bool, err error) {
	var format string
	err = f.view(func(tx *Tx) error {
		first, _ := tx.bolt.Cursor().First()
		blank = first == nil
		if info := tx.bolt.Bucket([]byte(infoBucket)); info != nil {
			format = string(info.Get([]byte(formatKey)))
		}
		return nil
	})
	switch version, parseErr := strconv.Atoi(format); {
	case err != nil:
		return false, fmt.Errorf("%s: %w", f.raw.Name(), err)
	case blank:
		return true, nil
	case parseErr != nil || version < 1:
		return false, fmt.Errorf("%w: %s was written by another program; %s", ErrFormat, f.raw.Name(), damageHint)
	default:
		return false, refuseNewer(f.raw.Name(), version)
	}
}

func refuseNewer(path string, version int) error {
	if version > formatVersion {
		return fmt.Errorf("%w: %s has format %d, and this release reads up to %d; use a newer objstore", ErrFormat, path, version, formatVersion)
	}
	return nil
}

// markFormat writes the one value that has no checksum, so that every release can read it.
func markFormat(tx *bolt.Tx) error {
	info, err := tx.CreateBucketIfNotExists([]byte(infoBucket))
	if err != nil {
		return err
	}
	return info.Put([]byte(formatKey), []byte(strconv.Itoa(formatVersion)))
}
