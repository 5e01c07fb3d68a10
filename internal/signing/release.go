package signing

import (
	"crypto"
	"fmt"
	"slices"
	"strings"

	"github.com/objstore/objstore/auth"
)

// Lack says that a cluster is too old for a feature, naming both. It is empty if the cluster has the feature.
type Lack string

// Release is what a version of Swift lacks. The zero value lacks nothing.
type Release struct {
	ContainerKeys, Prefixes, Dates, IPRanges Lack
	// Digests stands for SHA-256, SHA-512 and base64, which came together.
	LinkDigests, FormDigests Lack
	// HexSHA512 is only warned of: before it, a link's SHA-512 had to be in base64.
	HexSHA512 Lack
}

// version is a cluster.Version, whose package imports this one.
type version interface {
	~string
	Before(major, minor int) bool
}

// ReleaseOf returns what v lacks.
func ReleaseOf[V version](v V) Release {
	since := func(minor int, feature string) Lack {
		if !v.Before(2, minor) {
			return ""
		}
		return Lack(fmt.Sprintf("this cluster is Swift %s, and %s came in 2.%d", v, feature, minor))
	}
	return Release{
		ContainerKeys: since(3, "container keys"),
		Prefixes:      since(12, "prefix links"),
		Dates:         since(13, "an expiry in ISO 8601"),
		LinkDigests:   since(17, "links by SHA-256, by SHA-512 or in base64"),
		IPRanges:      since(19, "IP ranges"),
		FormDigests:   since(30, "forms by SHA-256, by SHA-512 or in base64"),
		HexSHA512:     since(30, "SHA-512 in hex"),
	}
}

// Parser reads the signatures that one filter takes.
type Parser struct {
	allowed []crypto.Hash
	lack    Lack
}

// NewParser returns a parser for the allowed digests. If there are none, it takes
// those of the release: all, or hex SHA-1 alone if it lacks the newer ones.
func NewParser(allowed []crypto.Hash, lack Lack) (Parser, error) {
	if len(allowed) == 0 && lack != "" {
		allowed = []crypto.Hash{crypto.SHA1}
	}
	allowed, err := AllowedDigests(allowed)
	if !slices.Equal(allowed, []crypto.Hash{crypto.SHA1}) {
		lack = "" // A setting beats the release.
	}
	return Parser{allowed, lack}, err
}

// Parse is the package's [Parse], with a refusal that names the release if that is the cause.
func (p Parser) Parse(text string) (Signature, error) {
	if p.lack == "" {
		return Parse(text, p.allowed)
	}
	s, err := Parse(text, Digests())
	switch {
	case err != nil:
		return s, err
	case s.Digest != crypto.SHA1:
		return Signature{}, auth.Refuse(auth.DigestNotAllowed, "signed with %s, but %s; sign with SHA-1", s.Digest, p.lack)
	case strings.Contains(text, ":"):
		return Signature{}, auth.Refuse(auth.Malformed, "the signature is in base64, but %s; write it in hex", p.lack)
	}
	return s, nil
}

// UsableKeys returns those of keys that the release honours, or an *auth.Refusal if there is none.
func (r Release) UsableKeys(keys auth.Keys, account, container string) (auth.Keys, error) {
	if r.ContainerKeys == "" {
		return keys, CheckKeys(keys, account, container)
	}
	keys.Container = nil
	if CheckKeys(keys, account, container) != nil {
		return keys, auth.Refuse(auth.NoKey, "account %q has no key, and a container's does not count: %s", account, r.ContainerKeys)
	}
	return keys, nil
}

// ContainerKeyRefusal returns the refusal of a signature that a container's key
// made over text, in a release that has no such keys.
func (r Release) ContainerKeyRefusal(text string) *auth.Refusal {
	return &auth.Refusal{Cause: auth.Mismatch, Detail: "signed with a container key, but " + string(r.ContainerKeys), SignedText: text}
}

// CheckKeys returns an *auth.Refusal if there is no key to verify with.
func CheckKeys(keys auth.Keys, account, container string) error {
	isSet := func(key string) bool { return key != "" }
	if !slices.ContainsFunc(keys.Account, isSet) && !slices.ContainsFunc(keys.Container, isSet) {
		return auth.Refuse(auth.NoKey, "no key is set: give account %q an X-Account-Meta-Temp-URL-Key, or container %q an X-Container-Meta-Temp-URL-Key", account, container)
	}
	return nil
}
