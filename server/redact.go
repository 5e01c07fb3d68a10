package server

import (
	"regexp"
	"strings"
	"sync"

	"github.com/objstore/objstore/internal/wire/pytext"
)

const (
	redacted  = "REDACTED"
	maxLogged = 2048
)

var secrets = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(temp_url_sig(?:=|%3[Dd])|AUTH_tk|/v2\.0/tokens/)[^&\s"]+`)
})

// redactText removes the signatures and tokens that land in a path or a message, as
// when a whole link was escaped by mistake. It also bounds the length.
func redactText(s string) string {
	if len(s) > maxLogged {
		s = s[:maxLogged] + "…"
	}
	if !strings.Contains(s, "temp_url_sig") && !strings.Contains(s, "AUTH_tk") && !strings.Contains(s, "/v2.0/tokens/") {
		return s
	}
	return secrets().ReplaceAllString(s, "${1}"+redacted)
}

// redactQuery keeps the values of the parameters that are known to be harmless, and no others.
func redactQuery(query string) string {
	const longestName = 24 // Anything longer may be a secret that lost its name.
	if query == "" {
		return ""
	}
	var b strings.Builder
	for pair := range strings.SplitSeq(query, "&") {
		switch name, _, hasValue := strings.Cut(pair, "="); {
		case b.Len() > maxLogged:
			return b.String() + "…"
		case isHarmless(pytext.Unquote(name)):
			b.WriteString(redactText(pair))
		case len(name) > longestName:
			b.WriteString(redacted)
		case hasValue:
			b.WriteString(name + "=" + redacted)
		default:
			b.WriteString(name)
		}
		b.WriteByte('&')
	}
	return b.String()[:b.Len()-1]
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
