package transport

import (
	"bytes"
	"strconv"
)

// These steps follow a chunked body to its end, and change none of it. net/http decodes it.

// chunkError is a chunked body whose end cannot be found. No read succeeds after one.
type chunkError string

func (e chunkError) Error() string { return "the body's chunks are malformed: " + string(e) }

func (r *requests) fail(cause chunkError) error {
	r.last.Store(true)
	r.step = func(*requests) error { return cause }
	return cause
}

// chunkLine returns the text of the next line of a chunked body's framing.
func (r *requests) chunkLine() ([]byte, error) {
	const longest = 4000 // net/http takes a little more.
	for {
		line, err := r.gather()
		text, whole := bytes.CutSuffix(line, []byte("\r\n"))
		switch {
		case err != nil:
			return nil, err
		case len(r.held) > longest:
			return nil, r.fail("a line between them is too long")
		case line == nil:
		case !whole || bytes.IndexByte(text, '\r') >= 0:
			return nil, r.fail("each line between them must end in CRLF")
		default:
			return text, nil
		}
	}
}

func (r *requests) chunkSize() error {
	line, err := r.chunkLine()
	if err != nil {
		return err
	}
	digits, _, _ := bytes.Cut(bytes.TrimRight(line, " \t"), []byte(";"))
	switch size, err := strconv.ParseUint(string(digits), 16, 63); {
	case err != nil:
		return r.fail("a size is not a hexadecimal number")
	case size == 0:
		r.release(r.held, 0, (*requests).trailer)
	default:
		r.release(r.held, int64(size), (*requests).chunkEnd)
	}
	return nil
}

func (r *requests) chunkEnd() error {
	switch line, err := r.chunkLine(); {
	case err != nil:
		return err
	case len(line) > 0:
		return r.fail("one is longer than its size says")
	}
	r.release(r.held, 0, (*requests).chunkSize)
	return nil
}

func (r *requests) trailer() error {
	switch line, err := r.chunkLine(); {
	case err != nil:
		return err
	case len(line) > 0:
		r.release(r.held, 0, (*requests).trailer)
	default:
		r.release(r.held, 0, (*requests).head)
	}
	return nil
}
