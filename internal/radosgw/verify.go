package radosgw

import (
	"crypto"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/linkrules"
	"github.com/objstore/objstore/internal/signature"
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
		return linkrules.Incomplete(r, missing)
	}
	if err := checkKeys(keys); err != nil {
		return err
	}
	expires, err := parseExpiry(q.Get(linkrules.Expires))
	if err != nil {
		return err
	}
	if err := signature.CheckExpiry("link", expires, v.Now().Add(time.Nanosecond)); err != nil { // The expiry itself is too late.
		return err
	}
	sig, err := v.parseSignature(q.Get(linkrules.Signature))
	if err != nil {
		return err
	}
	c, err := v.claim(r, expires)
	if err != nil {
		return err
	}
	return checkSignature(sig, keys, acceptedTexts(c), func() []signature.Slip { return v.slips(r, c) })
}

// missingParameter returns the first of a link's two parameters that is absent or empty.
func missingParameter(q wire.Query) string {
	for _, name := range [...]string{linkrules.Signature, linkrules.Expires} {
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
	return 0, auth.Refuse(auth.Expired, "%s is neither a plain Unix time nor a date like 2030-01-02T15:04:05Z, and radosgw takes that for expired", linkrules.Expires)
}

// claim returns what the link in r must have signed, with Prefix in its path.
func (v Verifier) claim(r *http.Request, expires int64) (linkrules.Claim, error) {
	c := linkrules.Claim{Method: r.Method, Expires: expires, Path: r.URL.Path}
	at := v.locate(r.URL.Path)
	prefix, hasPrefix := wire.Query(r.URL.RawQuery).Lookup(linkrules.Prefix)
	switch {
	case !slices.Contains(v.Methods, r.Method):
		return c, auth.Refuse(auth.MethodNotAllowed, "method %s is not allowed for links; the allowed methods are %v", r.Method, v.Methods)
	case strings.Trim(at.Object, "/") == "":
		return c, v.notAnObject()
	case !strings.HasPrefix(at.Object, prefix):
		return c, auth.Refuse(auth.OutsidePrefix, "object %q is outside the link's prefix %q", at.Object, prefix)
	case hasPrefix:
		c.Prefix, c.Path = true, strings.TrimSuffix(c.Path, at.Object)+prefix
	}
	return c, nil
}

func (l Layout) notAnObject() error {
	return auth.Refuse(auth.Malformed, "the path must name an object, as %s/CONTAINER/OBJECT", l.outward(version+"/ACCOUNT"))
}

// acceptedTexts returns every text whose signature allows c. The first is the one to recommend.
func acceptedTexts(c linkrules.Claim) (texts []string) {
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

func withoutPrefix(c *linkrules.Claim) { c.Path = strings.TrimPrefix(c.Path, Prefix) }

// slips returns what a signer who meant c may have signed instead: first what
// works on Swift or on a gateway with the other layout, then the usual mistakes.
func (v Verifier) slips(r *http.Request, c linkrules.Claim) (slips []signature.Slip) {
	q := wire.Query(r.URL.RawQuery)
	short := c
	withoutPrefix(&short)
	if c.Prefix {
		slips = append(slips, signature.Slip{Text: short.Text(), Mistake: `radosgw takes a prefix link only with "/swift" in its signed path`})
	}
	for _, c := range []linkrules.Claim{short, c} {
		slips = append(slips,
			v.otherLayout(c),
			signature.Slip{
				Text:    c.With(func(c *linkrules.Claim) { c.IPRange = q.Get(linkrules.IPRange) }),
				Mistake: `it was signed with an "ip=" line, but radosgw has no IP ranges`,
			})
		slips = append(slips, c.Slips(r, q.Get(linkrules.Expires))...)
	}
	return slips
}

// otherLayout returns the slip of signing c's path with the account if the URL has none, and the other way round.
func (v Verifier) otherLayout(c linkrules.Claim) signature.Slip {
	start, rest, _ := strings.Cut(c.Path, version)
	if v.AccountInURL {
		_, rest = cutSegment(rest)
		c.Path = start + version + rest
		return signature.Slip{Text: c.Text(), Mistake: "the signed path lacks the account, which this gateway has in its URLs"}
	}
	c.Path = start + version + "/" + v.account + rest
	return signature.Slip{Text: c.Text(), Mistake: "the signed path has the account, which this gateway does not have in its URLs"}
}
