package transport

import (
	"io"
	"net/http"
	"time"
)

// LimitBodies returns a handler under which reading a request's body fails with
// os.ErrDeadlineExceeded once the client has sent nothing for limit.
//
// If next answers without reading the whole body, the answer goes out at once
// and the rest is then read and dropped, as Swift does. Many clients look at the
// answer only after sending, and would otherwise see a broken pipe, not the 401.
func LimitBodies(next http.Handler, limit time.Duration) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.ContentLength == 0 {
			next.ServeHTTP(w, r)
			return
		}
		b := &body{ReadCloser: r.Body, response: http.NewResponseController(w), limit: limit}
		if b.response.EnableFullDuplex() != nil { // There is no connection behind w.
			next.ServeHTTP(w, r)
			return
		}
		inner := *r // net/http looks at the original's body afterwards.
		inner.Body = b
		next.ServeHTTP(w, &inner)
		switch awaitsContinue := r.Header.Get("Expect") != "" && !b.started; {
		case awaitsContinue:
			b.extend() // net/http reads a little more before it closes the connection.
		case b.err == nil:
			b.discard()
		}
		// What follows a broken body must not be taken for the next request.
		if b.err != nil && b.err != io.EOF { //nolint:errorlint // Only a bare EOF is the end of a stream.
			_ = b.response.Flush() // The client may still be listening.
			panic(http.ErrAbortHandler)
		}
	})
}

type body struct {
	io.ReadCloser
	response *http.ResponseController
	limit    time.Duration

	started bool
	err     error
}

// extend ignores errors: on a connection that is gone, the read fails too.
func (b *body) extend() { _ = b.response.SetReadDeadline(time.Now().Add(b.limit)) }

func (b *body) Read(p []byte) (n int, err error) {
	// After the end, net/http watches the connection, and a deadline would cancel the request.
	if b.err == nil {
		b.extend()
		n, b.err = b.ReadCloser.Read(p)
		b.started = true
	}
	return n, b.err
}

// discard sends the answer, and drops the rest of the body.
func (b *body) discard() {
	const most = 6 << 30 // more than any body that could have been accepted
	if b.response.Flush() == nil {
		_, _ = io.CopyN(io.Discard, b, most) // Whatever stops it also ends the connection.
	}
}
