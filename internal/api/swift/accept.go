package swift

import (
	"cmp"
	"errors"
	"mime"
	"slices"
	"strconv"
	"strings"
)

// The media types of listings and reports.
const (
	typeText    = "text/plain"
	typeJSON    = "application/json"
	typeXML     = "application/xml"
	typeTextXML = "text/xml"
)

func formats() []string { return []string{typeText, typeJSON, typeXML, typeTextXML} }

func isXML(mediaType string) bool { return strings.HasSuffix(mediaType, "/xml") }

var errBadAccept = errors.New("the Accept header is malformed")

// mediaRange is one item of an Accept header. Either part of its type may be "*".
type mediaRange struct {
	kind, subtype string
	quality       float64
}

// negotiate returns the offer that an Accept header likes best, or "" if it
// takes none. As in Swift, case matters and q=0 still accepts.
func negotiate(accept string, offers []string) (string, error) {
	if accept == "" {
		return offers[0], nil
	}
	var ranges []mediaRange
	for item := range strings.SplitSeq(accept, ",") {
		m, ok := parseMediaRange(item)
		if !ok {
			return "", errBadAccept
		}
		ranges = append(ranges, m)
	}
	slices.SortStableFunc(ranges, func(a, b mediaRange) int {
		return cmp.Or(cmp.Compare(b.quality, a.quality), cmp.Compare(a.vagueness(), b.vagueness()))
	})
	for _, m := range ranges {
		if i := slices.IndexFunc(offers, m.matches); i >= 0 {
			return offers[i], nil
		}
	}
	return "", nil
}

func parseMediaRange(item string) (m mediaRange, ok bool) {
	_, params, err := mime.ParseMediaType(item)
	name, _, _ := strings.Cut(item, ";")
	m.kind, m.subtype, ok = strings.Cut(strings.TrimSpace(name), "/")
	if err != nil || !ok || strings.HasSuffix(strings.TrimSpace(item), ";") {
		return m, false
	}
	m.quality, err = strconv.ParseFloat(cmp.Or(params["q"], "1"), 64)
	return m, err == nil
}

func (m mediaRange) vagueness() int {
	if m.kind == "*" || m.subtype == "*" {
		return 1
	}
	return 0
}

func (m mediaRange) matches(mediaType string) bool {
	kind, subtype, _ := strings.Cut(mediaType, "/")
	return (m.kind == "*" || m.kind == kind) && (m.subtype == "*" || m.subtype == subtype)
}
