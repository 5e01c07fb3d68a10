package swift

import (
	"fmt"
	"io"
	"net/http"
	"strings"

	"github.com/google/uuid"

	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/byterange"
)

func (c *call) ranges() byterange.Request {
	if value := c.header.Get("Range"); value != "" {
		return byterange.Parse(value)
	}
	return nil
}

// selectRanges narrows the reply for a whole object to the ranges that the request asks for.
func (c *call) selectRanges(r *reply) error {
	content, asked := r.content, c.ranges()
	isDynamic := content.Assembled && content.Large == nil
	if asked == nil || isDynamic && len(asked) > 1 {
		return c.probe(r, content.Whole())
	}
	ranges := asked.Fit(content.Length)
	switch {
	case len(ranges) == 0 && isDynamic:
		r.fields = nil
		r.add("Accept-Ranges", "bytes").refuseRange("")
		r.show(wire.Page(r.status))
		return nil
	case c.method == http.MethodHead:
		return nil
	case len(ranges) == 0:
		r.refuseRange(wire.Page(http.StatusRequestedRangeNotSatisfiable).Body)
		return nil
	case content.Length == 0: // A suffix of nothing is the whole.
		return nil
	case len(ranges) == 1:
		r.setRange(ranges[0])
	default:
		r.setRanges(ranges)
	}
	return c.probe(r, ranges[0])
}

// probe reads the first byte of a large object's range, so that a bad first
// segment gives a status. A bad later one can only cut the body short.
func (c *call) probe(r *reply, first byterange.Range) error {
	if !r.content.Assembled || c.method == http.MethodHead {
		return nil
	}
	first.Length = min(first.Length, 1)
	return r.content.WriteRange(io.Discard, first)
}

func (r *reply) setSpan(span byterange.Range) *reply {
	r.length, r.span = span.Length, &span
	r.write = func(w io.Writer) error { return r.content.WriteRange(w, span) }
	return r
}

func (r *reply) setRange(span byterange.Range) {
	r.setSpan(span).add("Content-Range", r.contentRange(span)).status = http.StatusPartialContent
}

func (r *reply) contentRange(span byterange.Range) string {
	return fmt.Sprintf("bytes %d-%d/%d", span.Start, span.End()-1, r.content.Length)
}

func (r *reply) refuseRange(body string) {
	r.status = http.StatusRequestedRangeNotSatisfiable
	r.setBody([]byte(body)).add("Content-Range", fmt.Sprintf("bytes */%d", r.content.Length))
}

func (r *reply) setRanges(ranges []byterange.Range) {
	boundary := strings.ReplaceAll(uuid.NewString(), "-", "")
	// texts[i] goes before ranges[i], and the last one ends the body.
	texts, separator := make([]string, 0, len(ranges)+1), ""
	r.length, r.span = 0, nil
	for _, span := range ranges {
		texts = append(texts, fmt.Sprintf("%s--%s\r\nContent-Type: %s\r\nContent-Range: %s\r\n\r\n", separator, boundary, r.contentType, r.contentRange(span)))
		separator = "\r\n"
		r.length += span.Length
	}
	texts = append(texts, "\r\n--"+boundary+"--")
	for _, text := range texts {
		r.length += int64(len(text))
	}
	r.status, r.contentType = http.StatusPartialContent, "multipart/byteranges;boundary="+boundary
	r.write = func(w io.Writer) error {
		writeRange := r.content.RangeWriter()
		for i, text := range texts {
			if _, err := io.WriteString(w, text); err != nil || i == len(ranges) {
				return err
			}
			if err := writeRange(w, ranges[i]); err != nil {
				return err
			}
		}
		return nil
	}
}
