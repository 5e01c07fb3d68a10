package transport

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
)

// requests is the stream that net/http reads in place of a client's. Ordinary
// heads and all bodies pass through unchanged. Any other head is parsed here
// and set aside, and its stand-in takes its place.
//
// A read that fails loses nothing, so it can be tried again: net/http stops its
// own reads with a deadline. No read returns bytes of two requests.
type requests struct {
	src     *bufio.Reader
	maxHead int

	// Read returns ready, then the next pass bytes of src, and then takes a step.
	ready []byte
	pass  int64
	step  func(*requests) error

	// held is the head or the line that is being gathered. Its last line starts at lineStart.
	held      []byte
	lineStart int

	// last is set once no more requests will be read, and midHead while a part of a head is held.
	last, midHead atomic.Bool

	// aside has the heads whose stand-ins have not reached the handler, in order.
	// net/http may read ahead on another goroutine while the handler runs.
	mu    sync.Mutex
	aside []*head
}

func newRequests(src io.Reader, maxHead int) *requests {
	return &requests{src: bufio.NewReader(src), maxHead: maxHead, step: (*requests).head}
}

func (r *requests) Read(p []byte) (int, error) {
	for len(r.ready) == 0 && r.pass == 0 {
		if err := r.step(r); err != nil {
			return 0, err
		}
	}
	if len(r.ready) > 0 {
		n := copy(p, r.ready)
		r.ready = r.ready[n:]
		return n, nil
	}
	n, err := r.src.Read(p[:min(int64(len(p)), r.pass)])
	r.pass -= int64(n)
	return n, err
}

// gather waits for bytes, and moves them to held up to the end of a line. If that has come, it returns the line.
func (r *requests) gather() (line []byte, err error) {
	if _, err := r.src.Peek(1); err != nil {
		return nil, err
	}
	part, _ := r.src.Peek(r.src.Buffered())
	end := bytes.IndexByte(part, '\n')
	if end >= 0 {
		part = part[:end+1]
	}
	r.held = append(r.held, part...)
	_, _ = r.src.Discard(len(part)) // They are in the buffer.
	if end >= 0 {
		line, r.lineStart = r.held[r.lineStart:], len(r.held)
	}
	return line, nil
}

// release makes text ready, which may be held itself, and goes on to the next step.
func (r *requests) release(text []byte, pass int64, next func(*requests) error) {
	const keep = 16 << 10
	r.ready, r.pass, r.step = text, pass, next
	if r.held, r.lineStart = r.held[:0], 0; cap(r.held) > keep {
		r.held = nil
	}
}

// head is the step between two requests.
func (r *requests) head() error {
	if r.last.Load() {
		return r.drop()
	}
	for {
		first := r.lineStart == 0
		line, err := r.gather()
		switch {
		case err != nil:
			r.midHead.Store(len(r.held) > 0)
			return err
		case r.held[0] == tlsHandshake:
			r.setAside(new(head).refuse(inDoubt("the client began a TLS handshake, and this server speaks plain HTTP; use http://, or start it with --tls")))
		case len(r.held) > r.maxHead:
			r.setAside(r.tooLarge(first))
		case line == nil:
			continue
		case first:
			h := refusedAtOnce(line)
			if h == nil {
				continue
			}
			r.setAside(h)
		case string(line) != "\r\n" && string(line) != "\n":
			continue
		default:
			r.endHead()
		}
		r.midHead.Store(false)
		return nil
	}
}

// tlsHandshake is the first byte that a TLS client sends.
const tlsHandshake = 0x16

// refusedAtOnce returns the refusal of a request line, or nil. No headers may be on their way behind a bad one.
func refusedAtOnce(line []byte) *head {
	if ordinaryRequestLine(bytes.TrimSuffix(line, []byte("\r\n"))) {
		return nil
	}
	if h := parseHead(string(line)); h.refusal != nil {
		return h
	}
	return nil
}

func (r *requests) tooLarge(inRequestLine bool) *head {
	reason := fmt.Sprintf("the request's line and headers come to more than %d bytes", r.maxHead)
	if inRequestLine {
		return new(head).refuse(RequestLineTooLong(reason))
	}
	line, fields, _ := bytes.Cut(r.held, []byte("\n"))
	h := parseHead(string(line))
	if len(fields)-bytes.LastIndexByte(fields[:len(fields)-1], '\n') > r.maxHead/2 {
		return h.refuse(HeaderLineTooLong(reason))
	}
	return h.refuse(HeadersTooLarge(reason))
}

func (r *requests) endHead() {
	if length, ok := ordinary(r.held); ok {
		r.release(r.held, length, (*requests).head)
	} else {
		r.setAside(parseHead(string(r.held)))
	}
}

func (r *requests) setAside(h *head) {
	r.last.Store(h.last)
	if h.length == chunked {
		r.release(h.standIn(), 0, (*requests).chunkSize)
	} else {
		r.release(h.standIn(), h.length, (*requests).head)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.aside = append(r.aside, h)
}

// takeAside returns the head of the stand-in that has reached the handler.
func (r *requests) takeAside() *head {
	r.mu.Lock()
	defer r.mu.Unlock()
	h := r.aside[0]
	r.aside[0], r.aside = nil, r.aside[1:]
	return h
}

// drop is the step after the last request. It goes on reading, so that net/http learns when the client leaves.
func (r *requests) drop() error {
	if _, err := r.src.Peek(1); err != nil {
		return err
	}
	_, err := r.src.Discard(r.src.Buffered())
	return err
}
