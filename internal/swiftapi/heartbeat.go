package swiftapi

import (
	"io"
	"net/http"
	"sync"
	"time"
)

// beatPeriod is how long a client may go without a byte while long work runs.
const beatPeriod = 10 * time.Second

// beat describes a response whose status goes out before its work is done.
type beat struct {
	status    int
	mediaType string
	// eager sends the first space at once, not after the first period.
	eager bool
	// separator goes between the spaces, if there were any, and the report.
	separator string
}

// heartbeat returns a reply that runs work as it is sent. Its body is a space
// for each period that passes, and then the report.
func (c *call) heartbeat(b beat, work func() *report) *reply {
	return &reply{status: b.status, contentType: b.mediaType, length: -1, write: func(w io.Writer) error {
		p := pulse{w: w, next: " "}
		if isXML(b.mediaType) && !b.eager {
			p.next = xmlDeclaration // Nothing may stand before it.
		}
		if b.eager {
			p.beat()
		}
		outcome := p.during(work)
		if outcome.reason != nil {
			c.api.OnFailure(c.request, outcome.reason)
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

// beat ignores errors: if the client is gone, writing the report fails too.
func (p *pulse) beat() {
	_, _ = io.WriteString(p.w, p.next)
	if w, ok := p.w.(http.ResponseWriter); ok {
		_ = http.NewResponseController(w).Flush()
	}
	p.next, p.started = " ", true
}

func (p *pulse) during(work func() *report) *report {
	done, tick := make(chan struct{}), time.NewTicker(beatPeriod)
	var beating sync.WaitGroup
	defer beating.Wait()
	defer close(done)
	beating.Go(func() {
		for {
			select {
			case <-tick.C:
				p.beat()
			case <-done:
				return
			}
		}
	})
	return work()
}
