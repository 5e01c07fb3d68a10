package server

import (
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
