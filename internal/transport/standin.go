package transport

import (
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/objstore/objstore/internal/wire/pytext"
)

// standInTarget marks the heads that standIn makes. No client's head reaches net/http with it.
const standInTarget = "*"

// standIn returns the head that net/http gets in place of h. It says how to
// read the body and send the answer, and holds no byte that a client chose.
func (h *head) standIn() []byte {
	method := http.MethodGet
	if h.method == http.MethodHead {
		method = http.MethodHead
	}
	b := []byte(method + " " + standInTarget + " HTTP/1.1\r\nHost: objstore\r\n")
	if h.last || h.asksToClose() {
		b = append(b, "Connection: close\r\n"...)
	}
	if h.awaits {
		b = append(b, "Expect: 100-continue\r\n"...)
	}
	switch {
	case h.length == chunked:
		return append(b, "Transfer-Encoding: chunked\r\n\r\n"...)
	case h.length == 0 && h.awaits: // net/http sends 100 Continue only if there is something to read.
		return append(b, "Transfer-Encoding: chunked\r\n\r\n0\r\n\r\n"...)
	}
	return append(strconv.AppendInt(append(b, "Content-Length: "...), h.length, 10), "\r\n\r\n"...)
}

func (h *head) asksToClose() bool {
	for option := range strings.SplitSeq(h.joined("Connection"), ",") {
		if strings.EqualFold(strings.TrimSpace(option), "close") {
			return true
		}
	}
	return false
}

// request returns the request that the client sent, with the body and context of its stand-in.
func (h *head) request(standIn *http.Request) *http.Request {
	r := *standIn
	r.Method, r.RequestURI, r.URL = h.method, h.target, parseTarget(h.target)
	r.Host, r.Header, r.ContentLength = h.joined("Host"), h.header, h.length
	delete(r.Header, "Host")
	if h.length != chunked {
		r.TransferEncoding = nil
	}
	if h.old {
		r.Proto, r.ProtoMinor = "HTTP/1.0", 0
	}
	return &r
}

func parseTarget(target string) *url.URL {
	if u, err := url.ParseRequestURI(target); err == nil && strings.HasPrefix(target, "/") {
		return u
	}
	path, query, _ := strings.Cut(target, "?")
	return &url.URL{Path: pytext.Unquote(path), RawPath: path, RawQuery: query}
}
