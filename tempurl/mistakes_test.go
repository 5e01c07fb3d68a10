package tempurl_test

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/tempurl"
)

const getUntil = "GET\n1700000600\n"

func mac(key, text string) []byte {
	h := hmac.New(sha256.New, []byte(key))
	h.Write([]byte(text))
	return h.Sum(nil)
}

// wantNamed checks that the reason for refusing target has want, and no secret.
func wantNamed(t *testing.T, keys auth.Keys, method, target, want string) {
	t.Helper()
	_, err := newFilter(t, keys, tempurl.Config{}).Verify(request(method, target))
	if err == nil || !strings.Contains(err.Error(), want) || regexp.MustCompile(`(?i)s3cret|[0-9a-f]{20}`).MatchString(err.Error()) {
		t.Errorf("%s %s: got %v, want a reason with %q and no secret", method, target, err, want)
	}
}

func TestWrongPathsAreNamed(t *testing.T) {
	t.Parallel()
	const name = "/v1/AUTH_test/c/D/a b"
	for _, tc := range []struct{ sent, signed, want string }{
		{signed: "c/D/a b", want: "the account is missing"},
		{signed: "/v1/c/D/a%20b", want: "the account is missing from the signed path, which must start at /v1/ACCOUNT, and the path was signed URL-encoded"},
		{signed: "/swift/v1/c/D/a b", want: "only radosgw's"},
		{signed: "/swift" + name, want: `the prefix "/swift"`},
		{signed: "/v1/test/c/D/a b", want: `must have "AUTH_test"`},
		{signed: "/v1.0/AUTH_test/c/D/a b", want: `starts with "/v1.0"`},
		{signed: "/v1/AUTH_test/D/a b", want: "the container is missing"},
		{signed: "D/a b", want: "the account and the container are missing"},
		{signed: "/v1/AUTH_test//c/D/a b", want: "two slashes after the account"},
		{signed: "/v1/AUTH_test/c//D/a b", want: "two slashes after the container"},
		{signed: "/v1/AUTH_test/c", want: "ends at the container"},
		{signed: "/v1/AUTH_test/c/a b", want: "lacks the folders"},
		{signed: `/v1/AUTH_test/c/D\a b`, want: "backslashes"},
		{signed: "/v1/AUTH_test/c/D%2Fa%20b", want: "slashes and all"},
		{signed: url.PathEscape(name), want: "URL-encoded"},
		{signed: strings.ToLower(name), want: "lower case"},
		{signed: "prefix:/v1/AUTH_test/c/D/", want: `"prefix:" must be`},
		{sent: "/v1/AUTH_test/c/D/a+b?", signed: name, want: `"+" for a space`},
		{sent: "/v1/AUTH_test/c/D/a%2520b?", signed: name, want: "escaped twice"},
		{sent: "/v1/AUTH_test/c/D//a%20b?", signed: name, want: `has "//"`},
		{sent: "/v1/AUTH_test/c/caf%E9?", signed: "/v1/AUTH_test/c/café", want: "the URL's path is in Latin-1"},
		{sent: object + "%0A?", signed: object, want: "ends in whitespace"},
		{sent: object + "?inline&", signed: object + "?inline", want: "the query was included"},
		{sent: object + "?temp_url_prefix=&", signed: "prefix:" + object, want: "whole path was signed"},
		{sent: object + "?temp_url_prefix=c/o&", want: "no container or slash before it"},
		{sent: "/v1/AUTH_test/c/d/o?temp_url_prefix=d%252F&", want: "which was escaped twice"},
		{sent: "/v1/AUTH_test//c/o?", want: "two slashes in a row"},
	} {
		wantNamed(t, keys(), "GET", cmp.Or(tc.sent, "/v1/AUTH_test/c/D/a%20b?")+over(getUntil + tc.signed)[1:], tc.want)
	}
}

func TestWrongTextsAreNamed(t *testing.T) {
	t.Parallel()
	const text = getUntil + object
	for signed, want := range map[string]string{
		"Get\n1700000600\n" + object:           "partly in lower case",
		"1700000600\n" + object:                "lacks the method",
		"GET\n" + object:                       "lacks the expiry",
		"GET\n" + object + "\n1700000600":      "wrong order",
		"GET 1700000600 " + object:             `" " between its parts`,
		"GET1700000600" + object:               "no newlines",
		`GET\n1700000600\n` + object + "\n":    "use printf",
		"-e " + text + "\n":                    "echo's option",
		`b'GET\n1700000600\n` + object + "'":   "Python's b'...'",
		text + "\r\n":                          "PowerShell",
		"\uFEFF" + text:                        "byte order mark",
		"GET\n1700000600.0\n" + object:         "with a fraction",
		"GET\n1700000599\n" + object:           "the clock is read twice",
		"GET\n600\n" + object:                  "seconds from now",
		"GET\n2023-11-14T22:23:20Z\n" + object: "signed as a date",
		"ip=192.0.2.1\n" + text:                "the URL lacks temp_url_ip_range",
	} {
		wantNamed(t, keys(), "GET", object+over(signed), want)
		wantNamed(t, keys(), "HEAD", object+over(signed), want)
	}
	wantNamed(t, keys(), "GET", object+over(text+"\nip=192.0.2.1")+"&temp_url_ip_range=192.0.2.1", "must come first")
}

