package transport

import (
	"bytes"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/objstore/objstore/internal/wire"
)

// response sends what net/http will not: headers whose names are not tokens, and Swift's names for some statuses.
type response struct {
	http.ResponseWriter
	conn  *conn
	begun bool
	// refusal is what is being answered, if it is one.
	refusal *Refusal
}

// WriteHeader leaves those with the connection. By now net/http has sent
// every earlier answer and any 100 Continue, so its next write starts this one.
func (r *response) WriteHeader(status int) {
	if r.begun {
		return
	}
	r.ResponseWriter.WriteHeader(status)
	if r.begun = status >= http.StatusOK; !r.begun {
		return
	}
	a := &r.conn.amendment
	switch {
	case r.refusal != nil && r.refusal.answer.Status == status:
		a.phrase = r.refusal.phrase
	case status == wire.StatusClientDisconnect:
		a.phrase = wire.StatusText(status)
	}
	var dropped []string
	for name := range r.Header() {
		if !wire.IsToken(name) {
			dropped = append(dropped, name)
		}
	}
	slices.Sort(dropped)
	for _, name := range dropped {
		for _, value := range r.Header()[name] {
			if IsField(name, value) {
				a.fields = append(a.fields, name+": "+value+"\r\n"...)
			}
		}
	}
}

// IsField reports whether a name and a value can go out as one header line,
// which no client will take for two, or for one that frames the body.
func IsField(name, value string) bool {
	return name != "" && !isSpace(name[0]) && !strings.ContainsAny(name, ":\r\n") && !strings.ContainsAny(value, "\r\n") && !resemblesFraming(name)
}

func (r *response) Write(p []byte) (int, error) {
	r.WriteHeader(http.StatusOK)
	return r.ResponseWriter.Write(p)
}

// ReadFrom keeps sendfile.
func (r *response) ReadFrom(src io.Reader) (int64, error) {
	r.WriteHeader(http.StatusOK)
	return io.Copy(r.ResponseWriter, src)
}

// FlushError keeps a flush from sending the header unseen.
func (r *response) FlushError() error {
	r.WriteHeader(http.StatusOK)
	return http.NewResponseController(r.ResponseWriter).Flush()
}

func (r *response) Unwrap() http.ResponseWriter { return r.ResponseWriter }

// amendment is a change to the head of the next answer.
type amendment struct {
	phrase string
	fields []byte
	// written is what net/http has written of that answer, which waits here until its head is whole.
	written []byte
}

// apply returns the answer so far, once that holds the whole head. The fields go
// last, because Python's clients read no header after one with such a name.
func (a *amendment) apply(p []byte) (amended []byte, ok bool) {
	a.written = append(a.written, p...)
	end := bytes.Index(a.written, []byte("\r\n\r\n"))
	if end < 0 {
		return nil, false
	}
	head, rest := a.written[:end+len("\r\n")], a.written[end+len("\r\n"):]
	if a.phrase != "" {
		head = slices.Concat(head[:len("HTTP/1.1 200 ")], []byte(a.phrase), head[bytes.IndexByte(head, '\r'):])
	}
	return slices.Concat(head, a.fields, rest), true
}

func (c *conn) Write(p []byte) (int, error) {
	if c.amendment.phrase == "" && c.amendment.fields == nil {
		return c.send(p)
	}
	if amended, ok := c.amendment.apply(p); ok {
		c.amendment = amendment{}
		if _, err := c.send(amended); err != nil {
			return 0, err
		}
	}
	return len(p), nil
}

func (c *conn) send(p []byte) (int, error) {
	if c.held == nil {
		return c.Conn.Write(p)
	}
	*c.held = append(*c.held, p...)
	return len(p), nil
}
