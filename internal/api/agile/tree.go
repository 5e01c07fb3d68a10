package agile

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/metadata"
)

// An account's container is used as a tree of files and directories. The
// directory "a/b" exists if any object's name starts with "a/b/", and the empty
// object of just that name marks one that is made here. The empty name is the
// root, which always exists: the container is made by the first write. Names in
// a tree have no slash at either end, and no two together.

// directoryType is the content type by which Swift's clients know a directory.
const directoryType = "application/directory"

// The ways in which a name does not fit into a tree.
var (
	errNoParent    = errors.New("parent directory does not exist")
	errIsFile      = errors.New("a file has that name")
	errIsDirectory = errors.New("a directory has that name")
)

// node is a file or a directory.
type node struct {
	directory         bool
	created, modified metadata.Timestamp
	marker            string // the object that stands for a directory, if there is one
}

// tree is one container, within one transaction.
type tree struct {
	*store.Tx
	container *metadata.Container
}

// find returns what p names in its tree, or store.ErrNoObject.
func (h *Handler) find(who caller, p store.Path) (n node, err error) {
	err = h.as(who).View(func(t *store.Tx) error {
		c, err := t.Reach(p, auth.Read)
		if err != nil {
			return err
		}
		var exists bool
		if n, exists = (tree{t, c}).node(p.Object); !exists {
			return store.ErrNoObject
		}
		return nil
	})
	return n, err
}

func (t tree) node(name string) (n node, exists bool) {
	if name == "" {
		return node{true, t.container.Created, t.container.Modified, ""}, true
	}
	if o, ok := t.Live(t.container, metadata.Slot{Name: name}); ok {
		// "swift upload" marks an empty directory without the slash.
		return node{store.BareType(o.ContentType) == directoryType, o.Created, o.Modified, name}, true
	}
	first, exists := t.First(t.container, name+"/")
	return node{true, first.Created, first.Modified, name + "/"}, exists
}

// makeDirectory makes the directory p unless it exists, and with parents, those above it too.
func (h *Handler) makeDirectory(who caller, p store.Path, parents bool) error {
	h.store.Expire()
	return h.as(who).Update(func(tx *store.Tx) error {
		c, err := tx.EnsureContainer(p)
		if err != nil {
			return err
		}
		t := tree{tx, c}
		missing, err := t.missingDirectories(p.Object + "/")
		switch {
		case err != nil || len(missing) == 0:
			return err
		case len(missing) > 1 && !parents:
			return errNoParent
		}
		return t.grow(p, missing)
	})
}

// admitFile returns the error that putFile would meet now with size bytes, so
// that a doomed upload need not be read.
func (h *Handler) admitFile(who caller, p store.Path, size int64, parents bool) error {
	h.store.Expire()
	return h.as(who).View(func(t *store.Tx) error {
		c, err := t.Reach(p, auth.Write)
		if err != nil {
			return err
		}
		noRoom := t.CheckRoom(p, size)
		if errors.Is(noRoom, store.ErrAccountDeleted) {
			return noRoom
		}
		_, err = tree{t, c}.fitFile(p.Object, parents)
		return cmp.Or(err, noRoom)
	})
}

// putFile stores staged bytes as the file p and, with parents, makes the
// directories above it. If it fails, the tree is as it was.
func (h *Handler) putFile(who caller, p store.Path, a store.Attributes, b *store.Staged, parents bool) error {
	_, err := h.as(who).PutStaged(p, store.Upload{Attributes: a}, b, func(t *store.Tx) error {
		c, err := t.EnsureContainer(p)
		if err != nil {
			return err
		}
		missing, err := tree{t, c}.fitFile(p.Object, parents)
		if err != nil {
			return err
		}
		return tree{t, c}.grow(p, missing)
	})
	return err
}

// fitFile checks that name can be a file, and returns the directories to make for it.
func (t tree) fitFile(name string, parents bool) (missing []string, err error) {
	if n, exists := t.node(name); exists && n.directory {
		return nil, fmt.Errorf("%w: %q", errIsDirectory, "/"+name)
	}
	if missing, err = t.missingDirectories(name); len(missing) > 0 && !parents {
		return nil, errNoParent
	}
	return missing, err
}

// missingDirectories returns the directories above name that do not exist, from the top down.
func (t tree) missingDirectories(name string) (missing []string, err error) {
	for i := range len(name) {
		if name[i] != '/' {
			continue
		}
		if n, exists := t.node(name[:i]); !exists {
			missing = append(missing, name[:i])
		} else if !n.directory {
			return nil, fmt.Errorf("%w: %q", errIsFile, "/"+name[:i])
		}
	}
	return missing, nil
}

// grow makes the missing directories on the way to p, and marks the one that gains an entry as changed.
func (t tree) grow(p store.Path, missing []string) error {
	topmost := append(missing, p.Object)[0]
	t.touch(topmost[:max(strings.LastIndexByte(topmost, '/'), 0)])
	for _, name := range missing {
		p.Object = name + "/"
		if err := t.PutEmpty(p, directoryType); err != nil {
			return err
		}
	}
	return nil
}

// touch marks a directory as changed now. One without a marker has no time of its own.
func (t tree) touch(name string) {
	if name == "" {
		t.container.Modified = t.Stamp()
		t.PutContainer(*t.container)
		return
	}
	n, _ := t.node(name)
	slot := metadata.Slot{Name: n.marker}
	if o, exists := t.Live(t.container, slot); exists {
		o.Modified = t.Stamp()
		t.PutObject(t.container, slot, o)
	}
}
