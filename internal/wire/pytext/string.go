package pytext

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// Title upper-cases each ASCII letter that follows a non-letter and lower-cases
// the others. Unlike Go's canonical header form, it turns "a1b" into "A1B".
func Title(s string) string {
	out := []byte(s)
	inWord := false
	for i, c := range out {
		switch {
		case !isLetter(c):
		case inWord:
			out[i] = c | 0x20
		default:
			out[i] = c &^ 0x20
		}
		inWord = isLetter(c)
	}
	return string(out)
}

// Lower lower-cases s as str.lower does a header, whose bytes WSGI reads as Latin-1.
// That breaks most UTF-8 letters of two bytes, by changing their first byte.
func Lower(s string) string {
	out := []byte(s)
	for i, c := range out {
		if 'A' <= c && c <= 'Z' || 'À' <= c && c <= 'Þ' && c != '×' {
			out[i] = c | 0x20
		}
	}
	return string(out)
}

func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }

// Repr quotes s as repr() does.
func Repr(s string) string {
	quote := '\''
	if strings.Contains(s, "'") && !strings.Contains(s, `"`) {
		quote = '"'
	}
	out := []byte{byte(quote)}
	for _, r := range s {
		switch short := strings.IndexRune("\t\n\r", r); {
		case r == quote || r == '\\':
			out = append(out, '\\', byte(r))
		case short >= 0:
			out = append(out, '\\', "tnr"[short])
		case strconv.IsPrint(r):
			out = utf8.AppendRune(out, r)
		case r <= 0xff:
			out = fmt.Appendf(out, `\x%02x`, r)
		case r <= 0xffff:
			out = fmt.Appendf(out, `\u%04x`, r)
		default:
			out = fmt.Appendf(out, `\U%08x`, r)
		}
	}
	return string(append(out, byte(quote)))
}

// JSON returns s as a JSON string in the spelling of json.dumps.
func JSON(s string) string { return string(AppendJSON(nil, s)) }

// AppendJSON appends s as a JSON string in the spelling of json.dumps: ASCII only.
func AppendJSON(dst []byte, s string) []byte {
	dst = append(dst, '"')
	plain := 0 // where the run of bytes that need no escape began
	for i := 0; i < len(s); {
		if c := s[i]; ' ' <= c && c <= '~' && c != '"' && c != '\\' {
			i++
			continue
		}
		r, size := utf8.DecodeRuneInString(s[i:])
		dst = appendEscape(append(dst, s[plain:i]...), r)
		i += size
		plain = i
	}
	return append(append(dst, s[plain:]...), '"')
}

func appendEscape(dst []byte, r rune) []byte {
	const hex = "0123456789abcdef"
	if i := strings.IndexRune("\"\\\b\f\n\r\t", r); i >= 0 {
		return append(dst, '\\', `"\bfnrt`[i])
	}
	if r > 0xffff {
		high, low := utf16.EncodeRune(r)
		return appendEscape(appendEscape(dst, high), low)
	}
	return append(dst, '\\', 'u', hex[r>>12], hex[r>>8&15], hex[r>>4&15], hex[r&15])
}

// JSONSource returns a JSON document as UTF-8 without a byte-order mark. Like
// json.loads, it takes the UTF-8 and UTF-16 that editors on Windows save.
func JSONSource(document []byte) []byte {
	var order binary.ByteOrder
	switch {
	case bytes.HasPrefix(document, []byte("\xff\xfe")):
		order = binary.LittleEndian
	case bytes.HasPrefix(document, []byte("\xfe\xff")):
		order = binary.BigEndian
	default:
		return bytes.TrimPrefix(document, []byte("\xef\xbb\xbf"))
	}
	units := make([]uint16, len(document)/2-1)
	for i := range units {
		units[i] = order.Uint16(document[2*i+2:])
	}
	return []byte(string(utf16.Decode(units)))
}
