// Package cork sends a small response in one system call.
//
// net/http writes through a 4 KiB buffer, so a 4 KiB object and its header leave
// as two packets. The second costs both the server and the client a system call
// and a wake-up.
package cork

import (
	"cmp"
	"context"
	"io"
	"net"
	"net/http"
	"sync"
)

// A body between these sizes overflows net/http's buffer, and is cheap to copy.
const (
	smallest = 3 << 10
	largest  = 32 << 10
)

// Listener returns a listener whose connections can be corked. TLS must not be
// layered on it, because that writes from other goroutines.
func Listener(l net.Listener) net.Listener { return listener{l} }

type listener struct{ net.Listener }

func (l listener) Accept() (net.Conn, error) {
	c, err := l.Listener.Accept()
	if tcp, ok := c.(tcpConn); ok {
		return &conn{tcpConn: tcp}, nil
	}
	return c, err
}

// tcpConn has what net/http looks for in a connection.
type tcpConn interface {
	net.Conn
	io.ReaderFrom
	CloseWrite() error
}

type conn struct {
	tcpConn
	held *[]byte // nil unless corked
}

func (c *conn) Write(p []byte) (int, error) {
	if c.held == nil {
		return c.tcpConn.Write(p)
	}
	*c.held = append(*c.held, p...)
	return len(p), nil
}

type connKey struct{}

// ConnContext is for http.Server's field of that name. It lets Write find the connection.
func ConnContext(ctx context.Context, c net.Conn) context.Context {
	return context.WithValue(ctx, connKey{}, c)
}

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// Write is w.Write for the response to the request behind ctx. It may flush.
func Write(ctx context.Context, w http.ResponseWriter, body []byte) (int, error) {
	c, ok := ctx.Value(connKey{}).(*conn)
	if !ok || len(body) < smallest || len(body) > largest {
		return w.Write(body)
	}
	held := buffers.Get().(*[]byte)
	defer buffers.Put(held)
	*held, c.held = (*held)[:0], held
	n, err := w.Write(body)
	flushErr := http.NewResponseController(w).Flush()
	c.held = nil
	_, sendErr := c.Write(*held)
	if sendErr != nil {
		_ = c.Close() // net/http believes that these bytes went out, and must send no more.
	}
	return n, cmp.Or(err, flushErr, sendErr)
}
