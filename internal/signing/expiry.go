package signing

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/wire"
)

// InMilliseconds reports whether a Unix time is so far ahead that it must count milliseconds.
func InMilliseconds(unix int64) bool { return unix > 1e11 }

// CheckExpiry returns an *auth.Refusal if the Unix time expires is before now.
// What is "link" or "form".
func CheckExpiry(what string, expires int64, now time.Time) error {
	const aYear = 365 * 24 * 60 * 60
	switch {
	case expires > now.Unix() || expires == now.Unix() && now.Nanosecond() == 0:
		return nil
	case expires < aYear:
		return auth.Refuse(auth.Expired, "the %s expired long ago: its expiry is %d, but must be a Unix time, not a number of seconds from now", what, expires)
	}
	at := time.Unix(expires, 0).UTC()
	return auth.Refuse(auth.Expired, "the %s expired %s ago, at %s", what, now.Sub(at).Round(time.Second), at.Format(time.RFC3339))
}

// WarnOfExpiry warns of a good link or form that will never expire.
func WarnOfExpiry(r *http.Request, what string, expires int64) {
	if InMilliseconds(expires) {
		wire.Warn(r, "the %s's expiry is in milliseconds, which are read as seconds, so it never expires", what)
	}
}

// ExpiryHint returns what is wrong with an expiry that could not be read, after a
// colon, or else nothing. It does not quote the expiry, which may run on into a signature.
func ExpiryHint(text string) string {
	_, notNumber := strconv.ParseFloat(text, 64)
	_, notDate := time.Parse(time.DateOnly, text[:min(len(text), len(time.DateOnly))])
	switch {
	case strings.Contains(text, ";"):
		return ": it runs on past a semicolon, which does not separate parameters"
	case isUnset(text) || text == "NaN":
		return ": it has no value, as when a variable is not set"
	case notNumber == nil:
		return ": it has a fraction or an exponent, so round it before signing"
	case notDate == nil && strings.Contains(text, "%"):
		return ": it was escaped twice"
	case notDate == nil && strings.Contains(text, "."):
		return ": it has a fraction of a second, as toISOString gives"
	case notDate == nil:
		return `: a date must be in UTC, with "T" before its time and "Z" after it`
	case len(text) >= 40 && isHex(text):
		return ": it looks like the signature, so the two may be swapped"
	case strings.Trim(text, "0123456789") != text:
		return ": it has other characters beside its digits, such as a quote or a full stop copied with it"
	}
	return ""
}

// ExpiryMistakes returns the texts whose expiry is not the one that was sent.
// The function text builds the signed text from an expiry as it was written.
func ExpiryMistakes(expires int64, text func(expires string) string) []Mistake {
	unix := func(n int64) string { return text(strconv.FormatInt(n, 10)) }
	if InMilliseconds(expires) {
		return []Mistake{{unix(expires / 1000), "the expiry was sent in milliseconds but signed in seconds; both must be in seconds"}}
	}
	const fraction = "the expiry was signed with a fraction, but must be signed as a whole number"
	mistakes := []Mistake{
		{unix(expires * 1000), "the expiry was signed in milliseconds but sent in seconds; both must be in seconds"},
		{text(fmt.Sprintf("%d.0", expires)), fraction},
		{text(fmt.Sprintf("%d.000000", expires)), fraction},
		{text(time.Unix(expires, 0).UTC().Format(time.RFC3339)), "the expiry was signed as a date, but must be signed as a plain Unix time"},
	}
	for _, seconds := range []int64{-2, -1, 1, 2} {
		mistakes = append(mistakes, Mistake{unix(expires + seconds), "it was made over other text, whose expiry is a moment off the one sent, as when the clock is read twice"})
	}
	for _, life := range []time.Duration{time.Minute, 5 * time.Minute, 10 * time.Minute, 15 * time.Minute, 30 * time.Minute, time.Hour, 24 * time.Hour} {
		mistakes = append(mistakes, Mistake{unix(int64(life.Seconds())), "the expiry was signed as a number of seconds from now, but must be signed as the Unix time that is sent"})
	}
	return mistakes
}
