package signing

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"strings"
	"unicode"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/wire"
)

// Incomplete returns the refusal of a link that lost the parameter missing on its way.
func Incomplete(r *http.Request, missing string) error {
	return Unreadable(r, auth.Refuse(auth.Malformed, `%s is missing; in a shell, quote the link so that "&" does not end it`, missing))
}

// Unreadable returns why a part of the link in r could not be read: that it ran
// on into another part, or else refusal.
func Unreadable(r *http.Request, refusal error) error {
	if cause := new(auth.Refusal); errors.As(refusal, &cause) && cause.Cause == auth.Malformed {
		return cmp.Or(Mangled(r), refusal)
	}
	return refusal
}

// Mangled returns an *auth.Refusal if r has the parts of a link in a shape that
// Swift does not read, and otherwise nil. It quotes no value.
func Mangled(r *http.Request) error {
	if how := mangling(r); how != "" {
		return auth.Refuse(auth.Malformed, "%s", how)
	}
	return nil
}

func mangling(r *http.Request) string {
	path, query := strings.ToLower(r.URL.Path), strings.ToLower(r.URL.RawQuery)
	switch {
	case strings.Contains(path, "?temp_url_") || strings.Contains(path, "%3ftemp_url_"):
		return `the link's "?" was escaped, so its query became part of the object's name; escape only the path`
	case strings.Contains(path, "temp_url_sig="):
		return `the link has no "?" before its query, which became part of the object's name`
	case strings.HasSuffix(path, `\`) && strings.Contains(query, `\=`):
		return shellEscaped
	case r.Header.Get("Temp-Url-Sig") != "":
		return "the link's parameters were sent as headers, but belong in the query"
	}
	if how := wrongSeparator(query); how != "" && strings.Contains(query, "temp_url_") {
		return how
	}
	q := wire.Query(r.URL.RawQuery)
	for name := range q.All() {
		if meant := meantParam(name); (meant == SignatureParam || meant == ExpiresParam && q.Has(SignatureParam)) && !q.Has(meant) {
			return "the parameter " + quote(name) + " must be spelled " + meant
		}
	}
	if q.Has("X-Amz-Signature") || q.Has("AWSAccessKeyId") {
		return "the link is presigned for S3, and Swift takes only " + SignatureParam + " and " + ExpiresParam
	}
	return ""
}

const shellEscaped = "the link has backslashes, as a shell adds when a URL is pasted; within quotes it needs none"

// wrongSeparator names what stands for "&" or "=" beside one of a link's parameters, in a lower-case query.
func wrongSeparator(query string) string {
	const (
		html    = `the query has "&amp;" in place of "&": the link is still HTML-escaped`
		escaped = `the query's "&" or "=" was escaped; escape each value, not the whole query`
	)
	for _, s := range []struct{ text, how string }{
		{"&amp;", html},
		{"&amp%3b", html},
		{`\u0026`, `the query has "\u0026" in place of "&": the link is still JSON-escaped`},
		{`%5cu0026`, `the query has "\u0026" in place of "&": the link is still JSON-escaped`},
		{`\&`, shellEscaped},
		{";", `the query has ";" in place of "&": a semicolon does not separate parameters`},
		{"%3b", `the query has ";" in place of "&": a semicolon does not separate parameters`},
		{",", `the query has "," in place of "&": a comma does not separate parameters`},
		{"?", `the URL has a second "?": join parameters with "&", and write a "?" in a name as %3F`},
		{"%26", escaped},
		{"%2526", escaped},
		{"%20", `the query has a space before a parameter's name`},
		{"+", `the query has a space before a parameter's name`},
	} {
		for _, name := range [...]string{"temp_url_", FilenameParam + "=", InlineParam} {
			if strings.Contains(query, s.text+name) {
				return s.how
			}
		}
	}
	switch {
	case strings.Contains(query, "temp_url_sig%3d") || strings.Contains(query, "temp_url_sig%253d"):
		return escaped
	case strings.Count(query, "temp_url_") > strings.Count("&"+query, "&temp_url_"):
		return `the query has no "&" between two of its parameters`
	}
	return ""
}

// meantParam returns the parameter of a link that name is a wrong spelling of, or "".
func meantParam(name string) (meant string) {
	switch strings.TrimPrefix(strings.TrimPrefix(Squash(name), "amp"), "tempurl") {
	case "sig", "signature", "sign":
		meant = SignatureParam
	case "expires", "expire", "expiry", "expiration", "exp":
		meant = ExpiresParam
	case "iprange", "ip":
		meant = IPRangeParam
	case "filename":
		meant = FilenameParam
	case "inline":
		meant = InlineParam
	}
	if Squash(name) == Squash(PrefixParam) {
		meant = PrefixParam
	}
	if meant == name {
		return ""
	}
	return meant
}

// Squash returns the letters and digits of a name in lower case, so that its misspellings compare equal.
func Squash(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// WarnOfQuery warns of the parameters of a good link that do not do what they
// seem to. One that means nothing to Swift, such as a cache buster, is passed over.
func WarnOfQuery(r *http.Request) {
	if strings.Count(r.URL.RawQuery, "&") < 2 { // The signature and the expiry are all that it has.
		return
	}
	own := [...]string{SignatureParam, ExpiresParam, PrefixParam, IPRangeParam, FilenameParam, InlineParam}
	var seen [len(own)]bool
	for pair := range strings.SplitSeq(r.URL.RawQuery, "&") {
		name, value, _ := strings.Cut(pair, "=")
		i := slices.Index(own[:], name)
		switch {
		case i < 0:
			warnOfDropped(r, name, value)
			continue
		case seen[i]:
			wire.Warn(r, "the link has %s twice, and only one counts", name)
		case name == IPRangeParam && value == "":
			wire.Warn(r, "%s is empty, so the link works from every address", name)
		case name == InlineParam && value != "" && !wire.True(value):
			wire.Warn(r, "inline counts whatever its value; leave it out to have the object saved")
		case name == FilenameParam && r.Method == http.MethodPut:
			wire.Warn(r, "filename only names a download, so the upload is stored under the link's path")
		}
		seen[i] = true
	}
}

func warnOfDropped(r *http.Request, name, value string) {
	switch meant := meantParam(name); {
	case name == "multipart-manifest" && value == "put" && r.Method == http.MethodPut:
		wire.Warn(r, "links drop multipart-manifest=put, so the manifest is stored as plain bytes; send it with a token")
	case name == "multipart-manifest" && value == "delete" && r.Method == http.MethodDelete:
		wire.Warn(r, "links drop multipart-manifest=delete, so the segments are kept; send it with a token")
	case name == "version-id":
		wire.Warn(r, "links drop version-id, so the request acts on the current version")
	case IsAPIParam(name):
		wire.Warn(r, "links drop the parameter %s, so it has no effect", name)
	case strings.HasPrefix(name, "response-"):
		wire.Warn(r, "links drop %s, which is S3's; only filename and inline change the answer's headers", quote(name))
	case meant != "" && meant != SignatureParam && meant != ExpiresParam:
		wire.Warn(r, "links drop the parameter %s, which must be spelled %s", quote(name), meant)
	}
}

// IsAPIParam reports whether Swift acts on a parameter when it comes with a token.
func IsAPIParam(name string) bool {
	switch name {
	case "multipart-manifest", "part-number", "heartbeat", "async", "symlink", "version-id", "versions", "extract-archive", "bulk-delete",
		"format", "prefix", "delimiter", "marker", "end_marker", "limit", "reverse":
		return true
	}
	return false
}
