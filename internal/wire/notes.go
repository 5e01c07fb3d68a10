package wire

import (
	"context"
	"net/http"
)

// Notes are what the handlers of one request have to say to the people who
// debug it. They are the one way to the log, the journal and X-Objstore-Reason.
type Notes struct {
	User string
	// Reason says why the request failed. It must hold no secret.
	Reason error
}

type notesKey struct{}

// WithNotes returns a context under which handlers write to n.
func WithNotes(ctx context.Context, n *Notes) context.Context {
	return context.WithValue(ctx, notesKey{}, n)
}

// NotesOf returns the notes of r. Outside a server, nobody reads them.
func NotesOf(r *http.Request) *Notes {
	if n, ok := r.Context().Value(notesKey{}).(*Notes); ok {
		return n
	}
	return new(Notes)
}

// Explain notes why r failed. Call it before writing the answer, or when a body breaks off.
func Explain(r *http.Request, reason error) { NotesOf(r).Reason = reason }
