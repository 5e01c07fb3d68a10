package store

import (
	"errors"
	"fmt"
	"strings"

	"github.com/objstore/objstore/internal/wire/pytext"
	"github.com/objstore/objstore/metadata"
)

// Archive is one of the two older versioning modes, which move old objects to
// another container. The account's owner chose that container, so as in Swift a
// writer needs no access to it, and gains none.
type Archive struct {
	// Container is URL-encoded. Empty turns archiving off.
	Container string
	// History archives deleted objects too. Without it, a delete restores the object before.
	History bool
}

// ErrNoArchive means that an object could not be moved to its container's archive.
var ErrNoArchive = errors.New("the object cannot be archived")

func (t *Tx) archives(c *metadata.Container) bool {
	return c.Archive != "" && t.cluster.VersionedWrites != nil
}

func (t *Tx) archiveOf(c *metadata.Container) (*metadata.Container, bool) {
	name, _, _ := strings.Cut(pytext.Unquote(c.Archive), "/")
	archive, ok := t.Container(c.Account, name)
	return &archive, ok
}

// archivePrefix starts with the name's length, so that no name's versions sort among another's.
func archivePrefix(name string) string { return fmt.Sprintf("%03x%s/", len(name), name) }

// current returns the live object of a name, through its pointer if it has one.
func (t *Tx) current(c *metadata.Container, name string) (metadata.Object, bool) {
	o, exists := t.Live(c, metadata.Slot{Name: name})
	if !exists {
		return o, false
	}
	o, err := t.pointee(c, name, o)
	return o, err == nil
}

// archiveCurrent copies the object that is about to go, if its container has an archive.
func (t *Tx) archiveCurrent(c *metadata.Container, name string) error {
	if !t.archives(c) {
		return nil
	}
	if o, exists := t.current(c, name); exists {
		return t.addToArchive(c, name, o)
	}
	return nil
}

func (t *Tx) addToArchive(c *metadata.Container, name string, o metadata.Object) error {
	archive, exists := t.archiveOf(c)
	if !exists {
		return fmt.Errorf("%w: there is no container %q", ErrNoArchive, archive.Name)
	}
	// The newest must sort last, even if the clock was set back.
	at := o.Modified
	for _, newest := range t.newestArchived(archive, name, 1) {
		if id, ok := ParseVersionID(strings.TrimPrefix(newest.Name, archivePrefix(name))); ok {
			at = max(at, metadata.Timestamp(id)+1)
		}
	}
	archived := archivePrefix(name) + at.String()
	if len(archived) > t.cluster.MaxObjectName {
		return fmt.Errorf("%w: its name there would pass %d bytes", ErrNoArchive, t.cluster.MaxObjectName)
	}
	t.write(archive, archived, o)
	return nil
}

func (t *Tx) newestArchived(archive *metadata.Container, name string, n int) []Item {
	q := metadata.Query{Prefix: archivePrefix(name), Reverse: true}
	return collect(t.Objects(archive, q, t.shown(Listing{})), n, objectItem)
}

// archiveDelete does the archive's part of a delete, and reports whether that was all of it.
func (t *Tx) archiveDelete(c *metadata.Container, name string) (done bool, err error) {
	switch {
	case !t.archives(c):
		return false, nil
	case !c.History:
		return t.popArchive(c, name), nil
	}
	if err := t.archiveCurrent(c, name); err != nil {
		return false, err
	}
	return false, t.addToArchive(c, name, t.deleteMarker())
}

// popArchive undoes the last write to name, and reports whether there was one to undo.
func (t *Tx) popArchive(c *metadata.Container, name string) bool {
	archive, _ := t.archiveOf(c)
	newest := t.newestArchived(archive, name, 2)
	if len(newest) == 0 {
		return false
	}
	// A marker is left from the history mode. Popping it brings back what it deleted.
	if newest[0].deleteMarker {
		if _, exists := t.current(c, name); exists {
			return false
		}
		t.unlink(archive, newest[0].Name)
		if newest = newest[1:]; len(newest) == 0 || newest[0].deleteMarker {
			return true
		}
	}
	if o, exists := t.current(archive, newest[0].Name); exists {
		t.write(c, name, o)
	}
	t.unlink(archive, newest[0].Name)
	return true
}
