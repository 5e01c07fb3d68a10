package main

import (
	"bufio"
	"context"
	"fmt"
	"net"
	"net/http"
	"sync/atomic"
	"time"
)

func (b *bench) hugeUpload(method uploadMethod) workload {
	return func(_ context.Context, _ *stage, srv *server) (trial, error) {
		p := newPayload(b.hugeMiB * mib)
		upload, err := method(srv.client, p)
		return func(ctx context.Context) (float64, error) {
			peak, err := peakMiB(srv.pid, func() error { return upload(ctx, "huge") })
			if err != nil {
				return 0, err
			}
			return peak, srv.get(ctx, srv.url("huge"), p)
		}, err
	}
}

func (b *bench) hugeDownload(ctx context.Context, _ *stage, srv *server) (trial, error) {
	p := newPayload(b.hugeMiB * mib)
	return func(ctx context.Context) (float64, error) {
		return peakMiB(srv.pid, func() error { return srv.get(ctx, srv.url("huge"), p) })
	}, srv.put(ctx, "huge", p)
}

// openConnections counts the connections that fail. All are open before the
// first request, and each must be answered: wrk would not notice one that starves.
func (b *bench) openConnections(ctx context.Context, s *stage, srv *server) (trial, error) {
	const connections = 1000
	p := newPayload(smallSize)
	return func(ctx context.Context) (float64, error) {
		request, err := http.NewRequestWithContext(ctx, http.MethodGet, srv.url("object"), nil)
		if err != nil {
			return 0, err
		}
		request.Header.Set("X-Auth-Token", srv.token)
		conns := make([]net.Conn, connections)
		for i := range conns {
			if conns[i], err = net.DialTimeout("tcp", request.URL.Host, 10*time.Second); err != nil {
				return 0, fmt.Errorf("connection %d: %w", i+1, err)
			}
			s.onClose(conns[i].Close)
		}
		var failed atomic.Int64
		end := time.Now().Add(b.duration)
		err = times(ctx, connections, connections, func(ctx context.Context, i int) error {
			if err := getUntil(end, conns[i], request.Clone(ctx), p); err != nil && failed.Add(1) == 1 {
				fmt.Fprintln(b.progress, "the first connection to fail:", err)
			}
			return nil
		})
		return float64(failed.Load()), err
	}, srv.put(ctx, "object", p)
}

// getUntil repeats a request on one connection, and makes it at least once.
func getUntil(end time.Time, conn net.Conn, request *http.Request, want payload) error {
	if err := conn.SetDeadline(end.Add(30 * time.Second)); err != nil {
		return err
	}
	answers, expected := bufio.NewReader(conn), call{want: []int{http.StatusOK}, consume: want.check}
	for {
		if err := request.Write(conn); err != nil {
			return err
		}
		answer, err := http.ReadResponse(answers, request)
		if err != nil {
			return err
		}
		err = expected.check(answer)
		if answer.Body.Close(); err != nil || time.Now().After(end) {
			return err
		}
	}
}
