package signing

import (
	"encoding/base64"
	"encoding/hex"
	"slices"
	"strings"
	"unicode/utf8"
)

const hexTwice = "the signature was put in hex, and then encoded again; encode the HMAC's raw bytes once"

// misspelling names the usual ways in which a good HMAC is written down wrong.
// It returns "" for any other text, and never quotes the text.
func misspelling(text string) string {
	_, afterColon, _ := strings.Cut(text, ":")
	isGoodAs := func(cleaned string) bool { return cleaned != text && isHexMAC(cleaned) }
	switch {
	case text == "":
		return ""
	case isUnset(text):
		return "the signature is a word for no value, as when a variable is not set"
	case strings.Contains(text, "stdin"):
		return `the signature starts with the "(stdin)=" that openssl prints; keep only the hex after it`
	case strings.HasPrefix(text, "b'"):
		return "the signature is " + pythonBytes + "; use hexdigest()"
	case strings.HasPrefix(text, "[") || strings.HasPrefix(text, "<") || text == "System.Byte[]":
		return "the signature is the name of an object, such as a promise or an array, in place of its bytes in hex"
	case isGoodAs(strings.TrimSpace(text)):
		return "the signature has whitespace around it, such as the newline that ends a command's output"
	case isGoodAs(strings.TrimPrefix(text, "0x")):
		return `the signature has "0x" before its hex`
	case isGoodAs(strings.Trim(text, `"'\.,;)>`)):
		return "the signature has punctuation around it, such as a quote or a full stop copied with it"
	case isGoodAs(strings.NewReplacer("-", "", ":", "", " ", "").Replace(text)):
		return "the signature has separators between its bytes; write bare lower-case hex"
	case holdsHexMAC(text) || holdsHexMAC(afterColon):
		return hexTwice
	case !utf8.ValidString(text) || strings.ContainsRune(text, utf8.RuneError):
		return "the signature is the HMAC's raw bytes, which must be written in hex"
	case strings.Contains(text, "%"):
		return "the signature was escaped once too often"
	}
	return ""
}

// lengthHint returns what may give a hex signature this many digits, after a colon, or else nothing.
func lengthHint(digits int) string {
	if name, ok := map[int]string{32: "MD5", 56: "SHA-224", 96: "SHA-384"}[digits]; ok {
		return ": that is the length of " + name + ", which Swift does not take"
	}
	for _, digest := range Digests() {
		if lost := hex.EncodedLen(digest.Size()) - digits; 0 < lost && lost <= digest.Size()/2 {
			return ": it was cut short, or lost its leading zeros, as when bytes are printed as numbers"
		}
	}
	return ""
}

// isUnset reports whether text is what some language makes of a variable that has no value.
func isUnset(text string) bool { return text == "" || slices.Contains(noValue(), text) }

func isHex(text string) bool { return text != "" && strings.Trim(text, "0123456789abcdefABCDEF") == "" }

func isHexMAC(text string) bool {
	return isHex(text) && (len(text) == 40 || len(text) == 64 || len(text) == 128)
}

// holdsHexMAC reports whether text is a hex signature, in hex or base64 once more.
func holdsHexMAC(text string) bool {
	fromHex, _ := hex.DecodeString(text)
	fromBase64, _ := base64.RawStdEncoding.DecodeString(strings.TrimRight(text, "="))
	return isHexMAC(string(fromHex)) || isHexMAC(string(fromBase64))
}
