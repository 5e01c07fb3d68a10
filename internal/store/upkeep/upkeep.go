// Package upkeep declares what the store needs of package metadata to look after
// a data folder: audits, compaction, resets and repair. It stands apart so that
// none of it is a promise to other users of that package.
package upkeep

import (
	"errors"

	"github.com/google/uuid"
)

// ErrGone means that the path no longer leads to the open file, so an update would be lost.
var ErrGone = errors.New("the data folder is gone or was replaced")

// File is an open metadata file, as a whole.
type File interface {
	// Present fails with ErrGone if the file was removed, moved or replaced since it was opened.
	Present() error

	// Verify audits the whole file, and returns the first fault as a metadata.ErrCorrupt.
	// Damage can hide a record or a reference count without any error, so a blob
	// that seems to be an orphan is known to be one only once Verify has passed.
	Verify() error
	// Verified is Verify, but it goes by the last audit while nothing has cast doubt on that.
	Verified() error

	// Compact rewrites the file if nearly all of it is free pages. Updates wait
	// meanwhile. A damaged file is left as it is, for a repair to read.
	Compact() error

	// Empty reports whether there are no records.
	Empty() (bool, error)
	// Snapshot copies every record.
	Snapshot() (Snapshot, error)
	// Restore replaces every record with those of s, at once. The blobs that s names must still exist.
	Restore(s Snapshot) error
	// Load is for a caller who has emptied the file, and will write much at once. The
	// updates made while fill runs are seen at once, but none is durable until Load
	// returns: they share two syncs. If fill fails they are all dropped.
	Load(fill func() error) error
}

// Entry is a key and its value, as they are stored.
type Entry struct {
	Bucket      string
	Key, Stored []byte
}

// Snapshot is a copy of every record, in memory. The zero value has none.
type Snapshot struct {
	Entries []Entry
	// Blobs are those that the records name.
	Blobs map[uuid.UUID]bool
	// Expires is set if any object had been given a time to expire, even one that is gone.
	Expires bool
}

// Findings is what a repair is about to write.
type Findings struct {
	// Objects and Bytes count what is kept, and Blobs are the blobs that it names.
	Objects, Bytes int64
	Blobs          map[uuid.UUID]bool
	// Notes has a line for each damaged part, and for all that is given up or restored.
	Notes []string
	// Foreign means that nothing in the file looks like objstore's.
	Foreign bool
}
