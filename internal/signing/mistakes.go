package signing

import (
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// Mistake is an error that signers often make: the text that they then sign, and what to tell them.
type Mistake struct{ Text, Detail string }

// Mismatch returns the refusal of s, which does not sign text. If s signs the
// text of one of mistakes, the refusal names that mistake.
func (s Signature) Mismatch(text string, keys []string, mistakes []Mistake) *auth.Refusal {
	refusal := &auth.Refusal{Cause: auth.Mismatch, SignedText: text}
	tried := map[string]bool{text: true} // For a plain path, many mistakes give one text.
	for _, mistake := range slices.Concat(mistakes, newlineMistakes(text)) {
		if !tried[mistake.Text] && s.Signs(mistake.Text, keys) {
			refusal.Detail = "signature mismatch: " + mistake.Detail
			return refusal
		}
		tried[mistake.Text] = true
	}
	refusal.Detail = "signature mismatch: it was made with another key, or over other text"
	return refusal
}

func newlineMistakes(text string) []Mistake {
	return []Mistake{
		{text + "\n", "the signed text ends in a newline, as echo adds one"},
		{strings.ReplaceAll(text, "\n", `\n`), `the signed text has a backslash and "n" in place of each newline`},
		{strings.ReplaceAll(text, "\n", "\r\n"), "the signed text has CRLF in place of each newline"},
	}
}

// PathMistakes returns the usual wrong spellings of path, the decoded path that r
// should have signed. The function text builds the whole signed text from one.
func PathMistakes(r *http.Request, path string, text func(path string) string) []Mistake {
	const encoded, withHost = "the path was signed URL-encoded, but must be signed decoded", "the host was included in the signed path, which must start at the first slash"
	mistakes := []Mistake{
		{pytext.Quote(path), encoded},
		{pytext.QuoteExcept(path, "/!$&'()*+,;=:@"), encoded},
		{strings.ReplaceAll(pytext.QuoteExcept(path, "/ "), " ", "+"), encoded},
		{path + "/", "the signed path has a trailing slash that the request's path lacks"},
		{strings.TrimSuffix(path, "/"), "the request's path has a trailing slash that the signed path lacks"},
		{strings.TrimPrefix(path, "/"), "the signed path lacks its leading slash"},
		{strings.TrimPrefix(path, "/v1"), `the signed path lacks its leading "/v1"`},
	}
	if path == r.URL.Path {
		mistakes = append(mistakes, Mistake{r.URL.EscapedPath(), encoded})
	}
	for _, scheme := range []string{"http://", "https://", ""} {
		mistakes = append(mistakes,
			Mistake{scheme + r.Host + path, withHost},
			Mistake{scheme + r.Host + pytext.Quote(path), withHost + ", and " + encoded})
	}
	for i := range mistakes {
		mistakes[i].Text = text(mistakes[i].Text)
	}
	return mistakes
}

// InMilliseconds reports whether a Unix time is so far ahead that it must count milliseconds.
func InMilliseconds(unix int64) bool { return unix > 1e11 }

// ExpiryMistakes returns the texts in which the signed expiry and the sent one
// differ in their unit. The function text builds the signed text from an expiry.
func ExpiryMistakes(expires int64, text func(expires int64) string) []Mistake {
	if InMilliseconds(expires) {
		return []Mistake{{text(expires / 1000), "the expiry was sent in milliseconds but signed in seconds; both must be in seconds"}}
	}
	return []Mistake{{text(expires * 1000), "the expiry was signed in milliseconds but sent in seconds; both must be in seconds"}}
}

// CheckExpiry returns an *auth.Refusal if the Unix time expires is before now.
// What is "link" or "form".
func CheckExpiry(what string, expires int64, now time.Time) error {
	const aYear = 365 * 24 * 60 * 60
	switch {
	case expires > now.Unix() || expires == now.Unix() && now.Nanosecond() == 0:
		return nil
	case expires < aYear:
		return auth.Refuse(auth.Expired, "the %s expired long ago: its expiry is %d, but must be a Unix time, not a number of seconds from now", what, expires)
	}
	at := time.Unix(expires, 0).UTC()
	return auth.Refuse(auth.Expired, "the %s expired %s ago, at %s", what, now.Sub(at).Round(time.Second), at.Format(time.RFC3339))
}

// CheckKeys returns an *auth.Refusal if there is no key to verify with.
func CheckKeys(keys auth.Keys, account, container string) error {
	isSet := func(key string) bool { return key != "" }
	if !slices.ContainsFunc(keys.Account, isSet) && !slices.ContainsFunc(keys.Container, isSet) {
		return auth.Refuse(auth.NoKey, "no key is set: give account %q an X-Account-Meta-Temp-URL-Key, or container %q an X-Container-Meta-Temp-URL-Key", account, container)
	}
	return nil
}
