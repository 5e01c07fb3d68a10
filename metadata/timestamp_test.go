package metadata

import (
	"testing"
	"time"
)

func TestTimestamp(t *testing.T) {
	t.Parallel()
	tests := map[string]time.Time{
		"0000000000.00000":  time.Unix(0, 0),
		"0000000001.00001":  time.Unix(1, 10_000),
		"1700000000.20300":  time.Unix(1700000000, 203_000_000),
		"1700000000.99999":  time.Unix(1700000000, 999_999_999),
		"9999999999.99999":  time.Unix(9999999999, 999_990_000),
		"10000000000.50000": time.Unix(10000000000, 500_000_000),
	}
	for want, moment := range tests {
		stamp := At(moment)
		if got := stamp.String(); got != want {
			t.Errorf("At(%v) = %s, want %s", moment, got, want)
		}
		if got := stamp.Time(); !got.Equal(moment.Truncate(10*time.Microsecond)) || got.Location() != time.UTC {
			t.Errorf("the time of %s = %v, want %v in UTC", want, got, moment)
		}
	}
}
