package server

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/metadata"
)

// data is a server's store, and its folder.
type data struct {
	store   *store.Store
	tempDir string // removed at Close
}

func (s *Server) openStore() (err error) {
	dir := s.cfg.DataDir
	if s.cfg.Ephemeral {
		if s.tempDir, err = os.MkdirTemp("", "objstore-"); err != nil {
			return fmt.Errorf("making a temporary data folder: %w", err)
		}
		dir = s.tempDir
	}
	s.store, err = store.Open(dir, store.Options{Cluster: s.cluster, NoSync: s.cfg.Ephemeral, Now: s.clock.Now, Logger: s.cfg.Logger})
	switch {
	case errors.Is(err, metadata.ErrLocked):
		return fmt.Errorf("data folder %s is %w; stop that, or use another folder", dir, err)
	case err != nil:
		return fmt.Errorf("opening data folder %s: %w", dir, err)
	}
	return nil
}

// seed gives the store what it is to start with.
func (s *Server) seed(ctx context.Context) error { return s.applySeed(ctx) }

// resetData puts the store back as it started.
func (s *Server) resetData(ctx context.Context) error {
	if err := s.store.Reset(ctx); err != nil {
		return err
	}
	return s.applySeed(ctx)
}

// health returns why the store cannot be relied on, or nil.
func (s *Server) health() error { return nil }

func (s *Server) closeStore() (err error) {
	if s.store != nil {
		err = s.store.Close()
	}
	if s.tempDir != "" {
		err = errors.Join(err, os.RemoveAll(s.tempDir))
	}
	return err
}
