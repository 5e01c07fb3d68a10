// Package pytext reads and writes text as Python's standard library does.
//
// Swift is written in Python, so those rules are part of its protocol: which
// bytes a name escapes, which spellings of a number it takes, and the exact
// bytes of the JSON whose MD5 clients compare.
package pytext

import (
	"strconv"
	"strings"
)

// Quote percent-encodes all but letters, digits, "_.-~" and "/".
func Quote(s string) string { return QuoteExcept(s, "/") }

// QuoteExcept percent-encodes all but letters, digits, "_.-~" and the bytes in safe.
func QuoteExcept(s, safe string) string {
	const upperHex = "0123456789ABCDEF"
	keep := func(c byte) bool { return unreserved(c) || strings.IndexByte(safe, c) >= 0 }
	i := 0
	for i < len(s) && keep(s[i]) {
		i++
	}
	if i == len(s) {
		return s
	}
	out := append(make([]byte, 0, len(s)+16), s[:i]...)
	for _, c := range []byte(s[i:]) {
		if keep(c) {
			out = append(out, c)
		} else {
			out = append(out, '%', upperHex[c>>4], upperHex[c&15])
		}
	}
	return string(out)
}

func unreserved(c byte) bool {
	return isLetter(c) || isDigit(c) || c == '_' || c == '.' || c == '-' || c == '~'
}

// Unquote decodes percent escapes. A "%" that starts no escape and a "+" stay as they are.
func Unquote(s string) string {
	if !strings.Contains(s, "%") {
		return s
	}
	out := make([]byte, 0, len(s))
	for i := 0; i < len(s); i++ {
		if s[i] == '%' && i+2 < len(s) {
			if c, err := strconv.ParseUint(s[i+1:i+3], 16, 8); err == nil {
				out = append(out, byte(c))
				i += 2
				continue
			}
		}
		out = append(out, s[i])
	}
	return string(out)
}
