package swift

import (
	"net/http"
	"net/mail"
	"strings"
	"time"

	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
)

// checkConditions reports whether the request's four conditions let r go out.
// If not, it turns r into the 304 or 412. The order is Swift's, not RFC 9110's.
func (c *call) checkConditions(r *reply, etag string) bool {
	modified := store.RoundUp(r.content.Modified)
	modifiedSince, asksIfModified := c.date("If-Modified-Since")
	unmodifiedSince, asksIfUnmodified := c.date("If-Unmodified-Since")
	switch {
	case c.matches("If-None-Match", etag):
		r.status = http.StatusNotModified
	case c.has("If-Match") && !c.matches("If-Match", etag):
		r.status = http.StatusPreconditionFailed
	case asksIfModified && !modified.After(modifiedSince):
		r.status = http.StatusNotModified
	case asksIfUnmodified && modified.After(unmodifiedSince):
		r.status = http.StatusPreconditionFailed
	default:
		return true
	}
	if r.setBody(nil); r.status == http.StatusPreconditionFailed {
		r.remove("Accept-Ranges").contentType = wire.HTML
	}
	return false
}

// matches reports whether a header lists etag, with or without quotes, or "*".
func (c *call) matches(header, etag string) bool {
	for tag := range strings.SplitSeq(c.header.Get(header), ",") {
		if tag = unquoteETag(strings.TrimSpace(tag)); tag == etag || tag == "*" {
			return true
		}
	}
	return false
}

func (c *call) matchesAny(header string) bool { return c.matches(header, "*") }

// date reads a header's date, and like Swift takes it as UTC whatever zone it names.
func (c *call) date(header string) (time.Time, bool) {
	value := c.header.Get(header)
	if value == "" {
		return time.Time{}, false
	}
	t, err := http.ParseTime(value)
	if err != nil {
		t, err = mail.ParseDate(value)
	}
	if err != nil {
		t, err = mail.ParseDate(value + " GMT")
	}
	_, offset := t.Zone()
	return t.Add(time.Duration(offset) * time.Second), err == nil
}
