package cluster

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Version is a release of Swift as /info spells it, such as "2.13.1" or "2.35.0.dev12".
type Version string

// Before reports whether v is older than release major.minor. A version that cannot be read
// is not, and nor is one such as "0.0.1.dev1", which Swift gives if it was built without its tags.
func (v Version) Before(major, minor int) bool {
	have, ok := v.numbers()
	return ok && have[0] > 0 && slices.Compare(have[:], []int{major, minor}) < 0
}

func (v Version) numbers() (n [2]int, ok bool) {
	major, rest, _ := strings.Cut(string(v), ".")
	minor := strings.TrimSuffix(rest, strings.TrimLeft(rest, "0123456789"))
	var majorErr, minorErr error
	n[0], majorErr = strconv.Atoi(major)
	n[1], minorErr = strconv.Atoi(minor)
	return n, majorErr == nil && minorErr == nil
}

func (v Version) isValid() bool {
	n, ok := v.numbers()
	return ok && n[0] >= 0 && n[1] >= 0 && len(v) <= 64 && !strings.ContainsFunc(string(v), unicode.IsControl)
}

// IsCeph reports whether v is a release of Ceph, which radosgw gives in Swift's place.
func (v Version) IsCeph() bool {
	n, _ := v.numbers()
	return n[0] >= 10
}
