package transport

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

// tcpConn has what net/http looks for in a connection.
type tcpConn interface {
	net.Conn
	io.ReaderFrom
	CloseWrite() error
}

// gatheringConn can join several writes into one. net/http writes through a
// 4 KiB buffer, so a 4 KiB object and its header would leave as two packets, and
// cost both ends one more system call and wake-up. TLS must not be layered on
// it, because that writes from other goroutines.
type gatheringConn struct {
	tcpConn
	held *[]byte // nil unless gathering
}

func (c *gatheringConn) Write(p []byte) (int, error) {
	if c.held == nil {
		return c.tcpConn.Write(p)
	}
	*c.held = append(*c.held, p...)
	return len(p), nil
}

type connKey struct{}

// connContext lets Write find a request's connection.
func connContext(ctx context.Context, c net.Conn) context.Context {
	return context.WithValue(ctx, connKey{}, c)
}

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// Write is w.Write for the response to the request behind ctx. It sends a small
// body together with its header, and so may flush.
func Write(ctx context.Context, w http.ResponseWriter, body []byte) (int, error) {
	c, ok := ctx.Value(connKey{}).(*gatheringConn)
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
