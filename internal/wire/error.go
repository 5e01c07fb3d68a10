package wire

import (
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/objstore/objstore/internal/pytext"
)

// Content types of Swift's own responses.
const (
	HTML  = "text/html; charset=UTF-8"
	Plain = "text/plain"
)

// StatusClientDisconnect is Swift's status for an upload that ended early.
const StatusClientDisconnect = 499

// Error is a failure in the form that Swift sends it.
type Error struct {
	Status      int
	ContentType string
	Body        string
}

// Page returns Swift's stock HTML page for status.
func Page(status int) *Error {
	e := &Error{Status: status, ContentType: HTML}
	if text := Explanation(status); text != "" {
		e.Body = "<html><h1>" + StatusText(status) + "</h1><p>" + text + "</p></html>"
	}
	return e
}

// Text returns a failure whose body is plain text.
func Text(status int, body string) *Error {
	return &Error{Status: status, ContentType: Plain, Body: body}
}

// Message returns a failure whose body is a bare sentence that Swift labels as
// HTML. It is escaped, because it may quote the request.
func Message(status int, body string) *Error {
	return &Error{Status: status, ContentType: HTML, Body: EscapeText(body)}
}

// EscapeText escapes s for use between HTML or XML tags.
func EscapeText(s string) string {
	if !strings.ContainsAny(s, "&<>") {
		return s
	}
	return strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;").Replace(s)
}

// IsStock reports whether e is the [Page] for its status.
func (e *Error) IsStock() bool { return e.Body == "" || strings.HasPrefix(e.Body, "<html><h1>") }

func (e *Error) Error() string {
	if e.IsStock() {
		return StatusText(e.Status)
	}
	return strings.TrimSpace(e.Body)
}

// Send writes e as the response. A 401 gets a challenge if it has none yet.
func (e *Error) Send(w http.ResponseWriter) {
	h := w.Header()
	if e.Status == http.StatusUnauthorized && h.Get("Www-Authenticate") == "" {
		h.Set("Www-Authenticate", Challenge(""))
	}
	h.Set("Content-Type", e.ContentType)
	h.Set("Content-Length", strconv.Itoa(len(e.Body)))
	w.WriteHeader(e.Status)
	_, _ = io.WriteString(w, e.Body) // The client is gone if this fails.
}

// Challenge returns the Www-Authenticate value for an account, which may be empty.
func Challenge(account string) string {
	if account == "" {
		account = "unknown"
	}
	return `Swift realm="` + pytext.Quote(account) + `"`
}

// StatusLine returns a status as Swift's reports spell it, such as "404 Not Found".
func StatusLine(status int) string { return fmt.Sprintf("%d %s", status, StatusText(status)) }

// StatusText returns Swift's name for status.
func StatusText(status int) string {
	switch status {
	case StatusClientDisconnect:
		return "Client Disconnect"
	case http.StatusInternalServerError:
		return "Internal Error"
	}
	return http.StatusText(status)
}
