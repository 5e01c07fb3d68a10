package transport

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"
)

// conn is a client's connection, as net/http sees it.
type conn struct {
	net.Conn          // what HTTP is spoken over: TLS, or socket itself
	socket   net.Conn // below any TLS
	requests *requests
	log      *slog.Logger
	// stopping is set if the server is closing its connections under their handlers.
	stopping *atomic.Bool

	handshake *tls.Conn // until it is done
	secure    *tls.ConnectionState
	warned    sync.Once

	// The rest is about the request that is being served.

	head      *head // nil if it is ordinary
	response  response
	amendment amendment
	held      *[]byte // nil unless writes are being gathered
}

// sendfileConn is a conn without TLS. net/http hands it the files that it is to send.
type sendfileConn struct {
	*conn
	io.ReaderFrom
}

type connKey struct{}

func connContext(ctx context.Context, c net.Conn) context.Context {
	if plain, ok := c.(sendfileConn); ok {
		c = plain.conn
	}
	return context.WithValue(ctx, connKey{}, c)
}

// connOf returns the connection of a request, or nil if a [Server] did not accept it.
func connOf(ctx context.Context) *conn {
	c, _ := ctx.Value(connKey{}).(*conn)
	return c
}

// serve gives next the request that the client sent.
func (c *conn) serve(next http.Handler, w http.ResponseWriter, r *http.Request) {
	c.head, c.response = nil, response{ResponseWriter: w, conn: c}
	if r.TLS = c.secure; r.RequestURI == standInTarget {
		c.head = c.requests.takeAside()
		if r = c.head.request(r); c.head.old {
			w.Header().Set("Transfer-Encoding", "identity") // This tells net/http to send no chunks.
		}
	}
	next.ServeHTTP(&c.response, r)
	c.response.WriteHeader(http.StatusOK)
}

func (c *conn) Read(p []byte) (int, error) {
	if c.handshake != nil && !c.shakeHands() {
		return 0, io.EOF
	}
	n, err := c.requests.Read(p)
	if cause, ok := err.(chunkError); ok { //nolint:errorlint // It is never wrapped, and every request ends a read with an error.
		c.warn(cause.Error())
	}
	return n, err
}

// shakeHands does what net/http would if it could see the TLS connection.
func (c *conn) shakeHands() bool {
	var notTLS tls.RecordHeaderError
	switch err := c.handshake.Handshake(); {
	case err == nil:
		state := c.handshake.ConnectionState()
		c.handshake, c.secure = nil, &state
		return true
	case errors.As(err, &notTLS) && notTLS.Conn != nil:
		const reason = "this server speaks TLS, and the client does not; use https://"
		_, _ = io.WriteString(notTLS.Conn, "HTTP/1.0 400 Bad Request\r\n\r\n"+reason+"\n") // The client may be gone.
		c.warn(reason)
	case !errors.Is(err, io.EOF) && !errors.Is(err, net.ErrClosed): // A check of the port is no failure.
		c.warn("the TLS handshake failed: " + err.Error())
	}
	return false
}

// warn logs why the connection ends, where no request may be left to carry the reason.
func (c *conn) warn(reason string) {
	c.warned.Do(func() { c.log.Warn("closing a connection", "client", c.RemoteAddr().String(), "reason", reason) })
}

// CloseWrite lets net/http end an answer before it drops the rest of a request.
func (c *conn) CloseWrite() error {
	if half, ok := c.Conn.(interface{ CloseWrite() error }); ok {
		return half.CloseWrite()
	}
	return errors.ErrUnsupported
}

func (c *conn) Close() error {
	if c.requests.midHead.Load() {
		c.warn("the client stopped before the blank line that ends a request's headers")
	}
	if c.requests.last.Load() && !c.stopping.Load() { // A handler may still be reading.
		c.linger()
	}
	return c.Conn.Close()
}

// linger gives the client time to read its answer. Closing a socket that has
// unread bytes resets the connection, and that can destroy the answer.
func (c *conn) linger() {
	const patience = 500 * time.Millisecond
	defer time.AfterFunc(patience, func() { _ = c.socket.Close() }).Stop()
	if c.CloseWrite() == nil {
		_, _ = io.Copy(io.Discard, c.socket) // However this ends, the wait is over.
	}
}
