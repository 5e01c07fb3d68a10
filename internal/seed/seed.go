// Package seed fills an account with what a server is to have from its start.
package seed

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/metadata"
)

// writers is how many files are stored at once, so that they share commits.
const writers = 16

// Seed is what an account starts with. The zero value is nothing.
type Seed struct {
	// Files has a folder for each container. Entries at its top whose names
	// start with a dot, such as ".git", are passed over.
	Files      fs.FS
	Containers []string
	TempURLKey string
}

// IsEmpty reports whether there is nothing to apply.
func (s Seed) IsEmpty() bool { return s.Files == nil && len(s.Containers) == 0 && s.TempURLKey == "" }

// Apply sets the key, and adds to the owner's account the containers and objects that it lacks.
func (s Seed) Apply(ctx context.Context, st *store.Store, owner auth.User) error {
	a := account{st.As(auth.ForUser(owner, "")), store.Path{Account: owner.StorageAccount()}}
	if s.TempURLKey != "" {
		change := store.AccountChange{Meta: metadata.Pairs{{Name: store.TempURLKey, Value: s.TempURLKey}}}
		if err := a.UpdateAccount(a.path.Account, change); err != nil {
			return fmt.Errorf("setting the temp URL key: %w", err)
		}
	}
	for _, name := range s.Containers {
		if err := a.addContainer(name); err != nil {
			return fmt.Errorf("creating container %q: %w", name, err)
		}
	}
	if s.Files == nil {
		return nil
	}
	top, err := fs.ReadDir(s.Files, ".")
	if err != nil {
		return fmt.Errorf("reading the seed: %w", err)
	}
	for _, entry := range top {
		if !strings.HasPrefix(entry.Name(), ".") {
			if err := a.addFolder(ctx, s.Files, entry.Name()); err != nil {
				return err
			}
		}
	}
	return nil
}

type account struct {
	store.Handle
	path store.Path
}

func (a account) addContainer(name string) error {
	p := store.Path{Account: a.path.Account, Container: name}
	_, _, err := a.Container(p, store.Listing{})
	if errors.Is(err, store.ErrNoContainer) {
		_, err = a.PutContainer(p, store.ContainerChange{})
	}
	return err
}

func (a account) addFolder(ctx context.Context, files fs.FS, folder string) error {
	if !fs.ValidPath(folder) {
		return named(folder, store.ErrBadName)
	}
	info, err := fs.Stat(files, folder)
	if err == nil && !info.IsDir() {
		err = errors.New("it is not in a folder, so it has no container")
	}
	if err == nil {
		err = a.addContainer(folder)
	}
	if err != nil {
		return named(folder, err)
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(writers)
	walkErr := fs.WalkDir(files, folder, func(name string, entry fs.DirEntry, err error) error {
		switch {
		case !store.ValidText(name):
			return named(name, store.ErrBadName)
		case err != nil:
			return named(name, err)
		case !entry.IsDir():
			group.Go(func() error { return named(name, a.addFile(files, name)) })
		}
		return ctx.Err()
	})
	return cmp.Or(group.Wait(), walkErr)
}

func named(name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("seed file %q cannot be stored: %w", name, err)
}

func (a account) addFile(files fs.FS, name string) error {
	// Stat follows a symbolic link, and unlike Open does not wait on a pipe.
	info, err := fs.Stat(files, name)
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return errors.New("it is neither a regular file nor a link to one")
	}
	p := a.path.Within(name)
	if existing, _, err := a.Open(p, store.Reading{Link: true, Manifest: true}); err == nil {
		existing.Close()
		return nil
	}
	file, err := files.Open(name)
	if err != nil {
		return err
	}
	defer file.Close()
	if _, err = a.Put(p, store.Upload{Size: info.Size(), IfAbsent: true}, file); errors.Is(err, store.ErrExists) {
		return nil
	}
	return err
}
