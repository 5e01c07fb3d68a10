package server

import (
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/objstore/objstore/internal/wire/pytext"
)

const (
	redacted  = "REDACTED"
	maxLogged = 2048
)

// secretStarts matches the start of a secret in text that has no percent escapes.
// The secret follows the one group that took part, of which the first is for signatures.
var secretStarts = sync.OnceValue(func() *regexp.Regexp {
	const (
		name = `(?:url[-_ +\\]*sig(?:nature)?|swiftinfo_sig|[-?&;]signature)`
		// These may also be escaped for JSON, HTML or a shell.
		quotes = `(?:[ +"'\\]|&(?:amp;)*(?:#3[49]|quot);)*`
		equals = `(?:[=:]|u003d|&(?:amp;)*(?:#0*61|#x0*3d|equals);)`
	)
	return regexp.MustCompile(`(?i:(` + name + quotes + equals + quotes + `)|(auth_tk|/v2\.0/tokens/))|(gAAAAA)[\w-]{16}`)
})

// redactText removes the signatures and tokens that land in a path or a message, as
// when a whole link was escaped by mistake, however often. It also bounds the length.
func redactText(s string) string {
	if len(s) > maxLogged {
		s = s[:maxLogged] + "…"
	}
	plain, ends := unescapeFully(s)
	if !maySpellSecret(plain) {
		return s
	}
	var b strings.Builder
	done := 0
	for _, match := range secretStarts().FindAllStringSubmatchIndex(plain, -1) {
		start, stops := max(match[3], match[5], match[7]), "&\" \t\r\n"
		if match[3] >= 0 {
			stops = `&"` // A base64 signature has spaces where it had "+".
		}
		if ends != nil {
			start = ends[start-1]
		}
		// An escaped "&" may be a part of the secret, so only a plain one ends it.
		if length := strings.IndexAny(s[start:]+"&", stops); start >= done && length > 0 {
			b.WriteString(s[done:start] + redacted)
			done = start + length
		}
	}
	return b.String() + s[done:]
}

// unescapeFully decodes percent escapes until none is left, in one pass. The
// spelling in s of each plain[i] stops before ends[i]. If s has no "%", ends is nil.
func unescapeFully(s string) (plain string, ends []int) {
	if !strings.Contains(s, "%") {
		return s, nil
	}
	out, ends := make([]byte, 0, len(s)), make([]int, 0, len(s))
	for i := range len(s) {
		out = append(out, s[i])
		for n := len(out) - 3; n >= 0 && out[n] == '%'; n = len(out) - 3 {
			c, err := strconv.ParseUint(string(out[n+1:]), 16, 8)
			if err != nil {
				break
			}
			out = append(out[:n], byte(c))
		}
		ends = append(ends[:len(out)-1], i+1)
	}
	return string(out), ends
}

// maySpellSecret spares ordinary text the regular expression. It looks in any
// case for a piece of each of that one's branches.
func maySpellSecret(s string) bool {
	const lower = 'a' - 'A'
	for i := range len(s) - 2 {
		switch a, b, c := s[i]|lower, s[i+1]|lower, s[i+2]|lower; {
		case a == 's' && b == 'i' && c == 'g', s[i] == '_' && b == 't' && c == 'k', a == '2' && b == '.' && c == '0', a == 'g' && b == 'a' && c == 'a':
			return true
		}
	}
	return false
}

// redactQuery keeps the values of the parameters that are known to be harmless, and no others.
func redactQuery(query string) string {
	if query == "" {
		return ""
	}
	var b strings.Builder
	for pair := range strings.SplitSeq(query, "&") {
		if b.Len() > maxLogged {
			return b.String() + "…"
		}
		b.WriteString(redactPair(pair))
		b.WriteByte('&')
	}
	return b.String()[:b.Len()-1]
}

func redactPair(pair string) string {
	const (
		longestName   = 24 // Anything longer may be a secret that lost its name.
		longestExpiry = 31 // Anything longer may be a signature that took its place, or ran on from it.
	)
	name, value, hasValue := strings.Cut(pair, "=")
	switch plain := pytext.Unquote(name); {
	case plain == "temp_url_sig" && hasValue, plain == "temp_url_expires" && len(value) > longestExpiry:
		return name + "=" + redacted
	case isHarmless(plain):
		return redactText(pair)
	case len(name) > longestName:
		return redacted
	case hasValue:
		return redactText(name) + "=" + redacted
	}
	return redactText(name)
}

func isHarmless(name string) bool {
	switch name {
	case "format", "limit", "marker", "end_marker", "prefix", "delimiter", "path", "reverse",
		"versions", "version-id", "version_marker", "symlink", "multipart-manifest", "part-number", "heartbeat", "async",
		"bulk-delete", "extract-archive", "temp_url_expires", "temp_url_prefix", "temp_url_ip_range", "filename", "inline":
		return true
	}
	return false
}
