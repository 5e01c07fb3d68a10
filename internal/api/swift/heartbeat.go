package swift

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"sync"
	"time"

	"github.com/objstore/objstore/internal/wire"
)

// beatPeriod is how long a client may go without a byte while long work runs.
const beatPeriod = 10 * time.Second

// beat describes a response whose status goes out before its work is done.
type beat struct {
	status    int
	mediaType string
	// period, if set, takes the place of beatPeriod.
	period time.Duration
	// eager sends the first space at once, not after the first period.
	eager bool
	// separator goes between the spaces, if there were any, and the report.
	separator string
}

// heartbeat returns a reply that runs work as it is sent. Its body is a space
// for each period that passes, and then the report. The work's context ends once
// a space cannot be sent. The request's would also end for a client that has
// only closed its own side, and still waits.
func (c *call) heartbeat(b beat, work func(context.Context) *report) *reply {
	return &reply{status: b.status, contentType: b.mediaType, length: -1, write: func(w io.Writer) error {
		p := pulse{w: w, next: " "}
		if isXML(b.mediaType) && !b.eager {
			p.next = xmlDeclaration // Nothing may stand before it.
		}
		if b.eager {
			_ = p.beat() // The next one fails too.
		}
		outcome := p.during(cmp.Or(b.period, beatPeriod), work)
		if outcome.reason != nil {
			wire.Explain(c.request, outcome.reason)
		}
		body := outcome.encode(b.mediaType)
		if p.started {
			body = append([]byte(b.separator), body...)
		}
		_, err := w.Write(body)
		return err
	}}
}

type pulse struct {
	w       io.Writer
	next    string
	started bool
}

func (p *pulse) beat() error {
	_, err := io.WriteString(p.w, p.next)
	p.next, p.started = " ", true
	if w, ok := p.w.(http.ResponseWriter); ok && err == nil {
		if err := http.NewResponseController(w).Flush(); !errors.Is(err, http.ErrNotSupported) {
			return err
		}
	}
	return err
}

func (p *pulse) during(period time.Duration, work func(context.Context) *report) *report {
	ctx, stop := context.WithCancelCause(context.Background())
	tick := time.NewTicker(period)
	var beating sync.WaitGroup
	defer beating.Wait()
	defer stop(nil)
	beating.Go(func() {
		for {
			select {
			case <-tick.C:
				if err := p.beat(); err != nil {
					stop(err)
				}
			case <-ctx.Done():
				return
			}
		}
	})
	return work(ctx)
}
