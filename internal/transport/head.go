package transport

import (
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// chunked is the length of a body that comes in chunks.
const chunked = -1

// head is a request's line and headers, read as Swift's WSGI server reads them.
type head struct {
	method, target string
	// old means any version but HTTP/1.1. Such a client is sent no chunks.
	old    bool
	header http.Header
	length int64
	// awaits means that the client waits for 100 Continue.
	awaits bool
	// last means that nothing after this request is read.
	last bool
	// refusal is set if the request must not be served. It is then the last, with no body.
	refusal *Refusal
	warning string
}

// parseHead reads a head that is not ordinary. The text may stop after the request line.
func parseHead(text string) *head {
	h := &head{header: http.Header{}}
	line, fields, _ := strings.Cut(text, "\n")
	refusal := h.readRequestLine(strings.TrimRight(line, "\r"))
	if refusal == nil {
		refusal = h.readFields(fields)
	}
	if refusal == nil {
		refusal = h.readFraming()
	}
	if refusal != nil {
		return h.refuse(refusal)
	}
	// Swift ignores any other expectation.
	if h.awaits = strings.EqualFold(h.joined("Expect"), "100-continue"); !h.awaits {
		delete(h.header, "Expect")
	}
	return h
}

// refuse returns the head that carries a refusal to the log. What is no request
// line may be part of a body or a header with a key in it, so it is left out.
func (h *head) refuse(refusal *Refusal) *head {
	refused := &head{method: "-", target: "-", header: http.Header{}, last: true, refusal: refusal}
	if wire.IsToken(h.method) && strings.HasPrefix(h.target, "/") {
		refused.method, refused.target = h.method, h.target
	}
	return refused
}

func (h *head) readRequestLine(line string) *Refusal {
	const form = "the request line must be a method, a path and HTTP/1.1, with one space between them"
	words := strings.SplitN(line, " ", 3)
	if len(words) == 1 {
		return badLine("Bad request syntax", line, form+"; if it follows a body, check that body's Content-Length")
	}
	h.method, h.target, h.old = words[0], withoutAuthority(words[1]), true
	if len(words) == 2 {
		if h.last = true; h.method != http.MethodGet {
			return badLine("Bad HTTP/0.9 request type", h.method, form)
		}
		return nil
	}
	version := line[strings.LastIndexByte(line, ' ')+1:]
	number, named := strings.CutPrefix(version, "HTTP/")
	majorText, minorText, _ := strings.Cut(number, ".")
	major, hasMajor := pytext.Int(majorText)
	_, hasMinor := pytext.Int(minorText)
	switch {
	case !named || !hasMajor || !hasMinor:
		return badLine("Bad request version", version, form)
	case major > 1:
		return badVersion(number)
	case version != words[2]:
		return badLine("Bad request syntax", line, form+"; a space in the URL must be sent as %20")
	}
	h.old = version != "HTTP/1.1"
	h.last = h.old
	return nil
}

// withoutAuthority cuts the scheme and host from a target such as a proxy is sent.
func withoutAuthority(target string) string {
	for _, scheme := range [...]string{"http://", "https://"} {
		if rest, ok := strings.CutPrefix(target, scheme); ok && strings.Contains(rest, "/") {
			return rest[strings.IndexByte(rest, '/'):]
		}
	}
	return target
}

// readFields leaves no CR or LF in any name or value, and no colon in any name.
func (h *head) readFields(text string) *Refusal {
	for _, line := range unfold(text) {
		name, value, isField := strings.Cut(line, ":")
		if !isField {
			h.last, h.warning = true, "a header line has no colon, so it and the headers after it were ignored; does a value hold a line break?"
		}
		ignored := h.warning != "" || name == "" || isSpace(name[0])
		switch {
		case strings.Contains(line, "\r"):
			return inDoubt("a header has a carriage return in the middle of its line")
		case resemblesFraming(name) && (ignored || !isFraming(name) || strings.Contains(value, "\n")):
			return inDoubt("a Content-Length or Transfer-Encoding header is misspelt, folded, or follows a line with no colon")
		case strings.Contains(name, "\n"):
			return inDoubt("a header's name is folded over two lines")
		case !ignored:
			key := wire.HeaderKey(name)
			h.header[key] = append(h.header[key], strings.Trim(strings.ReplaceAll(value, "\n", " "), " \t"))
		}
	}
	return nil
}

// unfold splits text into fields. A line that starts with whitespace continues the field before it, after a "\n".
func unfold(text string) (fields []string) {
	var parts []string
	for line := range strings.Lines(text) {
		if len(parts) > 0 && isSpace(line[0]) {
			parts = append(parts, strings.TrimLeft(strings.TrimRight(line, " \t\r\n"), " \t"))
			continue
		}
		if len(parts) > 0 {
			fields = append(fields, strings.Join(parts, "\n"))
		}
		parts = append(parts[:0], strings.TrimRight(line, " \t\r\n"))
	}
	return fields // What is left in parts is the blank line that ends a head.
}

func isSpace(c byte) bool { return c == ' ' || c == '\t' }

func isFraming(name string) bool {
	name = wire.HeaderKey(name)
	return name == "Content-Length" || name == "Transfer-Encoding"
}

// resemblesFraming reports whether some server or proxy could take name for one that frames the body.
func resemblesFraming(name string) bool {
	return isFraming(strings.ReplaceAll(strings.TrimFunc(name, func(r rune) bool { return r <= ' ' || r > '~' }), "_", "-"))
}

// readFraming finds where the body ends. It leaves a Transfer-Encoding in the
// header unless it is plainly "chunked", since Swift's answer depends on the request.
func (h *head) readFraming() *Refusal {
	lengths := slices.Compact(h.header["Content-Length"])
	if len(lengths) > 0 {
		if len(lengths) > 1 || lengths[0] == "" || strings.Trim(lengths[0], "0123456789") != "" {
			return inDoubt("Content-Length must be one number, in digits")
		}
		h.length, _ = strconv.ParseInt(lengths[0], 10, 64) // What overflows becomes the largest, which is too large.
		h.header["Content-Length"] = lengths
	}
	switch coding := h.joined("Transfer-Encoding"); {
	case strings.Contains(coding, ","):
		return manyCodings()
	case pytext.Lower(coding) == "chunked":
		// Chunks overrule a length, but the client may not mean them to.
		if h.length, h.last = chunked, h.last || len(lengths) > 0; coding == "chunked" || len(lengths) > 0 {
			delete(h.header, "Transfer-Encoding")
		}
		delete(h.header, "Content-Length")
	case coding != "" && pytext.Lower(coding) != "identity":
		h.last = true
	}
	return nil
}

func (h *head) joined(name string) string { return strings.Join(h.header[name], ",") }
