package swift

import (
	"io"
	"net/http"
	"slices"
	"strconv"

	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/byterange"
)

// reply is a response that has not been sent. Whoever drops one must close it.
type reply struct {
	status      int
	contentType string
	fields      []field
	// length is the Content-Length, or negative if it is not known beforehand.
	length int64
	// write produces the body. It is nil if there is none.
	write func(io.Writer) error
	// isStock marks the body as Swift's stock page, whose length a HEAD does not show.
	isStock bool
	// reason is why the request failed.
	reason error

	// content is the object that the reply reads. If the body is one run of its bytes, that is span.
	content *store.Content
	span    *byterange.Range
	// trail is the way that the read took to it, or to its failure.
	trail store.Trail
}

type field struct{ name, value string }

// page returns Swift's stock reply for status.
func page(status int) *reply { return fromWire(wire.Page(status)) }

func fromWire(e *wire.Response) *reply { return new(reply).show(e) }

// show replaces the status and the body, and keeps the fields.
func (r *reply) show(e *wire.Response) *reply {
	r.status, r.contentType = e.Status, e.ContentType
	r.setBody([]byte(e.Body)).isStock = e.IsStock()
	return r
}

func (r *reply) setBody(body []byte) *reply {
	r.length, r.span, r.isStock = int64(len(body)), nil, false
	r.write = func(w io.Writer) error {
		_, err := w.Write(body)
		return err
	}
	return r
}

// add appends a field that the reply does not have yet.
func (r *reply) add(name, value string) *reply {
	r.fields = append(r.fields, field{name, value})
	return r
}

// addIfSet is add for a value that may be empty, which then means no field.
func (r *reply) addIfSet(name, value string) *reply {
	if value == "" {
		return r
	}
	return r.add(name, value)
}

func (r *reply) addInt(name string, n int64) *reply { return r.add(name, strconv.FormatInt(n, 10)) }

func (r *reply) set(name, value string) *reply { return r.remove(name).add(name, value) }

func (r *reply) remove(name string) *reply {
	r.fields = slices.DeleteFunc(r.fields, func(f field) bool { return f.name == name })
	return r
}

func (r *reply) get(name string) string {
	if i := slices.IndexFunc(r.fields, func(f field) bool { return f.name == name }); i >= 0 {
		return r.fields[i].value
	}
	return ""
}

// vary adds a name to the Vary field.
func (r *reply) vary(name string) {
	if names := r.get("Vary"); names != "" {
		name = names + ", " + name
	}
	r.set("Vary", name)
}

func (r *reply) close() {
	if r.content != nil {
		r.content.Close()
	}
}

// send writes and closes a reply. If its body breaks off, net/http closes the
// connection short of the promised length, which is how clients learn of it.
func (c *call) send(w http.ResponseWriter, r *reply) {
	defer r.close()
	if r.reason != nil {
		wire.Explain(c.request, r.reason)
	}
	if r.isStock && c.method == http.MethodHead {
		r.length = 0
	}
	typeName, lengthName := "Content-Type", "Content-Length"
	// Swift sends these with every status. net/http drops them from some, unless they are spelled otherwise.
	switch r.status {
	case http.StatusNotModified:
		typeName, lengthName = "content-type", "content-length"
	case http.StatusNoContent:
		lengthName = "content-length"
	}
	if r.add(typeName, r.contentType); r.length >= 0 {
		r.addInt(lengthName, r.length)
	}
	h, values := w.Header(), make([]string, len(r.fields))
	for i, f := range r.fields {
		values[i] = f.value
		h[f.name] = values[i : i+1 : i+1]
	}
	w.WriteHeader(r.status)
	if r.write != nil && r.length != 0 && c.method != http.MethodHead {
		if err := r.write(w); err != nil {
			wire.Explain(c.request, err)
		}
	}
}
