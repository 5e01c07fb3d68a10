package control

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"
)

const maxDelay = time.Hour

// Fault makes the requests that it matches go wrong. At least one effect must be set.
type Fault struct {
	// Method and Path select requests. Empty means all. The path is not
	// URL-encoded and has no query, and "*" in it stands for any text.
	Method string `json:"method,omitempty"`
	Path   string `json:"path,omitempty"`
	// Times is how many requests the fault hits. Zero means every one.
	Times int `json:"times,omitempty"`

	// Delay holds the request back, in real time.
	Delay Duration `json:"delay,omitempty"`
	// Status answers in the server's place.
	Status int `json:"status,omitempty"`
	// The connection is cut after this many bytes of a body. At 0, a request is
	// not served, and a response lacks even its status.
	CutRequestAfter  *int64 `json:"cut_request_after,omitempty"`
	CutResponseAfter *int64 `json:"cut_response_after,omitempty"`
	// The byte of a body at this offset is inverted.
	CorruptRequestAt  *int64 `json:"corrupt_request_at,omitempty"`
	CorruptResponseAt *int64 `json:"corrupt_response_at,omitempty"`
	// ListingLag hides from listings the objects that are younger, by the server's clock.
	ListingLag Duration `json:"listing_lag,omitempty"`
}

// normalize tidies what people type, and says what is wrong with the fault.
func (f *Fault) normalize() error {
	f.Method, f.Path = strings.ToUpper(strings.TrimSpace(f.Method)), strings.TrimSpace(f.Path)
	offset := cmp.Or(f.CutRequestAfter, f.CutResponseAfter, f.CorruptRequestAt, f.CorruptResponseAt)
	switch {
	case f.Status == 0 && f.Delay == 0 && f.ListingLag == 0 && offset == nil:
		return errors.New("the fault has no effect: set status, delay, cut_request_after, cut_response_after, corrupt_request_at, corrupt_response_at or listing_lag")
	case f.Status != 0 && (f.Status < 400 || f.Status > 599):
		return fmt.Errorf("status must be from 400 to 599, not %d", f.Status)
	case f.Status != 0 && (offset != nil || f.ListingLag != 0):
		return errors.New("a status answers in the server's place, so it goes with no other effect but delay")
	case time.Duration(f.Delay) > maxDelay:
		return fmt.Errorf("delay must be at most %s", maxDelay)
	}
	return cmp.Or(f.checkSelection(), f.checkSigns())
}

func (f *Fault) checkSelection() error {
	const maxPath = 2048
	switch {
	case f.Method != "*" && strings.Trim(f.Method, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") != "" || len(f.Method) > 32:
		return fmt.Errorf("method must be one HTTP method, not %.40q", f.Method)
	case f.Path != "" && f.Path[0] != '/' && f.Path[0] != '*':
		return fmt.Errorf(`path must start with "/" or "*", as in "/v1/AUTH_test/photos/*", not %.40q`, f.Path)
	case len(f.Path) > maxPath:
		return fmt.Errorf("path must be at most %d bytes", maxPath)
	}
	return nil
}

func (f *Fault) checkSigns() error {
	least := min(int64(f.Times), int64(f.Delay), int64(f.ListingLag))
	for _, offset := range []*int64{f.CutRequestAfter, f.CutResponseAfter, f.CorruptRequestAt, f.CorruptResponseAt} {
		if offset != nil {
			least = min(least, *offset)
		}
	}
	if least < 0 {
		return errors.New("times, durations and byte counts must not be negative")
	}
	return nil
}

func (f *Fault) matches(method, path string) bool {
	return (f.Method == "" || f.Method == "*" || f.Method == method) && (f.Path == "" || glob(f.Path, path))
}

// isFinal reports whether the fault fails a request for certain, and so leaves later faults for the next.
func (f *Fault) isFinal() bool {
	return f.Status != 0 || cmp.Or(f.CutRequestAfter, f.CutResponseAfter, f.CorruptRequestAt, f.CorruptResponseAt) != nil
}

// glob reports whether text fits a pattern in which "*" is any text, slashes included.
func glob(pattern, text string) bool {
	literal, pattern, more := strings.Cut(pattern, "*")
	text, ok := strings.CutPrefix(text, literal)
	if !ok || !more {
		return ok && text == ""
	}
	for {
		if literal, pattern, more = strings.Cut(pattern, "*"); !more {
			return strings.HasSuffix(text, literal)
		}
		if _, text, ok = strings.Cut(text, literal); !ok {
			return false
		}
	}
}
