package main

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"
	"time"
)

// spread has several clients call work with 0, 1, 2, … while more says so. The first error stops them all.
func spread(ctx context.Context, clients int, more func(i int) bool, work func(ctx context.Context, i int) error) (done int, err error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	var next, finished atomic.Int64
	var running sync.WaitGroup
	for range clients {
		running.Go(func() {
			for i := int(next.Add(1) - 1); ctx.Err() == nil && more(i); i = int(next.Add(1) - 1) {
				if err := work(ctx, i); err != nil {
					cancel(err)
					return
				}
				finished.Add(1)
			}
		})
	}
	running.Wait()
	return int(finished.Load()), context.Cause(ctx)
}

// times calls work with each number below n.
func times(ctx context.Context, clients, n int, work func(ctx context.Context, i int) error) error {
	_, err := spread(ctx, clients, func(i int) bool { return i < n }, work)
	return err
}

// rate returns how many times a second the clients get through work.
func rate(ctx context.Context, clients int, d time.Duration, work func(context.Context) error) (float64, error) {
	start := time.Now()
	done, err := spread(ctx, clients, func(int) bool { return time.Since(start) < d }, func(ctx context.Context, _ int) error { return work(ctx) })
	return float64(done) / time.Since(start).Seconds(), err
}

// throughput repeats a transfer of p for a turn, and gives MiB/s. Each is followed by undo, if set, off the clock.
func (b *bench) throughput(p payload, transfer, undo func(context.Context) error) trial {
	return func(ctx context.Context) (float64, error) {
		var busy time.Duration
		var moved int64
		for end := time.Now().Add(b.duration); time.Now().Before(end); moved += p.size {
			start := time.Now()
			err := cmp.Or(transfer(ctx), ctx.Err())
			if busy += time.Since(start); err == nil && undo != nil {
				err = undo(ctx)
			}
			if err != nil {
				return 0, err
			}
		}
		return float64(moved) / mib / busy.Seconds(), nil
	}
}

func inMilliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }
