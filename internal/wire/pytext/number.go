package pytext

import (
	"errors"
	"strconv"
	"strings"
)

// Int parses s as int() does: spaces around it, a sign, and single underscores
// between digits are allowed. A number past int64 comes back as the nearest int64.
func Int(s string) (n int64, ok bool) {
	s = strings.TrimSpace(s)
	digits := s
	if s != "" && (s[0] == '+' || s[0] == '-') {
		digits = s[1:]
	}
	for group := range strings.SplitSeq(digits, "_") {
		if !IsDigits(group) {
			return 0, false
		}
	}
	n, err := strconv.ParseInt(strings.ReplaceAll(s, "_", ""), 10, 64)
	return n, err == nil || errors.Is(err, strconv.ErrRange)
}

// IsDigits reports whether s is one or more ASCII digits and nothing else.
func IsDigits(s string) bool {
	for i := range len(s) {
		if !isDigit(s[i]) {
			return false
		}
	}
	return s != ""
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }
