package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"time"
)

const (
	fillClients = 64
	// folders is the same at every size, and makes a listing with a delimiter one full page.
	folders = pageSize
)

func (b *bench) growthRows() []row {
	big, small := &crowd{bench: b, objects: b.objects}, &crowd{bench: b, objects: b.objects / 10}
	scaling := func(name, title string, u unit, work func(*crowd, context.Context, *stage) (trial, error)) row {
		on := func(c *crowd) setup {
			return func(ctx context.Context, s *stage) (trial, error) {
				if err := c.fill(ctx); err != nil {
					return nil, err
				}
				return work(c, ctx, s)
			}
		}
		return row{
			name: name, title: title + ", " + big.String(), unit: u,
			objstore: on(big), references: []reference{{small.String(), on(small)}}, ofReference: 0.5,
		}
	}
	var durable starter = b.startDurable
	peak := func(name, title string, work workload) row {
		title = fmt.Sprintf("Peak anonymous memory, %s %s", sizeName(b.hugeMiB), title)
		return row{name: name, title: title, unit: mebibytes, under: 64, once: true, objstore: durable.running(work)}
	}
	return []row{
		scaling("start", "Start to first stored object", milliseconds, (*crowd).startUps),
		scaling("get", "4 KiB GET of any object, 1 client", perSecond, (*crowd).gets),
		scaling("list", "JSON page of 1,000 from the middle", perSecond, (*crowd).objectPages),
		scaling("list-delimiter", "JSON page of 1,000 folders", perSecond, (*crowd).folderPages),
		// This adds objects, so it comes after the rows that count on them.
		scaling("put", "4 KiB durable PUT among the others, 1 client", perSecond, (*crowd).puts),
		peak("peak-put", "upload", b.hugeUpload(byPut)),
		peak("peak-form", "form upload", b.hugeUpload(byForm)),
		peak("peak-get", "download", b.hugeDownload),
		{name: "connections", title: "1,000 open connections, each repeating a GET", unit: failures, once: true, objstore: durable.running(b.openConnections)},
	}
}

// crowd is a data folder with many objects of 4 KiB in one container. It lasts for the whole run.
type crowd struct {
	*bench
	objects int
	filled  bool
}

func (c *crowd) String() string { return number(float64(c.objects)) + " objects" }

// name sorts as i does.
func (c *crowd) name(i int) string { return folderName(i/(c.objects/folders)) + counted(i) }

func folderName(i int) string { return fmt.Sprintf("folder-%04d/", i) }

func (c *crowd) start(ctx context.Context, s *stage) (*server, error) {
	return c.startObjstore(ctx, s, c.binary, "--data", filepath.Join(c.work, fmt.Sprint("data-", c.objects)))
}

// startIdle waits out the sweep that follows a start, which would slow both of a row's servers.
func (c *crowd) startIdle(ctx context.Context, s *stage) (*server, error) {
	srv, err := c.start(ctx, s)
	if err != nil {
		return nil, err
	}
	return srv, awaitIdle(ctx, srv.pid)
}

func (c *crowd) fill(ctx context.Context) (err error) {
	if c.filled {
		return nil
	}
	s, err := newStage(c.work)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.close()) }()
	srv, err := c.start(ctx, s)
	if err != nil {
		return err
	}
	p, began := newPayload(smallSize), time.Now()
	c.filled = true
	return times(ctx, fillClients, c.objects, func(ctx context.Context, i int) error {
		if (i+1)%(c.objects/10) == 0 {
			fmt.Fprintf(c.progress, "storing %s: %d%% after %s\n", c, (i+1)/(c.objects/100), time.Since(began).Round(time.Second))
		}
		return srv.put(ctx, c.name(i), p)
	})
}

func (c *crowd) startUps(ctx context.Context, s *stage) (trial, error) {
	return c.startUp(c.start)(ctx, s)
}

func (c *crowd) gets(ctx context.Context, s *stage) (trial, error) {
	srv, err := c.startIdle(ctx, s)
	p, random := newPayload(smallSize), rand.New(rand.NewPCG(1, 1))
	return func(ctx context.Context) (float64, error) {
		return rate(ctx, 1, c.duration, func(ctx context.Context) error {
			return srv.get(ctx, srv.url(c.name(random.IntN(c.objects))), p)
		})
	}, err
}

func (c *crowd) puts(ctx context.Context, s *stage) (trial, error) {
	const stride = 104_729 // a prime, to scatter the new names over the old
	scattered := func(i int) string { return fmt.Sprint(c.name(i*stride%c.objects), "-", i) }
	return starter(c.startIdle).running(c.smallUploads(byPut, 1, scattered))(ctx, s)
}

func (c *crowd) objectPages(ctx context.Context, s *stage) (trial, error) {
	p, first, want := newPayload(smallSize), (c.objects-pageSize)/2, make([]entry, pageSize)
	for i := range want {
		want[i] = entry{Name: c.name(first + i), Hash: p.etag, Bytes: p.size}
	}
	// Without its last digit, the first name sorts just before itself: first is a multiple of ten.
	marker := want[0].Name[:len(want[0].Name)-1]
	return c.listing(ctx, s, "&marker="+marker, want)
}

func (c *crowd) folderPages(ctx context.Context, s *stage) (trial, error) {
	want := make([]entry, folders)
	for i := range want {
		want[i] = entry{Subdir: folderName(i)}
	}
	return c.listing(ctx, s, "&delimiter=/&prefix=folder-", want)
}

func (c *crowd) listing(ctx context.Context, s *stage, query string, want []entry) (trial, error) {
	srv, err := c.startIdle(ctx, s)
	if err != nil {
		return nil, err
	}
	return c.pages(ctx, s, srv, query, want)
}
