package formpost

import (
	"bufio"
	"io"
	"mime/multipart"
	"strings"
	"unicode/utf8"
)

// openParts returns a reader of the form's parts. The form must start as Swift
// wants it to: mime/multipart would take a preamble, and lines that end in a bare LF.
func openParts(body io.Reader, boundary string) (*multipart.Reader, error) {
	delimiter := "--" + boundary
	r := bufio.NewReaderSize(body, len(delimiter)+len("\r\n"))
	for {
		line, _ := r.Peek(len(delimiter) + len("\r\n")) // A short line fits no case.
		switch start := string(line); {
		case start == delimiter+"\r\n":
			return multipart.NewReader(r, boundary), nil
		case strings.HasPrefix(start, delimiter+"\n"):
			return nil, because(errNoFiles, "the form's lines end in LF, but must end in CRLF")
		case !strings.HasPrefix(start, "\r\n"):
			return nil, because(errBoundary, `the body must start with "--" and the boundary in its Content-Type`)
		}
		_, _ = r.Discard(len("\r\n")) // They are in the buffer.
	}
}

// partHeader returns a header of part in UTF-8. One that is not in UTF-8 is
// taken for Latin-1, which a page that declares no charset sends.
func partHeader(part *multipart.Part, name string) (value string, ok bool) {
	value, ok = part.Header.Get(name), len(part.Header[name]) > 0
	if utf8.ValidString(value) {
		return value, ok
	}
	runes := make([]rune, len(value))
	for i := range runes {
		runes[i] = rune(value[i])
	}
	return string(runes), ok
}
