package main

import (
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/objstore/objstore/internal/fixture/setup"
	"github.com/objstore/objstore/internal/signing"
)

// The types of values that the signing commands share with the server's flags.
type (
	dialect  = setup.Dialect
	digest   = setup.Digest
	digests  = setup.Digests
	duration = setup.Duration
)

// expiry reads the SECONDS of a signing command: a duration from now or, if
// absolute, a Unix time. A date is always absolute. Its errors do not quote
// the text, which may be a key in the wrong place.
func expiry(text string, absolute bool, now time.Time) (time.Time, error) {
	text = strings.ToUpper(strings.TrimSpace(text))
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", time.DateOnly} {
		if at, err := time.ParseInLocation(layout, text, time.Local); err == nil {
			return at, nil
		}
	}
	if absolute {
		unix, err := strconv.ParseInt(text, 10, 64)
		if err != nil || unix < 0 || signing.InMilliseconds(unix) {
			return now, errors.New("with --absolute, SECONDS must be a Unix time in seconds, or a date such as 2030-01-02T15:04:05Z")
		}
		return time.Unix(unix, 0), nil
	}
	var life duration
	if err := life.UnmarshalText([]byte(text)); err != nil || life.Duration <= 0 {
		return now, errors.New("SECONDS must be a positive duration such as 3600, 1h or 7d, or a date such as 2030-01-02T15:04:05Z")
	}
	return now.Add(life.Duration), nil
}
