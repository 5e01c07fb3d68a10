package swift

import (
	"errors"
	"fmt"
	"net/http"
	"strings"
	"unicode/utf8"

	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/internal/transport"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// readHeaders returns a handler that shows next the headers as Swift's WSGI
// server would: within its limits, with "_" read as "-", and with repeated ones joined.
func readHeaders(c *cluster.Cluster, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		plain, refusal := measureHead(c, r)
		if refusal != nil {
			refusal.Send(w, r)
			return
		}
		if strings.EqualFold(r.Header.Get("Connection"), "keep-alive") && r.ProtoAtLeast(1, 1) {
			w.Header().Set("Connection", "keep-alive") // net/http confirms it only to HTTP/1.0.
		}
		if !plain {
			r = r.WithContext(r.Context())
			r.Header = foldHeaders(r.Header)
		}
		if answer, reason := checkWriteHeaders(c, r); answer != nil {
			wire.Explain(r, reason)
			answer.Send(w)
			return
		}
		next.ServeHTTP(w, r)
	})
}

// maxHeadersSize bounds all of a request's headers together. Swift has no setting for it.
const maxHeadersSize = 64 << 10

// maxHeaderLines is the most lines that may follow a request line, with the blank one at their end.
// Swift allows for 36 headers besides metadata, and then for 60% more.
func maxHeaderLines(c *cluster.Cluster) int {
	const countless = maxHeadersSize
	return (min(c.MaxMetaCount, countless) + 36 + min(max(c.ExtraHeaderCount, 0), countless)) * 8 / 5
}

// measureHead applies the WSGI server's limits, and reports whether the headers need no folding.
func measureHead(c *cluster.Cluster, r *http.Request) (plain bool, refusal *transport.Refusal) {
	if n := len(r.Method) + len(r.RequestURI) + len("  HTTP/1.1\r\n"); n >= c.MaxRequestLine {
		return false, transport.RequestLineTooLong(fmt.Sprintf("the request line has %d bytes, and must have fewer than max_request_line, %d", n, c.MaxRequestLine))
	}
	lines, size, longest, longestName := 1, len("\r\n"), 0, ""
	count := func(name string, values ...string) {
		for _, value := range values {
			n := len(name) + len(value) + len(": \r\n")
			if lines, size = lines+1, size+n; n > longest {
				longest, longestName = n, name
			}
		}
	}
	// These two are not in r.Header.
	if count("Transfer-Encoding", r.TransferEncoding...); r.Host != "" {
		count("Host", r.Host)
	}
	plain = true
	for name, values := range r.Header {
		count(name, values...)
		plain = plain && len(values) == 1 && !strings.Contains(name, "_")
	}
	switch most := maxHeaderLines(c); {
	case longest >= c.MaxHeaderSize:
		refusal = transport.HeaderLineTooLong(fmt.Sprintf("the line of header %.64q has %d bytes, and must have fewer than max_header_size, %d", longestName, longest, c.MaxHeaderSize))
	case lines > most:
		refusal = transport.TooManyHeaders(most, fmt.Sprintf("the request has %d headers, and max_meta_count and extra_header_count allow %d", lines-1, most-1))
	case size > maxHeadersSize:
		refusal = transport.HeadersTooLarge(fmt.Sprintf("the headers come to %d bytes, and Swift takes %d", size, maxHeadersSize))
	}
	return plain, refusal
}

func foldHeaders(h http.Header) http.Header {
	folded := make(http.Header, len(h))
	for name, values := range h {
		name = wire.HeaderKey(strings.ReplaceAll(name, "_", "-"))
		folded[name] = append(folded[name], values...)
	}
	for name, values := range folded {
		if len(values) == 0 {
			delete(folded, name)
		} else if name != "Content-Type" { // Of these the first counts.
			folded[name] = []string{strings.Join(values, ",")}
		}
	}
	return folded
}

// checkWriteHeaders refuses the headers that Swift's WSGI server takes, and its proxy then does not write with.
func checkWriteHeaders(c *cluster.Cluster, r *http.Request) (answer *wire.Response, reason error) {
	if r.Method != http.MethodPut && r.Method != http.MethodPost && r.Method != methodCopy {
		return nil, nil
	}
	target, ok := wire.ParseTarget(r.URL.Path)
	if !ok || !target.KnownVersion() {
		return nil, nil
	}
	for name, values := range r.Header {
		if n := len(values[0]); n > c.MaxHeaderSize {
			name = pytext.Title(name)
			return wire.Text(http.StatusBadRequest, "Header value too long: "+name[:min(len(name), c.MaxMetaName)]),
				fmt.Errorf("header %.64q is repeated, and its values join to %d bytes, more than max_header_size, %d", name, n, c.MaxHeaderSize)
		}
		if manglesName(target, name) {
			return wire.Message(http.StatusBadRequest, "Metadata must be valid UTF-8"),
				fmt.Errorf("in an account's or container's metadata, Swift corrupts most accented, Greek and Cyrillic letters of a name, and then refuses it: %.200q", name)
		}
	}
	switch coding := r.Header.Get("Transfer-Encoding"); {
	case coding == "" || target.Object == "" || r.Method == http.MethodPost || wire.Query(r.URL.RawQuery).Has("extract-archive"):
		return nil, nil
	case strings.EqualFold(coding, "chunked"):
		return errNoLength, errors.New("for an object, Swift takes a Transfer-Encoding of chunked only in lower case")
	}
	return wire.Text(http.StatusBadRequest, "Invalid Transfer-Encoding header value"),
		errors.New("an object's Transfer-Encoding must be chunked; to send a Content-Length, leave it out")
}

// manglesName reports whether a header is metadata of an account or a container
// whose name is no longer UTF-8 once Swift's proxy has lower-cased it.
func manglesName(target wire.Target, name string) bool {
	if wire.IsToken(name) || target.Object != "" {
		return false
	}
	prefix := containerMeta
	if target.Container == "" {
		prefix = accountMeta
	}
	return (strings.HasPrefix(name, prefix) || strings.HasPrefix(name, removal(prefix))) && utf8.ValidString(name) && !utf8.ValidString(pytext.Lower(name))
}
