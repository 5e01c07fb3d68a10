package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/metadata"
)

type checkCmd struct {
	Data   string `env:"OBJSTORE_DATA" default:"./objstore-data" placeholder:"DIR" help:"Data folder (default ${default})."`
	Repair bool   `help:"Mend and compact the folder. Sound objects are kept, and bytes with no place are set aside in it."`
}

func (c *checkCmd) Run(ctx context.Context, env *environment) (err error) {
	if c.Repair {
		err = c.repair(ctx, env)
	} else {
		err = c.check(env)
	}
	if errors.Is(err, metadata.ErrLocked) {
		return fmt.Errorf("data folder %s is %w; stop the server first", c.Data, err)
	}
	return err
}

func (c *checkCmd) repair(ctx context.Context, env *environment) error {
	result, err := store.Repair(ctx, c.Data, func(note string) { fmt.Fprintln(env.stdout, note) })
	if err != nil {
		return err
	}
	if result.Folder != "" {
		fmt.Fprintf(env.stdout, "the old metadata, this report and the blobs that have no place are in %s\n", result.Folder)
	}
	fmt.Fprintf(env.stdout, "objects: %d, bytes: %d, blobs set aside: %d\n", result.Objects, result.Bytes, result.SetAside)
	return nil
}

func (c *checkCmd) check(env *environment) error {
	result, err := store.Check(c.Data, func(fault error) { fmt.Fprintln(env.stdout, "damaged:", fault) })
	if err != nil {
		return err
	}
	fate := "goes at the next start"
	if result.Faults > 0 {
		fate = "a repair would set it aside"
	}
	for _, id := range result.Orphans {
		fmt.Fprintf(env.stdout, "orphan: blob %s belongs to no object, and %s\n", id, fate)
	}
	fmt.Fprintf(env.stdout, "objects: %d, bytes: %d, faults: %d, orphans: %d\n", result.Objects, result.Bytes, result.Faults, len(result.Orphans))
	if result.Faults > 0 {
		return fmt.Errorf("%s is damaged; objstore check --repair mends it", c.Data)
	}
	return nil
}
