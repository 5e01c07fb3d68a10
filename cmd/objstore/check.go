package main

import (
	"errors"
	"fmt"

	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/metadata"
)

type checkCmd struct {
	Data string `env:"OBJSTORE_DATA" default:"./objstore-data" placeholder:"DIR" help:"Data folder (default ${default})."`
}

func (c *checkCmd) Run(env *environment) error {
	result, err := store.Check(c.Data, func(fault error) { fmt.Fprintln(env.stdout, "damaged:", fault) })
	if errors.Is(err, metadata.ErrLocked) {
		return fmt.Errorf("data folder %s is %w; stop the server first", c.Data, err)
	} else if err != nil {
		return err
	}
	for _, id := range result.Orphans {
		fmt.Fprintf(env.stdout, "orphan: blob %s belongs to no object, and goes at the next start\n", id)
	}
	fmt.Fprintf(env.stdout, "objects: %d, bytes: %d, faults: %d, orphans: %d\n", result.Objects, result.Bytes, result.Faults, len(result.Orphans))
	if result.Faults > 0 {
		return fmt.Errorf("%s is damaged", c.Data)
	}
	return nil
}
