package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"time"
)

const seedFiles = 10_000

// seedFolder writes a seed for the container that every row uses, once in a run.
func (b *bench) seedFolder() (string, error) {
	seed := filepath.Join(b.work, "seed")
	container := filepath.Join(seed, filepath.Base(containerPath))
	if _, err := os.Stat(container); err == nil {
		return seed, nil
	}
	err := os.MkdirAll(container, 0o700)
	for i, text := 0, newPayload(smallSize).bytes(); i < seedFiles && err == nil; i++ {
		err = os.WriteFile(filepath.Join(container, counted(i)), text, 0o600)
	}
	return seed, err
}

func (b *bench) startSeeded(ctx context.Context, s *stage) (*server, error) {
	seed, err := b.seedFolder()
	if err != nil {
		return nil, err
	}
	return b.startObjstore(ctx, s, b.binary, "--ephemeral", "--control", "--seed", seed)
}

// startTraced starts a seeded, durable server under strace, which writes a line for each sync.
func (b *bench) startTraced(ctx context.Context, s *stage) (*server, error) {
	seed, err := b.seedFolder()
	if err != nil {
		return nil, err
	}
	return b.startObjstore(ctx, s, "strace", "-D", "-f", "--seccomp-bpf", "-o", filepath.Join(s.dir, "syncs"), "-e", "signal=none", "-e", "trace=/sync",
		b.binary, "--data", filepath.Join(s.dir, "data"), "--control", "--seed", seed)
}

// resets gives what a reset adds to a meter, after one seeded object was replaced.
func resets(meter func(*stage) (float64, error)) workload {
	return func(_ context.Context, s *stage, srv *server) (trial, error) {
		admin := newClient(s)
		admin.origin = srv.origin
		return func(ctx context.Context) (float64, error) {
			if err := errors.Join(srv.put(ctx, counted(0), newPayload(1)), admin.login(ctx, "admin:admin", "admin")); err != nil {
				return 0, err
			}
			before, beforeErr := meter(s)
			_, err := admin.do(ctx, call{method: http.MethodPost, url: srv.origin + "/_objstore/reset", want: []int{http.StatusNoContent}})
			after, afterErr := meter(s)
			if err := errors.Join(err, beforeErr, afterErr); err != nil {
				return 0, err
			}
			if err := srv.get(ctx, srv.url(counted(0)), newPayload(smallSize)); err != nil {
				return 0, fmt.Errorf("after the reset: %w", err)
			}
			return after - before, nil
		}, nil
	}
}

func stopwatch() func(*stage) (float64, error) {
	began := time.Now()
	return func(*stage) (float64, error) { return inMilliseconds(time.Since(began)), nil }
}

func syncsSoFar(s *stage) (float64, error) {
	trace, err := os.ReadFile(filepath.Join(s.dir, "syncs"))
	return float64(bytes.Count(trace, []byte("("))), err // A call that is resumed on a later line has no second bracket.
}
