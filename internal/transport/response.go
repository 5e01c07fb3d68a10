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
	switch {
	case r.refusal != nil && r.refusal.answer.Status == status:
		r.conn.phrase = r.refusal.phrase
	case status == wire.StatusClientDisconnect:
		r.conn.phrase = wire.StatusText(status)
	}
	for name, values := range r.Header() {
		if wire.IsToken(name) {
			continue
		}
		for _, value := range values {
			if IsField(name, value) {
				r.conn.fields = append(r.conn.fields, name+": "+value+"\r\n"...)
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

func (c *conn) Write(p []byte) (int, error) {
	if c.phrase == "" && c.fields == nil {
		return c.send(p)
	}
	statusLine, rest, _ := bytes.Cut(p, []byte("\r\n"))
	if c.phrase != "" {
		statusLine = slices.Concat(statusLine[:len("HTTP/1.1 200 ")], []byte(c.phrase))
	}
	whole := slices.Concat(statusLine, []byte("\r\n"), c.fields, rest)
	c.phrase, c.fields = "", nil
	if _, err := c.send(whole); err != nil {
		return 0, err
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
