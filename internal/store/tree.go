package store

import (
	"crypto/md5"
	"errors"
	"fmt"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/metadata"
)

// A container can be used as a tree of files and directories. The directory
// "a/b" exists if any object's name starts with "a/b/", and the empty object of
// just that name marks one that is made here. The empty name is the root, which
// always exists: the container is made by the first write. Names in a tree have
// no slash at either end, and no two together.

// DirectoryType is the content type by which Swift's clients know a directory.
const DirectoryType = "application/directory"

// The ways in which a name does not fit into a tree.
var (
	ErrNoParent    = errors.New("parent directory does not exist")
	ErrIsFile      = errors.New("a file has that name")
	ErrIsDirectory = errors.New("a directory has that name")
)

// Node is a file or a directory.
type Node struct {
	Directory         bool
	Created, Modified metadata.Timestamp

	marker string // the object that stands for a directory, if there is one
}

// Stat returns what p names in its tree, or ErrNoObject.
func (h Handle) Stat(p Path) (n Node, err error) {
	err = h.view(func(t *txn) error {
		at, err := t.authorize(p, auth.Read)
		if err != nil {
			return err
		}
		var exists bool
		if n, exists = t.node(at, p.Object); !exists {
			return ErrNoObject
		}
		return nil
	})
	return n, err
}

func (t *txn) node(at *place, name string) (n Node, exists bool) {
	c := &at.container
	if name == "" || !at.hasContainer {
		return Node{Directory: true, Created: c.Created, Modified: c.Modified}, name == ""
	}
	if o, ok := t.live(c, metadata.Slot{Name: name}); ok {
		// "swift upload" marks an empty directory without the slash.
		return Node{bareType(o.ContentType) == DirectoryType, o.Created, o.Modified, name}, true
	}
	for first := range t.Objects(c, metadata.Query{Prefix: name + "/"}, t.shown(Listing{})) {
		return Node{true, first.Record.Created, first.Record.Modified, name + "/"}, true
	}
	return Node{}, false
}

// MakeDirectory makes the directory p unless it exists, and with parents, those above it too.
func (h Handle) MakeDirectory(p Path, parents bool) error {
	h.store.Expire()
	return h.update(func(t *txn) error {
		at, err := t.enterTree(p)
		if err != nil {
			return err
		}
		missing, err := t.missingDirectories(at, p.Object+"/")
		switch {
		case err != nil || len(missing) == 0:
			return err
		case len(missing) > 1 && !parents:
			return ErrNoParent
		}
		t.touch(at, parent(missing[0]))
		return t.markDirectories(p, missing)
	})
}

// AdmitFile returns the error that PutFile would meet now with size bytes, so
// that a doomed upload need not be read.
func (h Handle) AdmitFile(p Path, size int64, parents bool) error {
	return h.viewCounts(func(t *txn) error {
		at, err := t.authorize(p, auth.Write)
		if err != nil {
			return err
		}
		if _, _, err := t.openAccount(at); err != nil {
			return err
		}
		if _, err := t.fitFile(at, p.Object, parents); err != nil {
			return err
		}
		if size > MaxFileSize {
			return ErrTooLarge
		}
		return t.checkQuotas(at, max(size, 0))
	})
}

// PutFile stores staged bytes as the file p and, with parents, makes the
// directories above it. If it fails, the tree is as it was.
func (h Handle) PutFile(p Path, a Attributes, b *Staged, parents bool) (Stored, error) {
	h.store.Expire()
	return h.putRecord(p, Upload{Attributes: a}, func(t *txn) (o metadata.Object, err error) {
		at, err := t.enterTree(p)
		if err != nil {
			return o, err
		}
		missing, err := t.fitFile(at, p.Object, parents)
		if err != nil {
			return o, err
		}
		topmost := p.Object
		if len(missing) > 0 {
			topmost = missing[0]
		}
		t.touch(at, parent(topmost))
		return b.object(), t.markDirectories(p, missing)
	})
}

// enterTree is enter for a write that makes the container if need be.
func (t *txn) enterTree(p Path) (*place, error) {
	at, err := t.authorize(p, auth.Write)
	if err != nil || at.hasContainer {
		return at, err
	}
	if err := t.prepareContainer(at); err != nil {
		return nil, err
	}
	if err := t.changeContainer(at, ContainerChange{}); err != nil {
		return nil, err
	}
	return t.enter(p, auth.Write)
}

// fitFile checks that name can be a file, and returns the directories to make for it.
func (t *txn) fitFile(at *place, name string, parents bool) (missing []string, err error) {
	if n, exists := t.node(at, name); exists && n.Directory {
		return nil, fmt.Errorf("%w: %q", ErrIsDirectory, "/"+name)
	}
	if missing, err = t.missingDirectories(at, name); len(missing) > 0 && !parents {
		return nil, ErrNoParent
	}
	return missing, err
}

// missingDirectories returns the directories above name that do not exist, from the top down.
func (t *txn) missingDirectories(at *place, name string) (missing []string, err error) {
	for i := range len(name) {
		if name[i] != '/' {
			continue
		}
		if n, exists := t.node(at, name[:i]); !exists {
			missing = append(missing, name[:i])
		} else if !n.Directory {
			return nil, fmt.Errorf("%w: %q", ErrIsFile, "/"+name[:i])
		}
	}
	return missing, nil
}

func parent(name string) string { return name[:max(strings.LastIndexByte(name, '/'), 0)] }

// markDirectories makes the named directories in the container of p.
func (t *txn) markDirectories(p Path, names []string) error {
	for _, name := range names {
		p.Object = name + "/"
		at, err := t.admit(p, Upload{})
		if err != nil {
			return err
		}
		t.write(&at.container, p.Object, metadata.Object{MD5: md5.Sum(nil), ContentType: DirectoryType})
	}
	return nil
}

// touch marks a directory as changed now. One without a marker has no time of its own.
func (t *txn) touch(at *place, name string) {
	if name == "" {
		at.container.Modified = t.stamp()
		t.PutContainer(at.container)
		return
	}
	n, _ := t.node(at, name)
	slot := metadata.Slot{Name: n.marker}
	if o, exists := t.live(&at.container, slot); exists {
		o.Modified = t.stamp()
		t.PutObject(&at.container, slot, o)
	}
}
