package transport

import (
	"cmp"
	"context"
	"net/http"
	"sync"
)

// A body between these sizes overflows net/http's buffer, and is cheap to copy.
const (
	smallest = 3 << 10
	largest  = 32 << 10
)

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// Write is w.Write for the response to the request behind ctx. It sends a small
// body together with its header, and so may flush. net/http writes through a
// 4 KiB buffer, so a 4 KiB object and its header would leave as two packets, and
// cost both ends one more system call and wake-up.
func Write(ctx context.Context, w http.ResponseWriter, body []byte) (int, error) {
	c := connOf(ctx)
	if c == nil || len(body) < smallest || len(body) > largest {
		return w.Write(body)
	}
	held := buffers.Get().(*[]byte)
	defer buffers.Put(held)
	*held, c.held = (*held)[:0], held
	n, err := w.Write(body)
	flushErr := http.NewResponseController(w).Flush()
	c.held = nil
	_, sendErr := c.send(*held)
	if sendErr != nil {
		_ = c.Close() // net/http believes that these bytes went out, and must send no more.
	}
	return n, cmp.Or(err, flushErr, sendErr)
}
