package server

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/objstore/objstore/internal/fixture/control"
)

// finish completes the entry once the handlers have returned.
func (e *exchange) finish() {
	e.readNotes()
	e.record(e.sent)
}

// promisedSize is that of the body which the response's header announces.
func (e *exchange) promisedSize() (size int64) {
	if length := e.Header()["Content-Length"]; length != nil && e.request.Method != http.MethodHead {
		size, _ = strconv.ParseInt(length[0], 10, 64)
	}
	return size
}

// record adds the request to the journal, or brings it up to date there.
func (e *exchange) record(responseSize int64) {
	if e.observer.journal == nil || !e.underTest || e.isHealthCheck() || e.era.Err() != nil {
		return
	}
	r, entry := e.request, &e.entry
	if entry.ID == 0 {
		e.describe()
		entry.Account = cmp.Or(e.notes.Account, accountIn(r.URL.Path))
		entry.RequestHeaders, entry.ResponseHeaders = flatten(r.Header, r.Host), flatten(e.Header(), "")
		if len(r.RequestURI)+len(r.Method) > maxLogged { // These are parts of the request line, and would keep all of it.
			entry.Method, entry.Path, entry.Account = strings.Clone(entry.Method), strings.Clone(entry.Path), redactText(strings.Clone(entry.Account))
		}
	}
	entry.RequestBytes, entry.ResponseBytes = max(r.ContentLength, e.body.size), responseSize
	entry.Milliseconds = float64(time.Since(e.start).Microseconds()) / 1000
	e.observer.journal.Record(entry)
}

// accountIn is for a request that was answered before Swift saw it.
func accountIn(path string) string {
	_, rest, _ := strings.Cut(path, "/v1/")
	account, _, _ := strings.Cut(rest, "/")
	return account
}

// maxJournalled bounds each of an entry's two sets of headers, and so the journal's memory.
const maxJournalled = 8 << 10

// flatten returns headers with their secrets hidden.
func flatten(h http.Header, host string) control.Headers {
	b := make([]byte, 0, 1024)
	add := func(name, value string) {
		b = append(append(append(append(b, name...), ": "...), value...), '\n')
	}
	if host != "" {
		add("Host", redactText(host))
	}
	for name, values := range h {
		for _, value := range values {
			if value = redactHeader(name, value); len(b)+len(name)+len(value) > maxJournalled {
				add("X-Objstore-Omitted", "the journal keeps 8 KiB of headers")
				return control.Headers(b)
			}
			add(name, value)
		}
	}
	return control.Headers(b)
}

func redactHeader(name, value string) string {
	if value != "" && namesSecret(name) {
		return redacted
	}
	if start, query, isURL := strings.Cut(value, "?"); isURL && (name == "Referer" || strings.HasSuffix(name, "Location")) {
		return redactText(start) + "?" + redactQuery(query)
	}
	return redactText(value)
}

// namesSecret goes by the words in a header's name, so that it also hides a key that was sent in the wrong header.
func namesSecret(name string) bool {
	switch name { // Nearly every request and response has these.
	case "Accept", "Accept-Encoding", "Accept-Ranges", "Content-Disposition", "Content-Length", "Content-Type", "Etag", "Expires", "Last-Modified",
		"User-Agent", "X-Openstack-Request-Id", "X-Timestamp", "X-Trans-Id", "X-Auth-Token-Expires":
		return false
	case "X-Auth-Token":
		return true
	}
	name = strings.ToLower(strings.ReplaceAll(name, "_", "-")) + "-"
	return slices.ContainsFunc([]string{"token", "key-", "secret", "pass-", "password", "authorization", "cookie", "signature", "-sig-"}, func(word string) bool {
		return strings.Contains(name, word)
	})
}
