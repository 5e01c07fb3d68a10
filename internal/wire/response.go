package wire

import (
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/objstore/objstore/internal/wire/pytext"
)

// Content types of Swift's own responses.
const (
	HTML  = "text/html; charset=UTF-8"
	Plain = "text/plain"
)

// StatusClientDisconnect is Swift's status for an upload that ended early.
const StatusClientDisconnect = 499

// Response is a small, complete answer. It is also an error, so that a step can
// fail with the very answer that Swift gives.
type Response struct { //nolint:errname // It carries successes too.
	Status      int
	ContentType string
	Body        string
}

// Page returns Swift's stock HTML page for status.
func Page(status int) *Response {
	e := &Response{Status: status, ContentType: HTML}
	if text := Explanation(status); text != "" {
		e.Body = "<html><h1>" + StatusText(status) + "</h1><p>" + text + "</p></html>"
	}
	return e
}

// Text returns a response whose body is plain text.
func Text(status int, body string) *Response {
	return &Response{Status: status, ContentType: Plain, Body: body}
}

// Message returns a response whose body is a bare sentence that Swift labels as
// HTML. It is escaped, because it may quote the request.
func Message(status int, body string) *Response {
	return &Response{Status: status, ContentType: HTML, Body: EscapeText(body)}
}

// EscapeText escapes s for use between HTML or XML tags.
func EscapeText(s string) string {
	if !strings.ContainsAny(s, "&<>") {
		return s
	}
	return strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;").Replace(s)
}

// IsStock reports whether e is the [Page] for its status.
func (e *Response) IsStock() bool { return e.Body == "" || strings.HasPrefix(e.Body, "<html><h1>") }

func (e *Response) Error() string {
	if e.IsStock() {
		return StatusText(e.Status)
	}
	return strings.TrimSpace(e.Body)
}

// Send writes e as the response. A 401 gets a challenge if it has none yet.
func (e *Response) Send(w http.ResponseWriter) {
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

// Explanation returns the sentence on Swift's stock page for status, or "" if
// the response has no body. Clients show and match these, so they are exact.
func Explanation(status int) string { return explanations[status] }

var explanations = map[int]string{
	http.StatusAccepted:                     "The request is accepted for processing.",
	http.StatusMovedPermanently:             "The resource has moved permanently.",
	http.StatusFound:                        "The resource has moved temporarily.",
	http.StatusTemporaryRedirect:            "The resource has moved temporarily.",
	http.StatusSeeOther:                     "The response to the request can be found under a different URI.",
	http.StatusBadRequest:                   "The server could not comply with the request since it is either malformed or otherwise incorrect.",
	http.StatusUnauthorized:                 "This server could not verify that you are authorized to access the document you requested.",
	http.StatusForbidden:                    "Access was denied to this resource.",
	http.StatusNotFound:                     "The resource could not be found.",
	http.StatusMethodNotAllowed:             "The method is not allowed for this resource.",
	http.StatusNotAcceptable:                "The resource is not available in a format acceptable to your browser.",
	http.StatusRequestTimeout:               "The server has waited too long for the request to be sent by the client.",
	http.StatusConflict:                     "There was a conflict when trying to complete your request.",
	http.StatusGone:                         "This resource is no longer available.",
	http.StatusLengthRequired:               "Content-Length header required.",
	http.StatusPreconditionFailed:           "A precondition for this request was not met.",
	http.StatusRequestEntityTooLarge:        "The body of your request was too large for this server.",
	http.StatusRequestURITooLong:            "The request URI was too long for this server.",
	http.StatusUnsupportedMediaType:         "The request media type is not supported by this server.",
	http.StatusRequestedRangeNotSatisfiable: "The Range requested is not available.",
	http.StatusExpectationFailed:            "Expectation failed.",
	http.StatusUnprocessableEntity:          "Unable to process the contained instructions",
	StatusClientDisconnect:                  "The client was disconnected during request.",
	http.StatusInternalServerError:          "The server has either erred or is incapable of performing the requested operation.",
	http.StatusNotImplemented:               "The requested method is not implemented by this server.",
	http.StatusBadGateway:                   "Bad gateway.",
	http.StatusServiceUnavailable:           "The server is currently unavailable. Please try again at a later time.",
	http.StatusGatewayTimeout:               "A timeout has occurred speaking to a backend server.",
	http.StatusInsufficientStorage:          "There was not enough space to save the resource. Drive: unknown",
}
