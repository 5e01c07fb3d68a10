package metadata

import (
	"strconv"
	"time"
)

// Timestamp is a moment at Swift's precision: tens of microseconds since 1970.
// It is also the ID of an object's version.
type Timestamp int64

// At returns the timestamp of t.
func At(t time.Time) Timestamp { return Timestamp(t.UnixMicro() / 10) }

// Time returns the moment in UTC.
func (t Timestamp) Time() time.Time { return time.UnixMicro(int64(t) * 10).UTC() }

// String returns Swift's spelling, such as "1700000000.12345".
func (t Timestamp) String() string {
	const decimals, digitCount = 5, 15
	var b [24]byte
	digits := appendPadded(b[:0], int64(t), digitCount)
	point := len(digits) - decimals
	return string(digits[:point]) + "." + string(digits[point:])
}

// appendPadded appends n with zeros in front, up to width digits.
func appendPadded(b []byte, n int64, width int) []byte {
	var buf [20]byte
	digits := strconv.AppendInt(buf[:0], n, 10)
	for range width - len(digits) {
		b = append(b, '0')
	}
	return append(b, digits...)
}
