package main

import (
	"context"
	"errors"
	"log/slog"

	"github.com/alecthomas/kong"

	"github.com/objstore/objstore/internal/fixture/setup"
	"github.com/objstore/objstore/server"
)

// serverFlags are the flags that serve, exec and fixture share.
type serverFlags struct {
	setup.Flags `embed:""`
}

func (f *serverFlags) config(ctx context.Context, log *slog.Logger) (server.Config, error) {
	cfg := server.Config{DataDir: f.Data, Ephemeral: f.Ephemeral, Control: f.Ephemeral, Journal: true, Logger: log}
	if f.Control != nil {
		cfg.Control, cfg.Journal = *f.Control, *f.Control
	}
	switch {
	case f.Ephemeral && f.Data != "":
		return cfg, errors.New("--data and --ephemeral exclude each other; give one")
	case (f.TLSCert == "") != (f.TLSKey == ""):
		return cfg, errors.New("--tls-cert and --tls-key go together; give both, or --tls alone for a self-signed certificate")
	}
	err := f.Apply(ctx, &cfg)
	return cfg, err
}

// throwaway makes the server of exec or fixture ephemeral, unless --data is on the
// command line. A variable or a file meant for serve must not let tests loose on its data.
func (f *serverFlags) throwaway(command *kong.Context) error {
	err := f.ReadFile(command, "data")
	f.Ephemeral = f.Ephemeral || f.Data == ""
	return err
}
