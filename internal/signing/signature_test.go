package signing_test

import (
	"crypto"
	"encoding/base64"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/signing"
)

// wantRefusal checks err's cause, and that its text has want.
func wantRefusal(t *testing.T, err error, cause auth.Cause, want string) {
	t.Helper()
	var refusal *auth.Refusal
	if !errors.As(err, &refusal) || refusal.Cause != cause || !strings.Contains(err.Error(), want) {
		t.Fatalf("got %#v, want %s with %q", err, cause, want)
	}
}

// spellings returns every way to write s that Swift takes.
func spellings(s signing.Signature) []string {
	all := []string{s.Hex()}
	for _, e := range []*base64.Encoding{base64.StdEncoding, base64.RawStdEncoding, base64.URLEncoding, base64.RawURLEncoding} {
		all = append(all, signing.DigestName(s.Digest)+":"+e.EncodeToString(s.MAC))
	}
	return all
}

// The values are the second test case of RFC 2202 and of RFC 4231.
func TestSign(t *testing.T) {
	t.Parallel()
	for digest, want := range map[crypto.Hash]string{
		crypto.SHA1:   "effcdf6ae5eb2fa2d27416d5f184df9c259a7c79",
		crypto.SHA256: "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843",
		crypto.SHA512: "164b7a7bfcf819e2e395fbe73b56e0a387bd64222e831fd610270cd7ea250554" +
			"9758bf75c05a994a6d034f65f8f0e6fdcaeab1a34d4a6b4b636e070a38bce737",
	} {
		if got := signing.Sign(digest, "Jefe", "what do ya want for nothing?").Hex(); got != want {
			t.Errorf("%s gives %s, want %s", digest, got, want)
		}
	}
}

func TestSigns(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct {
		key, text string
		keys      []string
		want      bool
	}{
		"second key":   {"MiXed", "text", []string{"other", "MiXed"}, true},
		"key's case":   {"mixed", "text", []string{"MiXed"}, false},
		"other text":   {"k", "text ", []string{"k"}, false},
		"no keys":      {"k", "text", nil, false},
		"an empty key": {"", "text", []string{""}, false},
	} {
		if got := signing.Sign(crypto.SHA256, tc.key, tc.text).Signs("text", tc.keys); got != tc.want {
			t.Errorf("%s: Signs = %t", name, got)
		}
	}
}

func TestParseRefuses(t *testing.T) {
	t.Parallel()
	const (
		hex = "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843"
		b64 = "W9zBRr9gdU5qBCQmCJV1x1oAPwidJzmDnexYuWTsOEM="
	)
	for name, tc := range map[string]struct {
		text   string
		cause  auth.Cause
		reason string
	}{
		"empty":               {"", auth.Malformed, "missing or empty"},
		"upper-case hex":      {strings.ToUpper(hex), auth.Malformed, "upper-case"},
		"MD5's length":        {hex[:32], auth.Malformed, "32 hex digits"},
		"one digit lost":      {hex[1:], auth.Malformed, "63 hex digits"},
		"bare base64":         {b64, auth.Malformed, "needs the digest in front"},
		"hex after a colon":   {"sha256:" + hex, auth.Malformed, "base64, not hex"},
		"an unescaped plus":   {"sha256: " + b64[1:], auth.Malformed, "as %2B"},
		"mixed alphabets":     {"sha256:+-" + b64[2:], auth.Malformed, "not base64"},
		"a newline":           {"sha256:" + b64[:8] + "\n" + b64[8:], auth.Malformed, "not base64"},
		"the wrong digest":    {"sha512:" + b64, auth.Malformed, "32 bytes, but SHA-512 gives 64"},
		"upper-case digest":   {"SHA256:" + b64, auth.DigestNotAllowed, "before the signature's colon"},
		"the digest last":     {b64 + ":sha256", auth.DigestNotAllowed, "before the signature's colon"},
		"digest switched off": {hex[:40], auth.DigestNotAllowed, "signed with SHA-1, which is not allowed; the allowed digests are [SHA-256 SHA-512]"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, err := signing.Parse(tc.text, []crypto.Hash{crypto.SHA256, crypto.SHA512})
			wantRefusal(t, err, tc.cause, tc.reason)
			if text := strings.ToLower(err.Error()); strings.Contains(text, hex[8:16]) || strings.Contains(text, strings.ToLower(b64[8:16])) {
				t.Errorf("%q quotes the signature", err)
			}
		})
	}
}

func TestParseDigest(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]crypto.Hash{"sha1": crypto.SHA1, "SHA-256\r\n": crypto.SHA256, "Sha512": crypto.SHA512, "md5": 0, "": 0} {
		if got, err := signing.ParseDigest(name); got != want || (err != nil) != (want == 0) {
			t.Errorf("ParseDigest(%q) = %v, %v", name, got, err)
		}
	}
}

func TestAllowed(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct{ given, want []crypto.Hash }{
		"none means all": {nil, []crypto.Hash{crypto.SHA1, crypto.SHA256, crypto.SHA512}},
		"sorted, once":   {[]crypto.Hash{crypto.SHA512, crypto.SHA1, crypto.SHA512}, []crypto.Hash{crypto.SHA1, crypto.SHA512}},
		"unsupported":    {[]crypto.Hash{crypto.SHA1, crypto.MD5}, nil},
	} {
		if got, err := signing.AllowedDigests(tc.given); !slices.Equal(got, tc.want) || (err != nil) != (tc.want == nil) {
			t.Errorf("%s: Allowed = %v, %v", name, got, err)
		}
	}
}

// FuzzParse checks that every spelling of a signature reads back, that whatever
// is read has its digest's size, and that a refusal does not quote it.
func FuzzParse(f *testing.F) {
	f.Add("da39a3ee5e6b4b0d3255bfef95601890afd80709", "key")
	f.Add("sha1:2jmj7l5rSw0yVb/vlWAYkK/YBwk=", "")
	f.Add("sha256:47DEQpj8HBSa-_TImW-5JCeuQeRkm5NMpJWZG3hSuFU", "é")
	f.Fuzz(func(t *testing.T, text, key string) {
		var good []signing.Signature
		for _, digest := range signing.Digests() {
			signed := signing.Sign(digest, key, text)
			good = append(good, signed)
			if _, err := signing.Parse(text+signed.Hex(), nil); err == nil || strings.Contains(err.Error(), signed.Hex()[:12]) {
				t.Fatalf("with no digest allowed, Parse = %v", err)
			}
		}
		if s, err := signing.Parse(text, signing.Digests()); err == nil {
			good = append(good, s)
			if len(s.MAC) != s.Digest.Size() || !strings.Contains(text, ":") && text != s.Hex() {
				t.Fatalf("%q was read as %v", text, s)
			}
		}
		for _, want := range good {
			for _, spelling := range spellings(want) {
				if got, err := signing.Parse(spelling, signing.Digests()); err != nil || !reflect.DeepEqual(got, want) {
					t.Fatalf("Parse(%q) = %v, %v, want %v", spelling, got, err, want)
				}
			}
		}
	})
}
