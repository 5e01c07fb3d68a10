package agile

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/wire/pytext"
	"github.com/objstore/objstore/metadata"
)

// A signature header is a message, macSeparator, and the base64 of the message's
// HMAC-SHA256. The message is a path, "?", and terms of the form key=value,
// sorted and joined by "&": these two, and one for each X-Agile-* header.
const (
	accessKeyTerm = "access_key"
	expiryTerm    = "expiry"
	macSeparator  = "&signature="
)

func computeMAC(secret, message string) []byte {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(message))
	return mac.Sum(nil)
}

// headerTerms returns the terms that a request's headers call for, by key.
func headerTerms(header http.Header) (map[string]string, error) {
	terms := map[string]string{}
	for name, values := range header {
		name = http.CanonicalHeaderKey(name)
		key, isAgile := strings.CutPrefix(name, headerPrefix)
		switch key = strings.ToLower(key); {
		case !isAgile:
		case len(values) != 1:
			return nil, auth.Refuse(auth.Malformed, "the header %s must come once, not %d times", name, len(values))
		case name == tokenHeader || key == accessKeyTerm || key == expiryTerm:
			return nil, auth.Refuse(auth.Malformed, "a signed request must not have the header %s", name)
		case name != signatureHeader:
			terms[key] = values[0]
		}
	}
	return terms, nil
}

// signature is an X-Agile-Signature header, taken apart but not yet verified.
type signature struct {
	metadata.Signature
	message, path string
	// terms are those that stand for headers, by key, with values as they were sent.
	terms map[string]string
}

// parseSignature reads a header. Its errors quote none of it.
func parseSignature(header string) (s signature, err error) {
	malformed := func(problem string) (signature, error) {
		return signature{}, auth.Refuse(auth.Malformed, "%s %s", signatureHeader, problem)
	}
	// A query parser would turn the "+" of base64 into a space.
	end := strings.LastIndex(header, macSeparator)
	if end < 0 {
		return malformed("must end with a signature term")
	}
	mac, err := base64.StdEncoding.DecodeString(strings.TrimSpace(pytext.Unquote(header[end+len(macSeparator):])))
	if err != nil || len(mac) != sha256.Size {
		return malformed("must end with the padded base64 of an HMAC-SHA256")
	}
	s.message, s.MAC = header[:end], [sha256.Size]byte(mac)

	var query string
	var ok bool
	if s.path, query, ok = strings.Cut(s.message, "?"); !ok {
		return malformed(`must start with a path and "?"`)
	}
	if s.terms, err = parseTerms(query); err != nil {
		return malformed(err.Error())
	}
	if s.AccessKey = s.terms[accessKeyTerm]; s.AccessKey == "" {
		return malformed("has no access_key")
	}
	if s.Expiry, err = strconv.ParseInt(s.terms[expiryTerm], 10, 64); err != nil || s.Expiry < 0 {
		return malformed("must have an expiry in whole Unix seconds")
	}
	delete(s.terms, accessKeyTerm)
	delete(s.terms, expiryTerm)
	return s, nil
}

func parseTerms(query string) (map[string]string, error) {
	const maxTerms = 100
	if strings.Count(query, "&") >= maxTerms {
		return nil, fmt.Errorf("has more than %d terms", maxTerms)
	}
	list := strings.Split(query, "&")
	terms, keys := make(map[string]string, len(list)), make([]string, len(list))
	for i, term := range list {
		key, value, ok := strings.Cut(term, "=")
		if !ok {
			return nil, errors.New(`has a term without "="; a value that holds "&" must be URL-encoded`)
		}
		terms[key], keys[i] = value, key
	}
	switch {
	case len(terms) < len(list):
		return nil, errors.New("has a term twice")
	case !slices.IsSorted(keys) && !slices.IsSorted(list): // The guide sorts by key, and its sample by term.
		return nil, errors.New("must have its terms in alphabetical order")
	}
	return terms, nil
}

// verify checks that s was made with secret, for just this path and these headers.
func (s signature) verify(secret, path string, header http.Header) error {
	if !hmac.Equal(s.MAC[:], computeMAC(secret, s.message)) {
		return auth.Refuse(auth.Mismatch, "the signature is not the HMAC-SHA256, under the access key's secret, of the text before %q", macSeparator)
	}
	if s.path != path {
		return auth.Refuse(auth.Mismatch, "the signature is for %q, not %q", s.path, path)
	}
	sent, err := headerTerms(header)
	// The guide URL-encodes values and its sample does not. Either will do, but not a mixture.
	if err != nil || maps.Equal(s.terms, sent) || maps.EqualFunc(s.terms, sent, isEncodingOf) {
		return err
	}
	return s.explainMismatch(sent)
}

func isEncodingOf(term, value string) bool { return percentEncoded.decode(term) == value }

// explainMismatch names a header that is not as it was signed. It leaves out values, which may be secret.
func (s signature) explainMismatch(sent map[string]string) error {
	for _, key := range slices.Sorted(maps.Keys(sent)) {
		name := http.CanonicalHeaderKey(headerPrefix + key)
		if term, signed := s.terms[key]; !signed {
			return auth.Refuse(auth.Mismatch, "the header %s was sent but not signed", name)
		} else if term != sent[key] && !isEncodingOf(term, sent[key]) {
			return auth.Refuse(auth.Mismatch, "the header %s was signed with another value", name)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(s.terms)) {
		if _, ok := sent[key]; !ok {
			return auth.Refuse(auth.Mismatch, "the term %q was signed, but its header was not sent", key)
		}
	}
	return auth.Refuse(auth.Mismatch, "some of the signed values are URL-encoded and some are not")
}

// redeem verifies a request's signature and uses it up. One that does not fit
// its request stays good for the request that it does fit.
func (h *Handler) redeem(r *http.Request) (caller, error) {
	s, err := parseSignature(r.Header.Get(signatureHeader))
	if err != nil {
		return caller{}, err
	}
	pair, err := h.keyPair(s.AccessKey)
	if err != nil {
		return caller{}, err
	}
	if err := s.verify(pair.Secret, r.URL.Path, r.Header); err != nil {
		return caller{}, err
	}
	if err := h.useSignature(s.Signature); err != nil {
		return caller{}, err
	}
	return caller{grant: auth.ForContainer(pair.Account, container), account: pair.Account}, nil
}
