// Package signing holds what links and forms share in every dialect: the text
// that is signed, the digests, and the search for why a signature is wrong.
//
// The search signs as a careless signer would, with the real keys, until it gets
// the signature that was sent. It runs only after a refusal. What it reports is
// fixed words and the client's own text, never a key or a signature.
package signing

import (
	"crypto"
	"crypto/hmac"
	_ "crypto/sha1" // Registers the digest.
	_ "crypto/sha256"
	_ "crypto/sha512"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/objstore/objstore/auth"
)

// Digests returns every digest that Swift supports.
func Digests() []crypto.Hash { return []crypto.Hash{crypto.SHA1, crypto.SHA256, crypto.SHA512} }

// DigestName returns Swift's name for a digest, such as "sha256".
func DigestName(digest crypto.Hash) string {
	switch digest {
	case crypto.SHA1:
		return "sha1"
	case crypto.SHA256:
		return "sha256"
	case crypto.SHA512:
		return "sha512"
	}
	return digest.String()
}

// ParseDigest reads a digest's name as people type it: "sha256" or "SHA-256".
func ParseDigest(name string) (crypto.Hash, error) {
	for _, digest := range Digests() {
		if strings.EqualFold(strings.ReplaceAll(strings.TrimSpace(name), "-", ""), DigestName(digest)) {
			return digest, nil
		}
	}
	return 0, fmt.Errorf("unknown digest %q: use sha1, sha256 or sha512", name)
}

// AllowedDigests checks a configured list of digests, in which empty means all.
func AllowedDigests(digests []crypto.Hash) ([]crypto.Hash, error) {
	if len(digests) == 0 {
		return Digests(), nil
	}
	for _, digest := range digests {
		if !slices.Contains(Digests(), digest) {
			return nil, fmt.Errorf("digest %s is not supported: use SHA-1, SHA-256 or SHA-512", digest)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(digests))), nil
}

// Signature is an HMAC and the digest that made it.
type Signature struct {
	Digest crypto.Hash
	MAC    []byte
}

// Sign returns the HMAC of text.
func Sign(digest crypto.Hash, key, text string) Signature {
	mac := hmac.New(digest.New, []byte(key))
	mac.Write([]byte(text))
	return Signature{digest, mac.Sum(nil)}
}

// Hex returns the signature in hex, the one spelling that every server takes.
func (s Signature) Hex() string { return hex.EncodeToString(s.MAC) }

// Parse reads lower-case hex, whose length gives the digest, or a digest's name,
// a colon and base64 in either alphabet. It returns an *auth.Refusal for any
// other text, and for a digest that is not in allowed.
func Parse(text string, allowed []crypto.Hash) (Signature, error) {
	parse := parseHex
	if strings.Contains(text, ":") {
		parse = parseBase64
	}
	s, err := parse(text)
	if err != nil {
		if how := misspelling(text); how != "" {
			err = auth.Refuse(auth.Malformed, "%s", how)
		}
		return Signature{}, err
	}
	if !slices.Contains(allowed, s.Digest) {
		return Signature{}, auth.Refuse(auth.DigestNotAllowed, "signed with %s, which is not allowed; the allowed digests are %v", s.Digest, allowed)
	}
	return s, nil
}

func parseHex(text string) (Signature, error) {
	mac, err := hex.DecodeString(text)
	switch {
	case text == "":
		return Signature{}, auth.Refuse(auth.Malformed, "the signature is missing or empty")
	case err != nil && !errors.Is(err, hex.ErrLength):
		return Signature{}, auth.Refuse(auth.Malformed, `the signature is not hex; base64 needs the digest in front, as in "sha256:"`)
	case text != strings.ToLower(text):
		return Signature{}, auth.Refuse(auth.Malformed, "the signature is in upper-case hex; only lower case is taken")
	}
	for _, digest := range Digests() {
		if hex.EncodedLen(digest.Size()) == len(text) {
			return Signature{digest, mac}, nil
		}
	}
	return Signature{}, auth.Refuse(auth.Malformed, "the signature has %d hex digits; SHA-1 gives 40, SHA-256 64 and SHA-512 128%s", len(text), lengthHint(len(text)))
}

func parseBase64(text string) (Signature, error) {
	name, encoded, _ := strings.Cut(text, ":")
	i := slices.IndexFunc(Digests(), func(d crypto.Hash) bool { return DigestName(d) == name })
	if i < 0 {
		return Signature{}, auth.Refuse(auth.DigestNotAllowed, `the digest before the signature's colon is not "sha1", "sha256" or "sha512"`)
	}
	digest, encoding := Digests()[i], base64.RawURLEncoding
	if strings.ContainsAny(encoded, "+/") {
		encoding = base64.RawStdEncoding
	}
	mac, err := encoding.DecodeString(strings.Trim(encoded, "="))
	switch {
	case strings.Contains(encoded, " "):
		return Signature{}, auth.Refuse(auth.Malformed, `the signature holds a space; in a URL, write base64's "+" as %%2B`)
	case err != nil || strings.ContainsAny(encoded, "\r\n"):
		return Signature{}, auth.Refuse(auth.Malformed, "the signature is not base64 after its colon")
	case len(mac) != digest.Size():
		return Signature{}, auth.Refuse(auth.Malformed, "the signature has %d bytes, but %s gives %d; after a colon it must be base64, not hex", len(mac), digest, digest.Size())
	}
	return Signature{digest, mac}, nil
}

// Signs reports whether s is the HMAC of text under one of keys, at the cost
// of one HMAC a key. Each comparison takes constant time. An empty key signs nothing.
func (s Signature) Signs(text string, keys []string) bool {
	return slices.ContainsFunc(keys, func(key string) bool {
		return key != "" && hmac.Equal(Sign(s.Digest, key, text).MAC, s.MAC)
	})
}
