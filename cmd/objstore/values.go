package main

import (
	"crypto"
	"errors"
	"fmt"
	"log/slog"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/objstore/objstore/internal/fixture/control"
	"github.com/objstore/objstore/internal/signing"
)

// The types of flags' values. Each takes any letter case and stray spaces.

func tidy(text []byte) string { return strings.ToLower(strings.TrimSpace(string(text))) }

// words is a list separated by commas or, as in Swift's settings, by spaces. A
// flag that is given with no words makes an empty list, which is not nil.
type words []string

func (w *words) UnmarshalText(text []byte) error { //nolint:unparam // encoding.TextUnmarshaler has the error.
	*w = append(append(words{}, *w...), splitWords(text)...)
	return nil
}

func splitWords(text []byte) []string {
	return strings.FieldsFunc(string(text), func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
}

type digest crypto.Hash

func (d *digest) UnmarshalText(text []byte) error {
	hash, err := signing.ParseDigest(tidy(text))
	*d = digest(hash)
	return err
}

type digests []crypto.Hash

func (d *digests) UnmarshalText(text []byte) error {
	names := splitWords(text)
	if len(names) == 0 {
		return errors.New("name at least one of sha1, sha256 and sha512")
	}
	for _, name := range names {
		hash, err := signing.ParseDigest(name)
		if err != nil {
			return err
		}
		*d = append(*d, hash)
	}
	return nil
}

// duration is "90s", "2h" or "7d", or a bare number of seconds.
type duration struct{ value time.Duration }

func (d *duration) UnmarshalText(text []byte) (err error) {
	if _, err := strconv.ParseInt(tidy(text), 10, 64); err == nil {
		text = []byte(tidy(text) + "s")
	}
	d.value, err = control.ParseDuration(string(text))
	return err
}

type logLevel slog.Level

func (l *logLevel) UnmarshalText(text []byte) error {
	if (*slog.Level)(l).UnmarshalText([]byte(strings.Replace(tidy(text), "warning", "warn", 1))) != nil {
		return fmt.Errorf("%q is not debug, info, warn or error", text)
	}
	return nil
}

type logFormat string

func (f *logFormat) UnmarshalText(text []byte) error {
	if *f = logFormat(tidy(text)); *f != "text" && *f != "json" {
		return fmt.Errorf("%q is not text or json", text)
	}
	return nil
}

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
	if err := life.UnmarshalText([]byte(text)); err != nil || life.value <= 0 {
		return now, errors.New("SECONDS must be a positive duration such as 3600, 1h or 7d, or a date such as 2030-01-02T15:04:05Z")
	}
	return now.Add(life.value), nil
}
