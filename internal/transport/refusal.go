package transport

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// Refusal is an answer that Swift's WSGI server gives by itself, before it closes the connection.
type Refusal struct {
	answer *wire.Response
	// phrase replaces the status's usual name, if it is set. It is never a client's text.
	phrase string
	// reason goes to the log, so it quotes no value that a client sent.
	reason string
}

// Send answers r, and notes the reason.
func (f *Refusal) Send(w http.ResponseWriter, r *http.Request) {
	wire.Explain(r, errors.New(f.reason))
	if c := connOf(r.Context()); c != nil {
		c.response.refusal = f
	}
	w.Header().Set("Connection", "close")
	f.answer.Send(w)
}

// Admit returns a handler that answers the requests whose heads were refused,
// and passes the others to next. The handler of a [Server] must lead every
// request here, once it has given it the [wire.Notes] for its log.
func Admit(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		c := connOf(r.Context())
		switch {
		case c == nil || c.head == nil:
		case c.head.refusal != nil:
			c.head.refusal.Send(w, r)
			return
		case c.head.warning != "":
			wire.Warn(r, "%s", c.head.warning)
		}
		next.ServeHTTP(w, r)
	})
}

// RequestLineTooLong refuses a request line that is past a limit.
func RequestLineTooLong(reason string) *Refusal {
	return bare(http.StatusRequestURITooLong, "Request URI Too Long", reason)
}

// HeaderLineTooLong refuses a header that is past a limit.
func HeaderLineTooLong(reason string) *Refusal {
	return bare(http.StatusBadRequest, "Header Line Too Long", reason)
}

// HeadersTooLarge refuses headers that together are past a limit.
func HeadersTooLarge(reason string) *Refusal {
	return bare(http.StatusBadRequest, "Headers Too Large", reason)
}

// TooManyHeaders refuses a head with more than limit lines after its first.
func TooManyHeaders(limit int, reason string) *Refusal {
	const phrase = "Too many headers"
	return &Refusal{errorPage(http.StatusRequestHeaderFieldsTooLarge, phrase, fmt.Sprintf("got more than %d headers", limit)), phrase, reason}
}

func bare(status int, phrase, reason string) *Refusal {
	return &Refusal{wire.Text(status, ""), phrase, reason}
}

func inDoubt(reason string) *Refusal { return bare(http.StatusBadRequest, "", reason) }

func manyCodings() *Refusal {
	return &Refusal{
		answer: wire.Text(http.StatusNotImplemented, "Unsupported Transfer-Coding header value specified in Transfer-Encoding header"),
		reason: "Transfer-Encoding is repeated or is a list; Swift takes only chunked, alone",
	}
}

func badLine(phrase, quoted, reason string) *Refusal {
	const longest = 8 << 10
	message := phrase + " (" + pytext.Repr(quoted[:min(len(quoted), longest)]) + ")"
	return &Refusal{errorPage(http.StatusBadRequest, message, "Bad request syntax or unsupported method"), phrase, reason}
}

func badVersion(number string) *Refusal {
	const phrase = "Invalid HTTP version"
	page := errorPage(http.StatusHTTPVersionNotSupported, phrase+" ("+number+")", "Cannot fulfill request")
	return &Refusal{page, phrase, "Swift speaks HTTP/1.1 and 1.0 only"}
}

// errorPage returns the page of Python's HTTP server.
func errorPage(status int, message, explanation string) *wire.Response {
	return &wire.Response{Status: status, ContentType: "text/html;charset=utf-8", Body: fmt.Sprintf(`<!DOCTYPE HTML>
<html lang="en">
    <head>
        <meta charset="utf-8">
        <title>Error response</title>
    </head>
    <body>
        <h1>Error response</h1>
        <p>Error code: %[1]d</p>
        <p>Message: %[2]s.</p>
        <p>Error code explanation: %[1]d - %[3]s.</p>
    </body>
</html>
`, status, wire.EscapeText(message), explanation)}
}
