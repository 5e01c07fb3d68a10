package server

import (
	"cmp"
	"fmt"
	"html"
	"net/url"
	"strconv"
	"strings"
	"testing"
)

func TestRedactQuery(t *testing.T) {
	t.Parallel()
	for query, want := range map[string]string{
		"":                                    "",
		"format=json&limit=5&versions":        "format=json&limit=5&versions",
		"temp_url_sig=abc&temp_url_expires=1": "temp_url_sig=REDACTED&temp_url_expires=1",
		"temp%5Furl_sig=abc&amp;token=abc":    "temp%5Furl_sig=REDACTED&amp;token=REDACTED",
		"temp_url_expires=1;temp_url_sig=abc": "temp_url_expires=1;temp_url_sig=REDACTED",
		"marker=AUTH_tk0123&flag":             "marker=AUTH_tkREDACTED&flag",
		strings.Repeat("0123", 10):            "REDACTED",
	} {
		if got := redactQuery(query); got != want {
			t.Errorf("redactQuery(%q) = %q, want %q", query, got, want)
		}
	}
}

func TestRedactText(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"/v1/AUTH_test/c/o":              "/v1/AUTH_test/c/o",
		`no "/c/o?temp_url_sig=abc&x=1"`: `no "/c/o?temp_url_sig=REDACTED&x=1"`,
		"/c/o%3Ftemp_url_sig%3dabc":      "/c/o%3Ftemp_url_sig%3dREDACTED",
		"/v2.0/tokens/anything":          "/v2.0/tokens/REDACTED",
	} {
		if got := redactText(text); got != want {
			t.Errorf("redactText(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestLengthIsBounded(t *testing.T) {
	t.Parallel()
	long := strings.Repeat("prefix=a&", 100_000)
	if text, query := redactText(long), redactQuery(long); max(len(text), len(query)) > 2*maxLogged {
		t.Errorf("got %d and %d bytes", len(text), len(query))
	}
}

func TestNoEscapingShowsASecret(t *testing.T) {
	t.Parallel()
	const secret = "9f8e7d6c5b4a39281706f5e4d3c2b1a09f8e7d6c"
	everyByte := func(s string) (escaped string) {
		for _, c := range []byte(s) {
			escaped += fmt.Sprintf("%%%02x", c)
		}
		return escaped
	}
	escapes := []func(string) string{
		url.QueryEscape, url.PathEscape, everyByte, strings.ToUpper, html.EscapeString,
		strings.NewReplacer("&", `\u0026`, "=", `\u003d`).Replace,
		strings.NewReplacer("&", `\&`, "=", `\=`, "?", `\?`).Replace,
		strings.NewReplacer("_", "%5F", "=", "&#x3D;").Replace,
	}
	spellings := []string{
		"o?a=1&temp_url_sig=" + secret + "&temp_url_expires=1",
		"o?temp_url_sig=sha1:ab/c " + secret,
		`o?temp_url_sig="` + secret + `"`,
		`{"temp_url_sig": "` + secret + `"}`,
		"o?signature=" + secret,
		"AUTH_tk" + secret,
	}
	// Each is escaped in one way, and then for a URL up to three more times.
	for _, spelling := range spellings {
		for _, escape := range escapes {
			text := escape(spelling)
			for range 4 {
				for _, logged := range []string{redactText(text), redactText(strconv.Quote(text)), redactQuery("marker=" + text), redactQuery(text)} {
					if plain, _ := unescapeFully(logged); strings.Contains(strings.ToLower(plain), secret[:12]) {
						t.Fatalf("%q is logged as %q", text, logged)
					}
				}
				text = url.QueryEscape(text)
			}
		}
	}
}

func TestRedactionKeepsWhatIsHarmless(t *testing.T) {
	t.Parallel()
	token := "gAAAAA" + strings.Repeat("Bn-3_x", 30)
	for text, want := range map[string]string{
		"token " + token + " was revoked":                      "token gAAAAAREDACTED was revoked",
		"/c/a%2526temp_url_sig%253Dabc&x":                      "/c/a%2526temp_url_sig%253DREDACTED&x",
		"/c/100%/design=%zz/v2.0/gAAAAA.txt":                   "",
		"/c/" + strings.Repeat("9f8e", 16):                     "",
		"temp_url_sig is missing; signature mismatch: because": "",
	} {
		if got := redactText(text); got != cmp.Or(want, text) {
			t.Errorf("redactText(%q) = %q", text, got)
		}
	}
	if got := redactQuery("temp_url_sig=1&temp_url_expires=" + strings.Repeat("9f8e", 10)); got != "temp_url_sig=REDACTED&temp_url_expires=REDACTED" {
		t.Errorf("swapped values are logged as %q", got)
	}
}

func BenchmarkRedact(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		redactText("/v1/AUTH_test/photos/2030/holiday/cat.jpg")
		redactQuery("temp_url_sig=9f8e7d6c5b4a39281706f5e4d3c2b1a09f8e7d6c&temp_url_expires=1700000600")
	}
}
