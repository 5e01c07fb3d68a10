// Package byterange parses byte ranges and fits them to an object, by Swift's rules.
package byterange

import (
	"strings"

	"github.com/objstore/objstore/internal/wire/pytext"
)

// Swift refuses a set of ranges that would be costly to serve.
const (
	maxRanges    = 50
	maxOverlaps  = 2
	maxUnordered = 7
)

// Range is a run of bytes within an object.
type Range struct{ Start, Length int64 }

// End returns the offset just past the range.
func (r Range) End() int64 { return r.Start + r.Length }

// Request is the ranges that a client asked for, before the object's size is known.
type Request []spec

// spec is first-last. One of the two may be absent.
type spec struct{ first, last int64 }

const absent = -1

// Parse reads a Range header. It returns nil for a malformed one, which HTTP
// says to ignore.
func Parse(header string) Request {
	unit, list, _ := strings.Cut(strings.ReplaceAll(header, " ", ""), "=")
	if !strings.EqualFold(unit, "bytes") {
		return nil
	}
	var req Request
	for text := range strings.SplitSeq(list, ",") {
		s, ok := parseSpec(text)
		if !ok {
			return nil
		}
		req = append(req, s)
	}
	return req
}

func parseSpec(text string) (s spec, ok bool) {
	first, last, ok := strings.Cut(text, "-")
	if !ok || text == "-" {
		return s, false
	}
	s = spec{absent, absent}
	if first != "" {
		if s.first, ok = pytext.Int(first); !ok {
			return s, false
		}
	}
	if last == "" {
		return s, true
	}
	s.last, _ = pytext.Int(last)
	return s, pytext.IsDigits(last) && s.first <= s.last
}

// Fit returns the parts of the request that lie within size bytes. It returns
// none if the request cannot be satisfied or is too costly. The suffix of an
// empty object is an empty range, which Swift answers with 200.
func (req Request) Fit(size int64) []Range {
	var ranges []Range
	for _, s := range req {
		switch {
		case s.first == absent && s.last > 0:
			n := min(s.last, size)
			ranges = append(ranges, Range{size - n, n})
		case s.first == absent || s.first >= size:
		case s.last == absent:
			ranges = append(ranges, Range{s.first, size - s.first})
		default:
			ranges = append(ranges, Range{s.first, min(s.last, size-1) - s.first + 1})
		}
	}
	if len(ranges) > maxRanges || overlaps(ranges) > maxOverlaps || len(ranges) > maxUnordered && !ascending(ranges) {
		return nil
	}
	return ranges
}

// overlaps counts the pairs in which an edge of one range is strictly inside the other.
func overlaps(ranges []Range) int {
	splits := func(a, b Range) bool {
		return a.Start < b.Start && b.Start < a.End() || a.Start < b.End() && b.End() < a.End()
	}
	n := 0
	for i, a := range ranges {
		for _, b := range ranges[:i] {
			if splits(a, b) || splits(b, a) {
				n++
			}
		}
	}
	return n
}

func ascending(ranges []Range) bool {
	for i := 1; i < len(ranges); i++ {
		if a, b := ranges[i-1], ranges[i]; a.Start > b.Start || a.Start == b.Start && a.Length > b.Length {
			return false
		}
	}
	return true
}
