package transport

import (
	"errors"
	"io"
	"net"
	"os"
	"time"
)

// idleConn fails a write once the peer has taken nothing for about limit. It
// times out clients that have stalled, and never those that are merely slow: a
// deadline on a whole request would kill long transfers. It keeps sendfile.
type idleConn struct {
	*net.TCPConn
	limit time.Duration
}

// persist calls write, which carries on from the count that it is given, for as
// long as bytes move. The kernel wakes a writer only once much of its buffer is
// free, so only a new try shows whether any is. Tries are short, so that the
// time at which bytes last moved is known closely.
func (c *idleConn) persist(write func(done int64) (int64, error)) (done int64, err error) {
	for began, moved := time.Now(), (time.Time{}); ; {
		if err := c.SetWriteDeadline(began.Add(c.try())); err != nil {
			return done, err
		}
		n, err := write(done)
		if done += n; !errors.Is(err, os.ErrDeadlineExceeded) {
			return done, err
		}
		now := time.Now()
		if n > 0 || moved.IsZero() {
			moved = now
		} else if began.Sub(moved) >= c.limit {
			_ = c.Close() // No later write, such as TLS's goodbye, is to wait as long again.
			return done, err
		}
		began = now
	}
}

func (c *idleConn) try() time.Duration { return max(c.limit/60, 10*time.Millisecond) }

func (c *idleConn) Write(p []byte) (int, error) {
	n, err := c.persist(func(done int64) (int64, error) {
		n, err := c.TCPConn.Write(p[done:])
		return int64(n), err
	})
	return int(n), err
}

func (c *idleConn) ReadFrom(r io.Reader) (int64, error) {
	if part, ok := r.(*io.LimitedReader); ok {
		if file, ok := part.R.(*os.File); ok {
			if start, err := file.Seek(0, io.SeekCurrent); err == nil {
				return c.sendFile(file, start, part)
			}
		}
	}
	return io.Copy(struct{ io.Writer }{c}, r)
}

// sendFile seeks before each retry, because a write that timed out may have read more than it sent.
func (c *idleConn) sendFile(file *os.File, start int64, part *io.LimitedReader) (int64, error) {
	length, first := part.N, true
	return c.persist(func(done int64) (int64, error) {
		if !first {
			if _, err := file.Seek(start+done, io.SeekStart); err != nil {
				return 0, err
			}
		}
		part.N, first = length-done, false
		return c.TCPConn.ReadFrom(part)
	})
}
