package server

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/store/tempfolder"
	"github.com/objstore/objstore/metadata"
)

// data is a server's store, and its folder.
type data struct {
	store *store.Store
	temp  *tempfolder.Folder // nil unless the server is ephemeral
}

func (s *Server) openStore() (err error) {
	dir := s.cfg.DataDir
	if s.cfg.Ephemeral {
		if s.temp, err = tempfolder.New(os.TempDir()); err != nil {
			return fmt.Errorf("making a temporary data folder: %w", err)
		}
		dir = s.temp.Path
	}
	s.store, err = store.Open(dir, store.Options{Cluster: s.cluster, Ephemeral: s.cfg.Ephemeral, Now: s.clock.Now, Logger: s.cfg.Logger})
	switch {
	case errors.Is(err, metadata.ErrLocked):
		return fmt.Errorf("data folder %s is %w; stop that, or use another folder", dir, err)
	case err != nil:
		return fmt.Errorf("opening data folder %s: %w", dir, err)
	}
	return nil
}

// seed gives the store what it is to start with. Only a server that can be reset remembers that.
func (s *Server) seed(ctx context.Context) error {
	if !s.cfg.Control {
		return s.applySeed(ctx)
	}
	return s.store.Seed(ctx, s.applySeed)
}

// resetData leaves the store with just the seed. No request may commit meanwhile.
func (s *Server) resetData(ctx context.Context) error { return s.store.ResetTo(ctx, s.applySeed) }

func (s *Server) closeStore() (err error) {
	if s.store != nil {
		err = s.store.Close()
	}
	if s.temp != nil {
		err = errors.Join(err, s.temp.Remove())
	}
	return err
}
