package main

import (
	"context"
	"fmt"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/objstore/objstore/tempurl"
)

const (
	manyClients = 16
	pageSize    = 1000
)

func (b *bench) speedRows() []row {
	var durable, ephemeral, swift starter = b.startDurable, b.startEphemeral, b.startSwift
	// versus has an objstore and Swift do the same work.
	versus := func(objstore starter, work workload, r row) row {
		r.objstore, r.swift = objstore.running(work), swift.running(work)
		return r
	}
	bare := []reference{{"bare net/http", b.bareGets}}
	put1, put16, form16 := b.smallUploads(byPut, 1, counted), b.smallUploads(byPut, manyClients, counted), b.smallUploads(byForm, manyClients, counted)
	return []row{
		{name: "start", title: "Start to first stored object", unit: milliseconds, timesSwift: 100, objstore: b.startUp(durable), swift: b.startUp(swift)},
		{name: "servertest", title: "`servertest.New`", unit: milliseconds, under: 5, objstore: inGoTests(fixtureStart)},
		wholeTestRow(3, 0.55),
		wholeTestRow(500, 0.7),
		{
			name: "reset", title: "Reset after a small change, 10,000 seeded files", unit: milliseconds,
			objstore: starter(b.startSeeded).running(resets(stopwatch())), references: []reference{{"the start", b.startUp(b.startSeeded)}}, ofReference: 6,
		},
		{name: "reset-syncs", title: "The same of a durable store", unit: syncs, under: 10, objstore: starter(b.startTraced).running(resets(syncsSoFar))},
		versus(durable, idleMemory, row{name: "memory", title: "Memory when idle", unit: mebibytes, under: 20}),
		versus(durable, b.tokenGets, row{name: "get-token", title: "4 KiB GET by token, 16 clients", unit: perSecond, timesSwift: 40, references: bare, ofReference: 0.75}),
		versus(durable, b.linkGets, row{name: "get-tempurl", title: "4 KiB GET by temp URL, 16 clients", unit: perSecond, timesSwift: 40, references: bare, ofReference: 0.7}),
		asPlain("start-keystone", "Start with `--auth keystone`", milliseconds, b.startUp(b.startKeystone), b.startUp(durable)),
		asPlain("start-like", "Start with `--like`", milliseconds, b.startUp(b.startLike), b.startUp(durable)),
		asPlain("get-keystone", "4 KiB GET with `--auth keystone`", perSecond, starter(b.startKeystone).running(b.tokenGets), durable.running(b.tokenGets)),
		asPlain("get-like", "4 KiB GET with `--like`", perSecond, starter(b.startLike).running(b.tokenGets), durable.running(b.tokenGets)),
		versus(durable, put1, row{name: "put-1", title: "4 KiB durable PUT, 1 client", unit: perSecond, timesSwift: 5}),
		versus(durable, put16, row{name: "put-16", title: "4 KiB durable PUT, 16 clients", unit: perSecond, timesSwift: 10}),
		versus(durable, form16, row{name: "form-16", title: "4 KiB durable form upload, 16 clients", unit: perSecond, timesSwift: 10}),
		versus(ephemeral, put16, row{name: "put-ephemeral", title: "4 KiB ephemeral PUT, 16 clients", unit: perSecond, timesSwift: 25}),
		versus(ephemeral, form16, row{name: "form-ephemeral", title: "4 KiB ephemeral form upload, 16 clients", unit: perSecond, timesSwift: 25}),
		versus(durable, b.listings, row{name: "list", title: "JSON listing of 1,000, 1 client", unit: perSecond, timesSwift: 20}),
		versus(durable, b.largeGets, row{
			name: "get-large", title: sizeName(b.largeMiB) + " GET", unit: mibPerSecond, timesSwift: 5,
			references: []reference{{"nginx", b.nginxGets}}, ofReference: 0.9,
		}),
		versus(durable, b.largePuts, row{
			name: "put-large", title: sizeName(b.largeMiB) + " durable PUT", unit: mibPerSecond,
			references: []reference{{"MD5", b.hashing}, {"write + fsync", b.syncedWrites}}, ofReference: 0.9,
		}),
	}
}

// asPlain holds a server with a flag against one without. The target leaves room for noise.
func asPlain(name, title string, u unit, with, without setup) row {
	return row{name: name, title: title, unit: u, objstore: with, references: []reference{{"plain objstore", without}}, ofReference: 0.9}
}

