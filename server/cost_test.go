package server_test

import (
	"context"
	"errors"
	"io/fs"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/objstore/objstore/server"
	"github.com/objstore/objstore/server/servertest"
)

func TestADeleteMarkersNameIsLimited(t *testing.T) {
	t.Parallel()
	c := start(t)
	c.do("POST ~/c", "X-Versions-Enabled: true").is(204)
	c.do("DELETE ~/c/" + strings.Repeat("n", 8000)).is(400).says("Object name length of 8018 longer than 1024")
	c.do("GET ~/c?versions").says("[]")
	c.do("DELETE ~/c/" + strings.Repeat("n", 1006)).is(404)
}

func TestACopyEndsWithItsClient(t *testing.T) {
	t.Parallel()
	c := start(t)
	c.put("c/part", strings.Repeat("x", 4<<20))
	c.put("c/huge?multipart-manifest=put", "["+strings.Repeat(`{"path":"c/part"},`, 999)+`{"path":"c/part"}]`)
	c.open("COPY ~/c/huge", "Destination: c/copy").Close()
	for {
		if i := slices.IndexFunc(c.Requests(), func(r servertest.Request) bool { return r.Method == "COPY" }); i >= 0 {
			if r := c.Requests()[i]; r.Status != 499 {
				t.Errorf("the copy ended with %+v", r)
			}
			break
		}
	}
	c.do("HEAD ~/c/copy").is(404)

	halfClosed := c.open("COPY ~/c/huge", "Destination: c/copy", "Range: bytes=0-9")
	if err := halfClosed.CloseWrite(); err != nil {
		t.Fatal(err)
	}
	c.read(halfClosed, "COPY").is(201)
}

func TestALongSeedingCanBeStopped(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	files := stoppingFS{fstest.MapFS{"c/o": {Data: []byte("text")}}, cancel}
	if s, err := server.NewContext(ctx, server.Config{Ephemeral: true, Seed: files}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v and %v", s, err)
	}
}

// stoppingFS calls stop when its file is opened.
type stoppingFS struct {
	fstest.MapFS
	stop func()
}

func (s stoppingFS) Open(name string) (fs.File, error) {
	if name == "c/o" {
		s.stop()
	}
	return s.MapFS.Open(name)
}
