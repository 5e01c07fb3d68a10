package signing

import (
	"crypto"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"net/url"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"
)

// call is a wrong way to turn the right key and the right text into a signature.
// Its detail never depends on the key.
type call struct {
	input
	detail string
}

// input is what goes into an HMAC or, if plain is set, one after the other into a bare hash.
type input struct {
	key, text string
	plain     bool
}

func keyed(key, text, detail string) call { return call{input{key: key, text: text}, detail} }

func (in input) sum(digest crypto.Hash) []byte {
	if !in.plain {
		return Sign(digest, in.key, in.text).MAC
	}
	h := digest.New()
	h.Write([]byte(in.key + in.text))
	return h.Sum(nil)
}

// unsetKeyCalls sign with what each language makes of a variable that has no value.
func unsetKeyCalls(text string) []call {
	calls := []call{keyed("", text, "it was made with an empty key, as when a variable is not set")}
	for _, nothing := range noValue() {
		calls = append(calls, keyed(nothing, text, "it was made with a word for no value as its key, as when a variable is not set"))
	}
	return calls
}

func noValue() []string { return []string{"undefined", "null", "None", "nil"} }

func keyCalls(key, text string) []call {
	const (
		asItIs  = "; use its characters as they are"
		newline = "the signer's key ends in a newline, as one read from a file does"
		space   = "the signer's key has a space at one end, which a header drops"
		quoted  = "the signer's key is in quotes, as some .env readers leave it"
	)
	calls := []call{
		keyed(key+"\n", text, newline), keyed(key+"\r\n", text, newline), keyed(key+"\r", text, newline),
		keyed(key+" ", text, space), keyed(" "+key, text, space),
		keyed(`"`+key+`"`, text, quoted), keyed("'"+key+"'", text, quoted),
		keyed(strings.Trim(key, `"'`), text, "the stored key has quotes around it, which the signer's lacks"),
		keyed(bom+key, text, "the signer's key starts with a byte order mark, as one read from a file may"),
		keyed("b'"+key+"'", text, "the signer's key is "+pythonBytes),
		keyed(strings.ToLower(key), text, "the signer's key is in lower case, but a key's case counts"),
		keyed(strings.ToUpper(key), text, "the signer's key is in upper case, but a key's case counts"),
		keyed(base64.StdEncoding.EncodeToString([]byte(key)), text, "the key was encoded in base64"+asItIs),
		keyed(hex.EncodeToString([]byte(key)), text, "the key was encoded in hex"+asItIs),
		keyed(url.QueryEscape(key), text, "the key was URL-encoded"+asItIs),
	}
	if raw, err := hex.DecodeString(key); err == nil {
		calls = append(calls, keyed(string(raw), text, "the key was decoded from hex"+asItIs))
	}
	for _, encoding := range []*base64.Encoding{base64.RawStdEncoding, base64.RawURLEncoding} {
		if raw, err := encoding.DecodeString(strings.TrimRight(key, "=")); err == nil {
			calls = append(calls, keyed(string(raw), text, "the key was decoded from base64"+asItIs))
		}
	}
	return calls
}

// hashCalls get the HMAC itself wrong.
func hashCalls(digest crypto.Hash, key, text string) []call {
	const (
		joined = "it is a plain hash of the key and the text, but must be an HMAC"
		hashed = "the text was hashed before the HMAC, which must get the text itself"
	)
	sum := input{text: text, plain: true}.sum(digest)
	return []call{
		keyed(text, key, "the key and the text were swapped in the call to HMAC"),
		keyed(key, "", "the HMAC was given the key but no text"),
		keyed(key, string(sum), hashed),
		keyed(key, hex.EncodeToString(sum), hashed),
		keyed(key, text+text, "the HMAC was given the text twice"),
		keyed(key, base64.StdEncoding.EncodeToString([]byte(text)), "the text was encoded in base64 before the HMAC, which must get the text itself"),
		{input{"", text, true}, "it is a plain hash of the text with no key, but must be an HMAC"},
		{input{key, text, true}, joined},
		{input{text, key, true}, joined},
		{input{key + "\n", text, true}, joined},
		{input{text + "\n", key, true}, joined},
	}
}

const bom = "\uFEFF"

// encodingCalls turn the text, the key or both into bytes by another encoding than UTF-8.
func encodingCalls(key, text string) (calls []call) {
	for _, e := range []struct {
		name   string
		encode func(string) string
	}{
		{"as Latin-1", singleBytes(unicode.MaxLatin1, "?")},
		{"as Latin-1", lowBytes},
		{"as Windows-1252", windows1252},
		{"as ASCII", singleBytes(unicode.MaxASCII, "?")},
		{"as ASCII", singleBytes(unicode.MaxASCII, "")},
		{"as ASCII", func(s string) string { return singleBytes(unicode.MaxASCII, "?")(fromLatin1(s)) }},
		{"as UTF-8 twice over", fromLatin1},
		{"as UTF-16", wide(binary.LittleEndian, "")},
		{"as UTF-16", wide(binary.LittleEndian, bom)},
		{"as UTF-16", wide(binary.BigEndian, "")},
		{"as UTF-16", wide(binary.BigEndian, bom)},
	} {
		wrongKey, wrongText, how := e.encode(key), e.encode(text), " encoded "+e.name+", but must be UTF-8"
		calls = append(calls,
			keyed(key, wrongText, "the signed text was"+how),
			keyed(wrongKey, text, "the key was"+how),
			keyed(wrongKey, wrongText, "the key and the signed text were"+how))
	}
	return append(calls, keyed(key, bom+text, "the signed text starts with a byte order mark, and must be UTF-8 without one"))
}

// singleBytes returns an encoding that has the characters up to last, and writes any other as missing.
func singleBytes(last rune, missing string) func(string) string {
	return func(s string) string {
		out := make([]byte, 0, len(s))
		for _, r := range s {
			if r <= last {
				out = append(out, byte(r))
			} else {
				out = append(out, missing...)
			}
		}
		return string(out)
	}
}

// lowBytes is the "binary" encoding of JavaScript, which keeps each character's low byte.
func lowBytes(s string) string { return singleBytes(unicode.MaxRune, "")(s) }

func windows1252(s string) string {
	const from0x80 = "€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ"
	extra := []rune(from0x80)
	return singleBytes(unicode.MaxLatin1, "?")(strings.Map(func(r rune) rune {
		if i := slices.Index(extra, r); i >= 0 {
			return 0x80 + rune(i)
		}
		return r
	}, s))
}

// fromLatin1 reads each byte of s as a character.
func fromLatin1(s string) string {
	runes := make([]rune, len(s))
	for i := range runes {
		runes[i] = rune(s[i])
	}
	return string(runes)
}

// wide returns UTF-16 in one byte order, with mark in front.
func wide(order binary.AppendByteOrder, mark string) func(string) string {
	return func(s string) string {
		out := make([]byte, 0, 2*len(s)+2)
		for _, unit := range utf16.Encode([]rune(mark + s)) {
			out = order.AppendUint16(out, unit)
		}
		return string(out)
	}
}
