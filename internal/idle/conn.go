// Package idle times out clients that have stalled, and never those that are
// merely slow. A deadline on a whole request would kill long transfers.
package idle

import (
	"errors"
	"io"
	"net"
	"os"
	"time"
)

// Listener returns a listener whose TCP connections fail a write once the peer
// has taken nothing for about limit. They keep sendfile.
func Listener(l net.Listener, limit time.Duration) net.Listener { return listener{l, limit} }

type listener struct {
	net.Listener
	limit time.Duration
}

func (l listener) Accept() (net.Conn, error) {
	c, err := l.Listener.Accept()
	if tcp, ok := c.(*net.TCPConn); ok {
		return &conn{tcp, l.limit}, nil
	}
	return c, err
}

type conn struct {
	*net.TCPConn
	limit time.Duration
}

// persist calls write, which carries on from the count that it is given, for
// as long as bytes move. The kernel wakes a writer only once much of its buffer
// is free, so one timeout proves nothing: the next try shows whether any is.
func (c *conn) persist(write func(done int64) (int64, error)) (done int64, err error) {
	for retry := false; ; retry = true {
		if err := c.SetWriteDeadline(time.Now().Add(c.limit)); err != nil {
			return done, err
		}
		n, err := write(done)
		if done += n; !errors.Is(err, os.ErrDeadlineExceeded) || retry && n == 0 {
			return done, err
		}
	}
}

func (c *conn) Write(p []byte) (int, error) {
	n, err := c.persist(func(done int64) (int64, error) {
		n, err := c.TCPConn.Write(p[done:])
		return int64(n), err
	})
	return int(n), err
}

func (c *conn) ReadFrom(r io.Reader) (int64, error) {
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
func (c *conn) sendFile(file *os.File, start int64, part *io.LimitedReader) (int64, error) {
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
