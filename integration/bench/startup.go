package main

import (
	"context"
	"errors"
	"time"
)

// startUp times a server from its launch, through login, to its first stored
// object. A turn is the median of up to ten starts.
func (b *bench) startUp(start starter) setup {
	return func(_ context.Context, s *stage) (trial, error) {
		p := newPayload(smallSize)
		return func(ctx context.Context) (float64, error) {
			var starts figures
			for end := time.Now().Add(b.duration); len(starts) < 10 && time.Now().Before(end); {
				took, err := startOnce(ctx, s.dir, start, p)
				if err != nil {
					return 0, err
				}
				starts = append(starts, inMilliseconds(took))
			}
			return starts.median(), nil
		}, nil
	}
}

func startOnce(ctx context.Context, dir string, start starter, p payload) (took time.Duration, err error) {
	s, err := newStage(dir)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, s.close()) }()
	began := time.Now()
	srv, err := start(ctx, s)
	if err != nil {
		return 0, err
	}
	err = srv.put(ctx, "first", p)
	return time.Since(began), err
}