func sizeName(sizeMiB int64) string {
	if sizeMiB%1024 == 0 {
		return fmt.Sprintf("%d GiB", sizeMiB/1024)
	}
	return fmt.Sprintf("%d MiB", sizeMiB)
}

// idleMemory is taken a second after the server has stored an object.
func idleMemory(ctx context.Context, _ *stage, srv *server) (trial, error) {
	return func(ctx context.Context) (float64, error) {
		if err := pause(ctx, time.Second); err != nil {
			return 0, err
		}
		return srv.memory()
	}, srv.put(ctx, "object", newPayload(smallSize))
}

func (b *bench) tokenGets(ctx context.Context, s *stage, srv *server) (trial, error) {
	return b.smallGets(ctx, s, srv, wrkJob{url: srv.url("object"), token: srv.token})
}

func (b *bench) linkGets(ctx context.Context, s *stage, srv *server) (trial, error) {
	link, err := tempurl.Link{Method: http.MethodGet, Path: containerPath + "/object", Expires: time.Now().Add(24 * time.Hour)}.Sign(tempURLKey)
	if err != nil {
		return nil, err
	}
	return b.smallGets(ctx, s, srv, wrkJob{url: srv.origin + link})
}

func (b *bench) smallGets(ctx context.Context, s *stage, srv *server, job wrkJob) (trial, error) {
	p := newPayload(smallSize)
	if err := srv.put(ctx, "object", p); err != nil {
		return nil, err
	}
	job.clients, job.want = manyClients, p.bytes()
	return b.wrkTrial(ctx, s, job)
}

func counted(i int) string { return fmt.Sprintf("object-%07d", i) }

// smallUploads stores each object under a new name, and reads a sample back after each turn.
func (b *bench) smallUploads(method uploadMethod, clients int, name func(int) string) workload {
	return func(ctx context.Context, _ *stage, srv *server) (trial, error) {
		p := newPayload(smallSize)
		upload, err := method(srv.client, p)
		if err != nil {
			return nil, err
		}
		var stored atomic.Int64
		next := func(ctx context.Context) error { return upload(ctx, name(int(stored.Add(1)-1))) }
		if _, err := rate(ctx, clients, time.Second/2, next); err != nil { // This warms the server up.
			return nil, err
		}
		return func(ctx context.Context) (float64, error) {
			const samples = 20
			first := int(stored.Load())
			figure, err := rate(ctx, clients, b.duration, next)
			if err != nil {
				return 0, err
			}
			added := int(stored.Load()) - first
			return figure, times(ctx, 1, samples, func(ctx context.Context, i int) error {
				return srv.get(ctx, srv.url(name(first+i*added/samples)), p)
			})
		}, nil
	}
}

func (b *bench) listings(ctx context.Context, s *stage, srv *server) (trial, error) {
	p, want := newPayload(smallSize), make([]entry, pageSize)
	err := times(ctx, 4, pageSize, func(ctx context.Context, i int) error {
		want[i] = entry{Name: counted(i), Hash: p.etag, Bytes: p.size}
		return srv.put(ctx, counted(i), p)
	})
	if err != nil {
		return nil, err
	}
	return b.pages(ctx, s, srv, "", want)
}

// pages repeats a JSON listing, with query added to its parameters.
func (b *bench) pages(ctx context.Context, s *stage, srv *server, query string, want []entry) (trial, error) {
	url := fmt.Sprintf("%s%s?format=json&limit=%d%s", srv.origin, containerPath, pageSize, query)
	text, err := srv.page(ctx, url, want)
	if err != nil {
		return nil, err
	}
	return b.wrkTrial(ctx, s, wrkJob{url: url, token: srv.token, clients: 1, want: text})
}

func (b *bench) largeGets(ctx context.Context, _ *stage, srv *server) (trial, error) {
	p := newPayload(b.largeMiB * mib)
	return b.downloads(srv.client, srv.url("large"), p), srv.put(ctx, "large", p)
}

func (b *bench) downloads(c *client, url string, p payload) trial {
	return b.throughput(p, func(ctx context.Context) error { return c.get(ctx, url, p) }, nil)
}

func (b *bench) largePuts(_ context.Context, s *stage, srv *server) (trial, error) {
	p, err := newPayload(b.largeMiB * mib).saved(s.dir)
	put := func(ctx context.Context) error { return srv.put(ctx, "large", p) }
	return b.throughput(p, put, func(ctx context.Context) error { return srv.delete(ctx, "large") }), err
}
