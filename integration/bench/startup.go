package main

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/objstore/objstore/server/servertest"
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

// fixtureStarts gives the mean time of servertest.New, without its clean-up.
func fixtureStarts(context.Context, *stage) (trial, error) {
	testing.Init()
	return func(context.Context) (float64, error) {
		failed := true
		timed := testing.Benchmark(func(b *testing.B) {
			b.Helper()
			for b.Loop() {
				test := &shortTest{TB: b}
				servertest.New(test)
				b.StopTimer()
				test.end()
				b.StartTimer()
			}
			failed = b.Failed()
		})
		if failed {
			return 0, errors.New("servertest.New failed; its own tests will say why")
		}
		return inMilliseconds(timed.T) / float64(timed.N), nil
	}, nil
}

// shortTest is a test that ends within a benchmark's loop, so that servers do not pile up.
type shortTest struct {
	testing.TB
	cleanups []func()
}

func (t *shortTest) Cleanup(cleanup func()) { t.cleanups = append(t.cleanups, cleanup) }

func (t *shortTest) end() {
	for _, cleanup := range slices.Backward(t.cleanups) {
		cleanup()
	}
}
