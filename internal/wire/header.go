package wire

import (
	"net/http"
	"strings"

	"github.com/objstore/objstore/internal/wire/pytext"
)

// IsToken reports whether s is a word that HTTP allows as a method or a header's name.
// net/http neither reads nor writes any other name.
func IsToken(s string) bool {
	for i := range len(s) {
		if c := s[i]; c != '-' && !IsAlphanumeric(c) && strings.IndexByte("!#$%&'*+.^_`|~", c) < 0 {
			return false
		}
	}
	return s != ""
}

// IsAlphanumeric reports whether c is an ASCII letter or digit.
func IsAlphanumeric(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' || '0' <= c && c <= '9' }

// HeaderKey returns the one key in an http.Header of all the spellings of a name.
// net/http has none for a name that is not a token, so there it is Swift's spelling.
func HeaderKey(name string) string {
	if IsToken(name) {
		return http.CanonicalHeaderKey(name)
	}
	return pytext.Title(name)
}
