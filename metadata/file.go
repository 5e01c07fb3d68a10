package metadata

import (
	"errors"
	"fmt"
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

// openFile opens a file of this format, or makes one.
func openFile(path string, opts Options) (*bolt.DB, error) {
	info, err := os.Stat(path)
	switch {
	case err == nil && info.Size() > 0:
		// bbolt may write to a file as it opens it, so it is looked at read-only first.
		err = inspect(path)
	case err == nil && opts.ReadOnly:
		err = fmt.Errorf("%w: %s is empty", ErrFormat, path)
	case errors.Is(err, fs.ErrNotExist):
		err = nil
	}
	if err != nil {
		return nil, err
	}
	b, err := openBolt(path, bolt.Options{
		ReadOnly: opts.ReadOnly, NoSync: opts.NoSync, NoGrowSync: opts.NoSync,
		PreLoadFreelist: true, // Later, bbolt would read it in a goroutine that guard does not cover.
	})
	if pathErr := new(fs.PathError); errors.As(err, &pathErr) && pathErr.Op == "write" && (info == nil || info.Size() == 0) {
		_ = os.Remove(path) // Half of a new file would be refused as foreign once the disk has room.
	}
	if err != nil {
		return nil, err
	}
	blank, err := checkFormat(b)
	if err == nil && blank && !opts.ReadOnly {
		err = transact(b, markFormat)
	}
	if err != nil {
		return nil, errors.Join(err, b.Close())
	}
	return b, nil
}

// inspect refuses a file of another format, or one that is cut short.
func inspect(path string) error {
	b, err := openBolt(path, bolt.Options{ReadOnly: true})
	if err != nil {
		return err
	}
	defer b.Close()
	err = view(b, func(tx *Tx) error {
		if info, err := os.Stat(path); err == nil && info.Size() < tx.bolt.Size() {
			return fmt.Errorf("%w: %s is cut short", ErrCorrupt, path)
		}
		return nil
	})
	if err == nil {
		_, err = checkFormat(b)
	}
	return err
}

func openBolt(path string, opts bolt.Options) (b *bolt.DB, err error) {
	opts.Timeout = 200 * time.Millisecond // for the file's lock; without one, Open waits for ever
	opts.FreelistType, opts.NoStatistics = bolt.FreelistMapType, true
	if damage := guard(func() error { b, err = bolt.Open(path, 0o600, &opts); return nil }); damage != nil {
		return nil, fmt.Errorf("%w: %s: %w", ErrCorrupt, path, damage)
	}
	switch {
	case err == nil:
		return b, nil
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, ErrLocked
	case errors.As(err, new(syscall.Errno)):
		return nil, err
	}
	return nil, fmt.Errorf("%w: %s is not an objstore file (%w)", ErrFormat, path, err)
}

// checkFormat accepts a file of this format, and a blank one.
func checkFormat(b *bolt.DB) (blank bool, err error) {
	var format string
	err = view(b, func(tx *Tx) error {
		first, _ := tx.bolt.Cursor().First()
		blank = first == nil
		if info := tx.bolt.Bucket([]byte(infoBucket)); info != nil {
			format = string(info.Get([]byte(formatKey)))
		}
		return nil
	})
	switch version, parseErr := strconv.Atoi(format); {
	case err != nil:
		return false, fmt.Errorf("%w: %s: %w", ErrCorrupt, b.Path(), err)
	case blank:
		return true, nil
	case parseErr != nil || version < 1:
		return false, fmt.Errorf("%w: %s was written by another program", ErrFormat, b.Path())
	case version > formatVersion:
		return false, fmt.Errorf("%w: %s has format %d, and this release reads up to %d; use a newer objstore", ErrFormat, b.Path(), version, formatVersion)
	}
	return false, nil
}

// markFormat writes the one value that has no checksum, so that every release can read it.
func markFormat(tx *bolt.Tx) error {
	info, err := tx.CreateBucket([]byte(infoBucket))
	if err != nil {
		return err
	}
	return info.Put([]byte(formatKey), []byte(strconv.Itoa(formatVersion)))
}
