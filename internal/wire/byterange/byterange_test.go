package byterange_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/objstore/objstore/internal/wire/byterange"
)

// spell writes ranges as a header lists them.
func spell(ranges []byterange.Range) string {
	specs := make([]string, len(ranges))
	for i, r := range ranges {
		specs[i] = fmt.Sprintf("%d-%d", r.Start, r.End()-1)
	}
	return strings.Join(specs, ",")
}

// singles lists the bytes from first to last, in either direction, as a range each.
func singles(first, last int) string {
	var specs []string
	for i := min(first, last); i <= max(first, last); i++ {
		specs = append(specs, fmt.Sprintf("%d-%d", i, i))
	}
	if first > last {
		slices.Reverse(specs)
	}
	return strings.Join(specs, ",")
}

func TestMalformedHeadersAreIgnored(t *testing.T) {
	t.Parallel()
	for _, header := range []string{
		"", "bytes", "bytes=", "bytes=-", "bytes=5", "bytes=5-4", "bytes=--5", "bytes=1-+2", "bytes=1-2_0",
		"bytes=a-b", "bytes=1-2,", "bytes=1-2,x", "bytes=1-2-3", "bytes=0x1-2", "items=1-2", "1-2",
	} {
		if req := byterange.Parse(header); req != nil {
			t.Errorf("Parse(%q) = %v, want nil", header, req)
		}
	}
}

func TestFit(t *testing.T) {
	t.Parallel()
	const unsatisfiable = ""
	for name, tc := range map[string]struct{ header, want string }{
		"closed":                   {"bytes=2-5", "2-5"},
		"open":                     {"bytes=90-", "90-99"},
		"suffix":                   {"bytes=-3", "97-99"},
		"suffix past the start":    {"bytes=-500", "0-99"},
		"end past the end":         {"bytes=99-500", "99-99"},
		"end past int64":           {"bytes=0-99999999999999999999", "0-99"},
		"case and spaces":          {" BYTES = 1 - 2 , 4-5", "1-2,4-5"},
		"start as Python reads it": {"bytes=+1_0-11", "10-11"},
		"start at the end":         {"bytes=100-", unsatisfiable},
		"start past int64":         {"bytes=99999999999999999999-", unsatisfiable},
		"empty suffix":             {"bytes=-0", unsatisfiable},
		"some outside":             {"bytes=200-300,1-2,-0", "1-2"},
		"50 ranges":                {"bytes=" + singles(0, 49), singles(0, 49)},
		"51 ranges":                {"bytes=" + singles(0, 50), unsatisfiable},
		"51 with one outside":      {"bytes=" + singles(50, 100), singles(50, 99)},
		"7 out of order":           {"bytes=" + singles(7, 1), singles(7, 1)},
		"8 out of order":           {"bytes=" + singles(8, 1), unsatisfiable},
		"2 overlaps":               {"bytes=0-10,5-15,12-20", "0-10,5-15,12-20"},
		"3 overlaps":               {"bytes=0-10,5-15,8-20", unsatisfiable},
		"repeats are no overlaps":  {"bytes=1-5,1-5,1-5,1-5", "1-5,1-5,1-5,1-5"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			req := byterange.Parse(tc.header)
			if got := spell(req.Fit(100)); req == nil || got != tc.want {
				t.Errorf("Parse(%q) = %v, which fits as %q, want %q", tc.header, req, got, tc.want)
			}
		})
	}
}

func TestFitAnEmptyObject(t *testing.T) {
	t.Parallel()
	for header, want := range map[string][]byterange.Range{"bytes=0-": nil, "bytes=0-0": nil, "bytes=-5": {{}}} {
		if got := byterange.Parse(header).Fit(0); !slices.Equal(got, want) {
			t.Errorf("%q fits as %v, want %v", header, got, want)
		}
	}
}

// FuzzFit checks that ranges lie within the object, and that asking for the
// ranges served gets the same ones again.
func FuzzFit(f *testing.F) {
	f.Add("bytes=0-4,-3,7-", int64(10))
	f.Add("bytes=-1", int64(0))
	f.Add("Bytes= +1_0-9223372036854775807,-99999999999999999999", int64(math.MaxInt64))
	f.Add("bytes="+singles(0, 50), int64(50))
	f.Fuzz(func(t *testing.T, header string, size int64) {
		size &= math.MaxInt64
		ranges := byterange.Parse(header).Fit(size)
		if len(ranges) > min(50, strings.Count(header, "-")) {
			t.Fatalf("got %d ranges", len(ranges))
		}
		for _, r := range ranges {
			if r.Start < 0 || r.Length < min(1, size) || r.Length > size-r.Start {
				t.Fatalf("%+v is not within %d bytes", r, size)
			}
		}
		if again := byterange.Parse("bytes=" + spell(ranges)).Fit(size); size > 0 && !slices.Equal(again, ranges) {
			t.Fatalf("%v came back as %v", ranges, again)
		}
	})
}
