package main

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"os/signal"
	"time"

	"github.com/alecthomas/kong"

	"github.com/objstore/objstore/internal/wire"
)

type fixtureCmd struct {
	serverFlags `embed:""`
}

// ready is the one line that a fixture prints.
type ready struct {
	URL string `json:"url"`
	// Env has the variables that exec would set.
	Env          map[string]string `json:"env"`
	ControlToken string            `json:"control_token"`
}

// Run serves until stdin closes, which it does however the parent ends.
func (c *fixtureCmd) Run(ctx context.Context, command *kong.Context, env *environment) error {
	if err := c.throwaway(command); err != nil {
		return err
	}
	stopping, release := signal.NotifyContext(ctx, stopSignals()...)
	defer release()
	orphaned := make(chan struct{})
	go func() {
		_, _ = io.Copy(io.Discard, env.stdin) // An error is an end too.
		close(orphaned)
		// A start that is merely quick still prints its line, and a long seeding stops.
		time.AfterFunc(time.Second, release)
	}()
	defer tuneRuntime(!c.Ephemeral)()

	line := ready{Env: map[string]string{}, ControlToken: wire.NewToken()}
	server, err := c.start(stopping, env, line.ControlToken)
	if stopping.Err() != nil && err != nil {
		return nil // It was asked to stop.
	} else if err != nil {
		return err
	}
	line.URL = server.url
	for _, v := range server.clientVariables(c.Keystone) {
		line.Env[v.name] = v.value
	}
	if json.NewEncoder(env.stdout).Encode(line) == nil { // If that fails, the parent is gone.
		select {
		case err = <-server.failed:
		case <-stopping.Done():
		case <-orphaned:
		}
	}
	return errors.Join(err, server.abandon(ctx))
}
