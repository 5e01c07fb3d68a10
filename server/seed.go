package server

import (
	"context"
	"errors"
	"fmt"

	"github.com/objstore/objstore/internal/api/swift"
	"github.com/objstore/objstore/internal/fixture/control"
	"github.com/objstore/objstore/internal/fixture/seed"
	"github.com/objstore/objstore/internal/store"
)

func (c Config) seed() seed.Seed {
	return seed.Seed{Files: c.Seed, Containers: c.Containers, TempURLKey: c.TempURLKey}
}

func (s *Server) checkSeed() error {
	if _, _, _, owns := s.users.Owner(); !owns && !s.cfg.seed().IsEmpty() {
		return errors.New("a seed, containers and a temp URL key go to the first owner's account, but no user is an owner")
	}
	return nil
}

// applySeed gives the store all that it is to start with, and overwrites no object.
func (s *Server) applySeed(ctx context.Context) error {
	_, _, own, _ := s.users.Owner()
	seeded := !s.cfg.seed().IsEmpty()
	for _, project := range s.users.Directory().Projects {
		// Where no request could create a user's account, an operator has done so.
		if !s.cluster.AccountAutocreate && (!s.cluster.AllowAccountManagement || seeded && project == own) {
			account, steward, _ := s.users.Steward(project.ID)
			if _, err := s.store.As(steward).PutAccount(account, store.AccountChange{}); err != nil {
				return fmt.Errorf("creating account %q: %w", account, err)
			}
		}
	}
	to := seed.Target{Store: s.store, Users: s.users, API: swift.NewAPI(s.store, "", control.ListingLag), Log: s.cfg.Logger}
	if err := s.cfg.Setup.Apply(ctx, to); err != nil || !seeded {
		return err
	}
	account, steward, _ := s.users.Steward(own.Account())
	return s.cfg.seed().Apply(ctx, s.store.As(steward), account)
}
