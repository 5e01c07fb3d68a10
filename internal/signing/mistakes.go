package signing

import (
	"cmp"
	"crypto/hmac"
	"errors"
	"slices"
	"strings"

	"github.com/objstore/objstore/auth"
)

// Mistake is an error that signers often make: the text that they then sign, and what to tell them.
type Mistake struct{ Text, Detail string }

const (
	mismatch    = "signature mismatch: "
	unexplained = "it was made with another key, or over other text"

	// longestTried bounds the search. Every list of mistakes has a fixed length,
	// and no text longer than this is hashed.
	longestTried = 8 << 10
)

// Mismatch returns the refusal of s, which signs neither text nor one of the
// others that would also have done. The refusal names the first mistake that
// gives s: one of mistakes, or one that can be made with any text or any key.
func (s Signature) Mismatch(text string, keys []string, mistakes []Mistake, others ...string) *auth.Refusal {
	keys = slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return key == "" })
	detail := s.findText(keys, mistakes)
	for _, good := range append([]string{text}, others...) {
		if detail == "" && len(good) <= longestTried {
			detail = cmp.Or(s.findText(keys, layoutMistakes(good)), s.findCall(keys, good))
		}
	}
	return &auth.Refusal{Cause: auth.Mismatch, Detail: mismatch + cmp.Or(detail, unexplained), SignedText: text}
}

// IsUnexplained reports whether err is a mismatch that no known mistake accounts for.
func IsUnexplained(err error) bool {
	refusal := new(auth.Refusal)
	return errors.As(err, &refusal) && strings.HasPrefix(refusal.Detail, mismatch+unexplained)
}

// findText returns the detail of the first mistake whose text s signs.
func (s Signature) findText(keys []string, mistakes []Mistake) string {
	tried := map[string]bool{} // For a plain path, many mistakes give one text.
	for _, mistake := range mistakes {
		if !tried[mistake.Text] && len(mistake.Text) <= longestTried && s.Signs(mistake.Text, keys) {
			return mistake.Detail
		}
		tried[mistake.Text] = true
	}
	return ""
}

// findCall returns the detail of the first wrong call by which text gives s.
func (s Signature) findCall(keys []string, text string) string {
	if isHex(string(s.MAC)) {
		return hexTwice
	}
	calls := unsetKeyCalls(text)
	for _, key := range keys {
		calls = slices.Concat(calls, keyCalls(key, text), encodingCalls(key, text), hashCalls(s.Digest, key, text))
	}
	tried := map[input]bool{}
	for _, call := range calls {
		if !tried[call.input] && hmac.Equal(call.sum(s.Digest), s.MAC) {
			return call.detail
		}
		tried[call.input] = true
	}
	return ""
}

// layoutMistakes returns the wrong ways to put the lines of text together.
func layoutMistakes(text string) []Mistake {
	const escaped = `the signed text has a backslash and "n" in place of each newline`
	joined := func(separator string) string { return strings.ReplaceAll(text, "\n", separator) }
	mistakes := []Mistake{
		{text + "\n", "the signed text ends in a newline, as echo adds one"},
		{text + "\r\n", "the signed text ends in CRLF, as a pipe in PowerShell adds one"},
		{text + " ", "the signed text ends in a space"},
		{text + "\x00", "the signed text ends in a NUL byte"},
		{"\n" + text, "the signed text starts with a newline"},
		{"\n" + text + "\n", "the signed text starts and ends with a newline"},
		{joined(`\n`), escaped},
		{joined(`\n`) + "\n", escaped + ", and ends in a newline; use printf, not echo"},
		{joined("\r\n"), "the signed text has CRLF in place of each newline"},
		{joined("\r\n") + "\r\n", "the signed text has CRLF in place of each newline, and at its end"},
		{joined(""), "the signed text has no newlines between its parts"},
		{`"` + text + `"`, "the signed text is in quotes"},
		{"b'" + joined(`\n`) + "'", "the signed text is " + pythonBytes},
	}
	for _, option := range []string{"-n ", "-e ", "-en ", "-ne "} {
		mistakes = append(mistakes, Mistake{option + text + "\n", "the signed text starts with echo's option, which sh prints; use printf"})
	}
	for _, separator := range []string{" ", ",", ":", "|", "&", "\t", "\r", "/n", "%0A", " \n", "\n ", " \n "} {
		mistakes = append(mistakes, Mistake{joined(separator), "the signed text has " + quote(separator) + " between its parts, in place of a bare newline"})
	}
	return mistakes
}

const pythonBytes = "Python's b'...', as str() spells bytes"