func TestWrongEncodingsAreNamed(t *testing.T) {
	t.Parallel()
	const start = getUntil + "/v1/AUTH_test/c/"
	wide := func(s string) string { return strings.Join(strings.Split(s, ""), "\x00") + "\x00" }
	for signed, want := range map[string]string{
		start + "\xe9?":               "as Latin-1",
		start + "\xe9\xac":            "as Latin-1",
		start + "\xe9\x80":            "as Windows-1252",
		start + "?????":               "as ASCII",
		start + "Ã©â\u0082¬":          "twice over",
		wide(start) + "\xe9\x00\xac ": "as UTF-16",
	} {
		wantNamed(t, keys(), "GET", "/v1/AUTH_test/c/%C3%A9%E2%82%AC"+over(signed), want)
	}
	wantNamed(t, keys(), "GET", object+"?temp_url_expires=1700000600&"+sig(wide(accountKey), wide(getUntil+object)), "the key and the signed text were encoded as UTF-16")
}

func TestWrongKeysAreNamed(t *testing.T) {
	t.Parallel()
	keys := auth.Keys{Account: []string{accountKey, "6b657921"}, Container: []string{"czNjcmV0IQ==", `"s3cret-é"`}}
	for key, want := range map[string]string{
		accountKey + "\n":           "ends in a newline",
		accountKey + "\r":           "ends in a newline",
		" " + accountKey:            "a space at one end",
		"'" + accountKey + "'":      "in quotes",
		"s3cret-é":                  "the stored key has quotes",
		"b'" + accountKey + "'":     "Python's",
		strings.ToLower(accountKey): "in lower case",
		"":                          "an empty key",
		"undefined":                 "a variable is not set",
		"key!":                      "decoded from hex",
		"s3cret!":                   "decoded from base64",
		"czNjcmV0LU1pWGVk":          "encoded in base64",
		"\"s3cret-\xe9\"":           "the key was encoded as Latin-1",
	} {
		wantNamed(t, keys, "GET", object+"?temp_url_expires=1700000600&"+sig(key, getUntil+object), want)
	}
}

func TestWrongCallsAndSpellingsAreNamed(t *testing.T) {
	t.Parallel()
	const text = getUntil + object
	inHex := hex.EncodeToString
	hash := func(s string) []byte { sum := sha256.Sum256([]byte(s)); return sum[:] }
	raw := mac(accountKey, text)
	good := inHex(raw)
	for signature, want := range map[string]string{
		inHex(mac(text, accountKey)):                                "swapped",
		inHex(mac(accountKey, "")):                                  "no text",
		inHex(mac(accountKey, string(hash(text)))):                  "hashed before",
		inHex(hash(text)):                                           "plain hash of the text",
		inHex(hash(accountKey + text)):                              "plain hash of the key and the text",
		inHex(hash(text + accountKey)):                              "plain hash of the key and the text",
		inHex([]byte(good)):                                         "encoded again",
		inHex([]byte(good[:40])):                                    "encoded again",
		"sha256:" + base64.StdEncoding.EncodeToString([]byte(good)): "encoded again",
		string(raw):                "raw bytes",
		"SHA2-256(stdin)= " + good: "openssl",
		"b'" + good + "'":          "hexdigest",
		"[object Promise]":         "a promise",
		"undefined":                "a variable is not set",
		good + "\n":                "whitespace",
		"0x" + good:                `"0x"`,
		`"` + good + `"`:           "punctuation",
		good[:2] + "-" + good[2:]:  "separators",
		good[2:]:                   "leading zeros",
		good[:32]:                  "MD5",
		"sha256%3A" + "AAAA":       "escaped once too often",
	} {
		wantNamed(t, keys(), "GET", object+"?temp_url_expires=1700000600&temp_url_sig="+url.QueryEscape(signature), want)
	}
	for expires, want := range map[string]string{
		"1700000600.123":            "round it",
		"1.7000006e9":               "round it",
		"NaN":                       "no value",
		"2023-11-14T22:23:20.000Z":  "toISOString",
		"2023-11-14T22:23:20+00:00": "must be in UTC",
		"2023-11-14T22%3A23%3A20Z":  "escaped twice",
		`1700000600"`:               "such as a quote",
		good:                        "may be swapped",
	} {
		wantNamed(t, keys(), "GET", object+"?temp_url_sig="+good+"&temp_url_expires="+url.QueryEscape(expires), want)
	}
}

// AllocsPerRun cannot run beside parallel tests. Each HMAC allocates, so this counts them.
func TestTheSearchDoesNotHashLongTexts(t *testing.T) {
	f := newFilter(t, keys(), tempurl.Config{})
	cost := func(name string) float64 {
		r := request("HEAD", "/v1/AUTH_test/c/"+name+over("something else"))
		return testing.AllocsPerRun(1, func() {
			if _, err := f.Verify(r); err == nil {
				t.Fatal("the link was taken")
			}
		})
	}
	if short, long := cost("%C3%A9%20/"), cost(strings.Repeat("%C3%A9%20/", 10_000)); short > 25_000 || long > short/2 {
		t.Errorf("a short name costs %v allocations, and a long one %v", short, long)
	}
}
