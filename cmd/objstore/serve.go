package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"
)

type serveCmd struct {
	serverFlags `embed:""`
}

func (c *serveCmd) Run(ctx context.Context, command *kong.Context, env *environment) error {
	if err := c.ReadFile(command); err != nil {
		return err
	}
	if !c.Ephemeral && c.Data == "" {
		c.Data = "./objstore-data"
	}
	stopping, release := signal.NotifyContext(ctx, stopSignals()...)
	defer release()
	defer tuneRuntime(!c.Ephemeral)()
	server, err := c.start(stopping, env, "")
	if err != nil {
		return err
	}
	printExports(env.stdout, server.clientVariables(c.Keystone))
	select {
	case err = <-server.failed:
	case <-stopping.Done():
	}
	impatient, release := signal.NotifyContext(context.WithoutCancel(ctx), os.Interrupt, syscall.SIGTERM)
	defer release()
	server.log.Info("stopping once the requests under way are done; signal again to drop them")
	return errors.Join(err, server.stop(impatient))
}

// stopSignals includes a closed terminal, which would otherwise leave an
// ephemeral server's folder behind, unless nohup has said to ignore it.
func stopSignals() []os.Signal {
	if signal.Ignored(syscall.SIGHUP) {
		return []os.Signal{os.Interrupt, syscall.SIGTERM}
	}
	return []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP}
}
