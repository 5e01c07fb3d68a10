package radosgw

import (
	"crypto"
	"slices"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/signature"
)

// parseSignature reads the signature of a link or a form. It must be hex SHA-1,
// unless other digests are allowed, and then each of Swift's spellings will do.
func (v Verifier) parseSignature(text string) (signature.Signature, error) {
	if slices.ContainsFunc(v.Digests, func(d crypto.Hash) bool { return d != crypto.SHA1 }) {
		return signature.Parse(text, v.Digests)
	}
	sig, err := signature.Parse(text, signature.Digests())
	switch {
	case err != nil:
		return sig, err
	case !slices.Contains(v.Digests, sig.Digest):
		return sig, auth.Refuse(auth.DigestNotAllowed, "signed with %s, which radosgw refuses; it takes only SHA-1", sig.Digest)
	case strings.Contains(text, ":"):
		return sig, auth.Refuse(auth.Malformed, "the signature is in base64, which radosgw refuses; it takes only hex")
	}
	return sig, nil
}

func checkKeys(keys auth.Keys) error {
	const advice = "give the account an X-Account-Meta-Temp-URL-Key"
	switch {
	case len(keys.Account) > 0:
		return nil
	case len(keys.Container) > 0:
		return auth.Refuse(auth.NoKey, "only the container has a key, and radosgw refuses what is signed with a container key: %s", advice)
	}
	return auth.Refuse(auth.NoKey, "no key is set: %s", advice)
}

// checkSignature returns nil if an account key signed one of texts, and otherwise the likeliest reason.
func checkSignature(sig signature.Signature, keys auth.Keys, texts []string, slips func() []signature.Slip) error {
	signedWith := func(keys []string) bool {
		return slices.ContainsFunc(texts, func(text string) bool { return sig.Signs(text, keys) })
	}
	switch {
	case signedWith(keys.Account):
		return nil
	case signedWith(keys.Container):
		return auth.Refuse(auth.Mismatch, "signed with a container key, which radosgw stores but never honours; use one of the account's")
	}
	return sig.Mismatch(texts[0], keys.Account, slips())
}
