package wire

import (
	"net/http"
	"time"
)

// Date is t.UTC().Format(http.TimeFormat), in a quarter of the time.
func Date(t time.Time) string {
	t = t.UTC()
	year, month, day := t.Date()
	if year < 0 || year > 9999 {
		return t.Format(http.TimeFormat)
	}
	hour, minute, second := t.Clock()
	b := []byte("Mon, 00 Jan 0000 00:00:00 GMT")
	copy(b[0:3], t.Weekday().String())
	copy(b[8:11], month.String())
	for _, field := range [...]struct{ at, n int }{{5, day}, {12, year / 100}, {14, year % 100}, {17, hour}, {20, minute}, {23, second}} {
		b[field.at], b[field.at+1] = '0'+byte(field.n/10), '0'+byte(field.n%10)
	}
	return string(b)
}
