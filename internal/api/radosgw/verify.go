package radosgw

import (
	"crypto"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/signing"
	"github.com/objstore/objstore/internal/wire"
)

// Digests returns the digests that radosgw takes.
func Digests() []crypto.Hash { return []crypto.Hash{crypto.SHA1} }

// Verifier checks links by radosgw's rules. Every field but Layout must be set.
type Verifier struct {
	Layout
	Methods []string
	Digests []crypto.Hash
	Now     func() time.Time

	account string // the container's owner, if known, which only improves a reason
}

// Verify returns an *auth.Refusal unless one of the account's keys signed the
// link in r, whose path is under Root. A container's keys only improve the reason.
// Its checks come in radosgw's order, which decides between 401 and 403.
func (v Verifier) Verify(r *http.Request, keys auth.Keys) error {
	q := wire.Query(r.URL.RawQuery)
	if missing := missingParameter(q); missing != "" {
		return signing.Incomplete(r, missing)
	}
	if err := checkKeys(keys); err != nil {
		return err
	}
	expires, err := parseExpiry(q.Get(signing.ExpiresParam))
	if err != nil {
		return err
	}
	if err := signing.CheckExpiry("link", expires, v.Now().Add(time.Nanosecond)); err != nil { // The expiry itself is too late.
		return err
	}
	sig, err := parseSignature(q.Get(signing.SignatureParam), v.Digests)
	if err != nil {
		return signing.Unreadable(r, err)
	}
	c, err := v.claim(r, expires)
	if err != nil {
		return err
	}
	if err := checkSignature(sig, keys, acceptedTexts(c), func() []signing.Mistake { return v.mistakes(r, c) }); err != nil {
		return err
	}
	signing.WarnOfQuery(r)
	signing.WarnOfExpiry(r, "link", expires)
	if q.Get(signing.IPRangeParam) != "" {
		wire.Warn(r, "radosgw has no IP ranges, so the link works from every address")
	}
	return nil
}

// missingParameter returns the first of a link's two parameters that is absent or empty.
func missingParameter(q wire.Query) string {
	for _, name := range [...]string{signing.SignatureParam, signing.ExpiresParam} {
		if q.Get(name) == "" {
			return name
		}
	}
	return ""
}

func parseExpiry(text string) (int64, error) {
	if unix, err := strconv.ParseInt(text, 10, 64); err == nil && text == strconv.FormatInt(unix, 10) {
		return unix, nil
	}
	if t, err := time.Parse("2006-01-02T15:04:05", strings.TrimSuffix(text, "Z")); err == nil {
		return t.Unix(), nil
	}
	return 0, auth.Refuse(auth.Expired, "%s is neither a plain Unix time nor a date like 2030-01-02T15:04:05Z, and radosgw takes that for expired%s", signing.ExpiresParam, signing.ExpiryHint(text))
}

// claim returns what the link in r must have signed, with Prefix in its path.
func (v Verifier) claim(r *http.Request, expires int64) (signing.Link, error) {
	c := signing.Link{Method: r.Method, Expires: expires, Path: r.URL.Path}
	at := v.locate(r.URL.Path)
	prefix, hasPrefix := wire.Query(r.URL.RawQuery).Lookup(signing.PrefixParam)
	switch {
	case !slices.Contains(v.Methods, r.Method):
		return c, auth.Refuse(auth.MethodNotAllowed, "method %s is not allowed for links; the allowed methods are %v", r.Method, v.Methods)
	case strings.Trim(at.Object, "/") == "":
		return c, v.notAnObject()
	case !strings.HasPrefix(at.Object, prefix):
		return c, signing.OutsidePrefix(at.Container, at.Object, prefix)
	case hasPrefix:
		c.Prefix, c.Path = true, strings.TrimSuffix(c.Path, at.Object)+prefix
	}
	return c, nil
}

func (l Layout) notAnObject() error {
	return auth.Refuse(auth.Malformed, "the path must name an object, as %s/CONTAINER/OBJECT", l.outward(version+"/ACCOUNT"))
}

// acceptedTexts returns every text whose signature allows c. The first is the one to recommend.
func acceptedTexts(c signing.Link) (texts []string) {
	methods := []string{c.Method}
	if c.Method == http.MethodHead {
		methods = []string{http.MethodHead, http.MethodGet, http.MethodPut}
	}
	for _, c.Method = range methods {
		if !c.Prefix {
			texts = append(texts, c.With(withoutPrefix))
		}
		texts = append(texts, c.Text())
	}
	return texts
}

func withoutPrefix(c *signing.Link) { c.Path = strings.TrimPrefix(c.Path, Prefix) }

// mistakes returns what a signer who meant c may have signed instead: first what
// works on Swift or on a gateway with the other layout, then the usual mistakes.
func (v Verifier) mistakes(r *http.Request, c signing.Link) (mistakes []signing.Mistake) {
	q := wire.Query(r.URL.RawQuery)
	short := c
	withoutPrefix(&short)
	if c.Prefix {
		mistakes = append(mistakes, signing.Mistake{Text: short.Text(), Detail: `radosgw takes a prefix link only with "/swift" in its signed path`})
	}
	for _, c := range []signing.Link{short, c} {
		mistakes = append(mistakes,
			v.otherLayout(c),
			signing.Mistake{
				Text:   c.With(func(c *signing.Link) { c.IPRange = q.Get(signing.IPRangeParam) }),
				Detail: `it was signed with an "ip=" line, but radosgw has no IP ranges`,
			})
	}
	sentExpiry := q.Get(signing.ExpiresParam)
	return slices.Concat(mistakes, short.Mistakes(r, sentExpiry), c.Mistakes(r, sentExpiry))
}

// otherLayout returns the mistake of signing c's path with the account if the URL has none, and the other way round.
func (v Verifier) otherLayout(c signing.Link) signing.Mistake {
	start, rest, _ := strings.Cut(c.Path, version)
	if v.AccountInURL {
		_, rest = cutSegment(rest)
		c.Path = start + version + rest
		return signing.Mistake{Text: c.Text(), Detail: "the signed path lacks the account, which this gateway has in its URLs"}
	}
	c.Path = start + version + "/" + v.account + rest
	return signing.Mistake{Text: c.Text(), Detail: "the signed path has the account, which this gateway does not have in its URLs"}
}

// parseSignature reads the signature of a link or a form. It must be hex SHA-1,
// unless other digests are allowed, and then each of Swift's spellings will do.
func parseSignature(text string, allowed []crypto.Hash) (signing.Signature, error) {
	if slices.ContainsFunc(allowed, func(d crypto.Hash) bool { return d != crypto.SHA1 }) {
		return signing.Parse(text, allowed)
	}
	sig, err := signing.Parse(text, signing.Digests())
	switch {
	case err != nil:
		return sig, err
	case !slices.Contains(allowed, sig.Digest):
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
func checkSignature(sig signing.Signature, keys auth.Keys, texts []string, mistakes func() []signing.Mistake) error {
	signedWith := func(keys []string) bool {
		return slices.ContainsFunc(texts, func(text string) bool { return sig.Signs(text, keys) })
	}
	switch {
	case signedWith(keys.Account):
		return nil
	case signedWith(keys.Container):
		return auth.Refuse(auth.Mismatch, "signed with a container key, which radosgw stores but never honours; use one of the account's")
	}
	return sig.Mismatch(texts[0], keys.Account, mistakes(), texts[1:]...)
}
