package control

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"time"

	"github.com/objstore/objstore/internal/wire"
)

// effect is one fault, applied to one request.
type effect struct {
	ActiveFault
	next  http.Handler
	onHit func(*http.Request, error)
}

type lagKey struct{}

// ListingLag returns the age below which a fault hides objects from r's listing.
func ListingLag(r *http.Request) time.Duration {
	lag, _ := r.Context().Value(lagKey{}).(time.Duration)
	return lag
}

func (e *effect) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	tell := func(what string, n int64) { e.onHit(r, fmt.Errorf("injected fault %d "+what, e.ID, n)) }
	select {
	case <-time.After(time.Duration(e.Delay)):
	case <-r.Context().Done():
		tell("held the request for %d ms, and the client left first", time.Duration(e.Delay).Milliseconds())
		panic(http.ErrAbortHandler)
	}
	if e.Status != 0 {
		tell("answered %d", int64(e.Status))
		wire.Page(e.Status).Send(w)
		return
	}
	in := &damagedBody{ReadCloser: r.Body, damage: damage{cutAfter: e.CutRequestAfter, corruptAt: e.CorruptRequestAt}}
	out := &damagedResponse{ResponseWriter: w, in: in, damage: damage{cutAfter: e.CutResponseAfter, corruptAt: e.CorruptResponseAt}}
	in.tell, out.tell = func(what string, n int64) { tell(what+" of the request", n) }, func(what string, n int64) { tell(what+" of the response", n) }
	inner := r.WithContext(context.WithValue(r.Context(), lagKey{}, max(ListingLag(r), time.Duration(e.ListingLag))))
	inner.Body = in
	if !in.cutIfDue() {
		e.next.ServeHTTP(out, inner)
	}
	for _, d := range []*damage{&in.damage, &out.damage} {
		if d.isCut {
			d.tell("cut the connection after %d bytes", d.offset)
			panic(http.ErrAbortHandler)
		}
	}
}

var errCut = errors.New("an injected fault cut the connection")

// damage is what a fault does to one body, and how far that has got.
type damage struct {
	cutAfter, corruptAt *int64
	tell                func(what string, n int64)

	offset int64
	isCut  bool
}

func (d *damage) cutIfDue() bool {
	d.isCut = d.isCut || d.cutAfter != nil && d.offset >= *d.cutAfter
	return d.isCut
}

// room returns how many of n bytes may pass before the cut.
func (d *damage) room(n int) int {
	if d.cutAfter == nil {
		return n
	}
	return int(min(int64(n), *d.cutAfter-d.offset))
}

// pass counts n bytes, and returns the index among them of the one to corrupt, or -1.
func (d *damage) pass(n int) int {
	start := d.offset
	if d.offset += int64(n); d.corruptAt == nil || *d.corruptAt < start || *d.corruptAt >= d.offset {
		return -1
	}
	d.tell("corrupted byte %d", *d.corruptAt)
	return int(*d.corruptAt - start)
}

type damagedBody struct {
	io.ReadCloser
	damage
}

func (b *damagedBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p[:b.room(len(p))])
	if i := b.pass(n); i >= 0 {
		p[i] = ^p[i]
	}
	if b.cutIfDue() {
		err = errCut
	}
	return n, err
}

// damagedResponse sends nothing more once either body has been cut.
type damagedResponse struct {
	http.ResponseWriter
	damage
	in *damagedBody
}

func (w *damagedResponse) WriteHeader(status int) {
	if !w.in.isCut && !w.cutIfDue() {
		w.ResponseWriter.WriteHeader(status)
	}
}

func (w *damagedResponse) Write(p []byte) (int, error) {
	if w.in.isCut || w.cutIfDue() {
		return 0, errCut
	}
	sent := p[:w.room(len(p))]
	if i := w.pass(len(sent)); i >= 0 {
		sent = slices.Clone(sent) // The bytes are the handler's.
		sent[i] = ^sent[i]
	}
	n, err := w.ResponseWriter.Write(sent)
	if err == nil && w.cutIfDue() {
		err = errors.Join(errCut, http.NewResponseController(w.ResponseWriter).Flush())
	}
	return n, err
}

// FlushError serves http.ResponseController.
func (w *damagedResponse) FlushError() error {
	if w.in.isCut || w.isCut {
		return errCut
	}
	return http.NewResponseController(w.ResponseWriter).Flush()
}
