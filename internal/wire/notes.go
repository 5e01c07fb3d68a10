package wire

import (
	"context"
	"fmt"
	"net/http"
	"slices"
)

// Notes are what the handlers of one request have to say to the people who
// debug it. They are the one way to the log, the journal and X-Objstore-Reason.
type Notes struct {
	// User sent the request, and Account, such as "AUTH_test", is the one that it is for.
	User, Account string
	// Reason says why the request failed. It must hold no secret.
	Reason error
	// Warnings say how the request may not do what was meant, though it is answered as Swift answers it.
	Warnings []string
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

// Warn adds a warning to the notes of r, unless they have it. Call it before writing the answer.
func Warn(r *http.Request, format string, args ...any) {
	const most = 8
	if n, text := NotesOf(r), fmt.Sprintf(format, args...); len(n.Warnings) < most && !slices.Contains(n.Warnings, text) {
		n.Warnings = append(n.Warnings, text)
	}
}
