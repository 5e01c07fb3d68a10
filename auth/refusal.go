package auth

import (
	"fmt"
	"strconv"
)

// Cause is the kind of a [Refusal].
type Cause string

// The causes. Later releases may add more.
const (
	BadLogin         Cause = "bad-login"          // unknown user or wrong key
	BadToken         Cause = "bad-token"          // a token that was never issued
	Unauthenticated  Cause = "unauthenticated"    // no user, and no ACL or signature covers the request
	Forbidden        Cause = "forbidden"          // the user is known and has no right to it
	Malformed        Cause = "malformed"          // a link or form lacks a part, or has one that cannot be read
	NoKey            Cause = "no-key"             // there is no key to check a signature with
	Expired          Cause = "expired"            // a token, link or form is past its time
	MethodNotAllowed Cause = "method-not-allowed" // links are switched off for the method
	DigestNotAllowed Cause = "digest-not-allowed" // the signature's digest is switched off
	OutsidePrefix    Cause = "outside-prefix"     // the object is not under the link's prefix
	OutsideIPRange   Cause = "outside-ip-range"   // the client is not in the link's range
	Mismatch         Cause = "mismatch"           // no key gives this signature
	Reused           Cause = "reused"             // a single-use signature came again
)

// Refusal says why a caller was turned away. Clients get Swift's bare status;
// this is for the people who debug them. It never holds a key, a token or a
// signature, so it is safe to log.
type Refusal struct { //nolint:errname // It is the word that the docs and the log use.
	Cause Cause
	// Detail is the reason in words.
	Detail string
	// SignedText is, for a Mismatch, the exact text that should have been signed.
	SignedText string
}

// Refuse returns a refusal whose detail is formatted as by fmt.Sprintf.
func Refuse(cause Cause, format string, args ...any) *Refusal {
	return &Refusal{Cause: cause, Detail: fmt.Sprintf(format, args...)}
}

func (r *Refusal) Error() string {
	if r.SignedText == "" {
		return r.Detail
	}
	return r.Detail + "; the text to sign is " + strconv.Quote(r.SignedText)
}
