package pytext_test

import (
	"encoding/json"
	"math"
	"net/url"
	"strings"
	"testing"

	"github.com/objstore/objstore/internal/wire/pytext"
)

func TestInt(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]int64{
		"0": 0, "007": 7, "  +12\r\n": 12, "-1_000": -1000, "99999999999999999999": math.MaxInt64, "-99999999999999999999": math.MinInt64,
	} {
		if got, ok := pytext.Int(text); !ok || got != want {
			t.Errorf("Int(%q) = %d, %t, want %d", text, got, ok, want)
		}
	}
	for _, text := range []string{"", " ", "+", "--1", "- 1", "1 2", "1.0", "1e3", "0x1", "_1", "1_", "1__0", "99999999999999999999x"} {
		if got, ok := pytext.Int(text); ok {
			t.Errorf("Int(%q) = %d, want no number", text, got)
		}
	}
}

func TestText(t *testing.T) {
	t.Parallel()
	source := func(s string) string { return string(pytext.JSONSource([]byte(s))) }
	for name, tc := range map[string]struct {
		convert func(string) string
		cases   map[string]string
	}{
		"Quote":       {pytext.Quote, map[string]string{"": "", "aZ0_.-~/": "aZ0_.-~/", "a b+%:é\xff@[`{": "a%20b%2B%25%3A%C3%A9%FF%40%5B%60%7B"}},
		"QuoteExcept": {func(s string) string { return pytext.QuoteExcept(s, " ") }, map[string]string{"a b/": "a b%2F"}},
		"Unquote":     {pytext.Unquote, map[string]string{"a+b": "a+b", "%c3%A9%2541": "é%41", "%%41%zz%+1%4": "%A%zz%+1%4", "%": "%"}},
		"Title":       {pytext.Title, map[string]string{"x-object-META-a_b": "X-Object-Meta-A_B", "a1b c": "A1B C"}},
		"Repr": {pytext.Repr, map[string]string{
			"": `''`, `a"`: `'a"'`, `a'`: `"a'"`, `a'b"c`: `'a\'b"c'`,
			"\a\x7f\u0085\u00a0é\u200b\U000e0001😀\\\t": `'\x07\x7f\x85\xa0é\u200b\U000e0001😀\\\t'`,
		}},
		"JSON": {pytext.JSON, map[string]string{
			"": `""`, "<a/&>": `"<a/&>"`, "\"\\\b\f\n\r\t": `"\"\\\b\f\n\r\t"`, "\x00\x7fé😀.": `"\u0000\u007f\u00e9\ud83d\ude00."`,
		}},
		"JSONSource": {source, map[string]string{
			"[]": "[]", "\xef\xbb\xbf[]": "[]", "\xff\xfe": "", "\xff\xfe\xe9\x00=\xd8\x00\xde": "é😀", "\xfe\xff\x00[\x00]": "[]",
		}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for text, want := range tc.cases {
				if got := tc.convert(text); got != want {
					t.Errorf("%q gives %s, want %s", text, got, want)
				}
			}
		})
	}
}

// FuzzText checks the encoders and the decoder against the standard library's.
func FuzzText(f *testing.F) {
	f.Add("a b+%2F%é😀\"\\\x00\xff")
	f.Add("%41%c3%A9")
	f.Fuzz(func(t *testing.T, s string) {
		quoted := pytext.Quote(s)
		if got, err := url.QueryUnescape(quoted); err != nil || got != s || pytext.Unquote(quoted) != s {
			t.Fatalf("%q was quoted as %s", s, quoted)
		}
		if want, err := url.PathUnescape(s); err == nil && pytext.Unquote(s) != want {
			t.Fatalf("Unquote(%q) = %q, want %q", s, pytext.Unquote(s), want)
		}
		var got string
		encoded := pytext.JSON(s)
		if err := json.Unmarshal([]byte(encoded), &got); err != nil || got != string([]rune(s)) ||
			strings.ContainsFunc(encoded, func(r rune) bool { return r < ' ' || r > '~' }) {
			t.Fatalf("JSON(%q) = %s: %v", s, encoded, err)
		}
	})
}
