package wire

import (
	"io"
	"net/http"
)

// Intercept returns a writer that calls hook once, just before the header goes
// out through w. The hook may edit w.Header(). It may also write a response of
// its own to w and return true, and then the handler's body is dropped.
//
// The writer keeps sendfile and http.ResponseController working. A handler may
// return without writing, so call WriteHeader after it: a second call does nothing.
func Intercept(w http.ResponseWriter, hook func(status int) (replaced bool)) http.ResponseWriter {
	return &interceptor{ResponseWriter: w, hook: hook}
}

type interceptor struct {
	http.ResponseWriter
	hook           func(int) bool
	sent, replaced bool
}

func (i *interceptor) WriteHeader(status int) {
	if i.sent {
		return
	}
	if status < http.StatusOK { // The real header is still to come.
		i.ResponseWriter.WriteHeader(status)
		return
	}
	i.sent = true
	if i.replaced = i.hook(status); !i.replaced {
		i.ResponseWriter.WriteHeader(status)
	}
}

func (i *interceptor) body() io.Writer {
	i.WriteHeader(http.StatusOK)
	if i.replaced {
		return io.Discard
	}
	return i.ResponseWriter
}

func (i *interceptor) Write(p []byte) (int, error) { return i.body().Write(p) }

func (i *interceptor) ReadFrom(r io.Reader) (int64, error) { return io.Copy(i.body(), r) }

// FlushError keeps a flush from sending the header behind the hook's back.
func (i *interceptor) FlushError() error {
	i.WriteHeader(http.StatusOK)
	return http.NewResponseController(i.ResponseWriter).Flush()
}

func (i *interceptor) Unwrap() http.ResponseWriter { return i.ResponseWriter }
