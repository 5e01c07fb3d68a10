package tempurl

import (
	"crypto"
	"encoding/hex"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/signing"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// params are the link's parameters as one request sent them.
type params struct {
	signature, expires, prefix, ipRange, filename string
	hasSignature, hasExpires, hasPrefix, inline   bool
	// ignored is set if the request had a parameter that the release does not know.
	ignored signing.Lack
}

func readParams(q wire.Query) (p params) {
	var hasIPRange, hasFilename bool
	for name, value := range q.All() {
		first := func(field *string, seen *bool) {
			if !*seen {
				*field, *seen = value, true
			}
		}
		switch name {
		case signing.SignatureParam:
			first(&p.signature, &p.hasSignature)
		case signing.ExpiresParam:
			first(&p.expires, &p.hasExpires)
		case signing.PrefixParam:
			first(&p.prefix, &p.hasPrefix)
		case signing.IPRangeParam:
			first(&p.ipRange, &hasIPRange)
		case signing.FilenameParam:
			first(&p.filename, &hasFilename)
		case signing.InlineParam:
			p.inline = true
		}
	}
	return p
}

// use is a request whose link is good.
type use struct {
	params
	target  wire.Target
	expiry  time.Time
	grant   auth.Grant
	listing bool // the handler called AllowListing
}

// Verify checks the link in r without serving it. A bad link gives an
// *[auth.Refusal]. Any other error is the key source's.
func (f *Filter) Verify(r *http.Request) (auth.Grant, error) {
	u, err := f.verify(r, readParams(wire.Query(r.URL.RawQuery)))
	if err != nil {
		return auth.Grant{}, err
	}
	return u.grant, nil
}

func (f *Filter) verify(r *http.Request, sent params) (*use, error) {
	p := f.understood(sent)
	if err := checkWhole(r, p); err != nil {
		return nil, err
	}
	expires, err := f.parseExpiry(p.expires)
	if err != nil {
		return nil, signing.Unreadable(r, err)
	}
	if err := signing.CheckExpiry("link", expires, f.cfg.Now()); err != nil {
		return nil, err
	}
	sig, err := f.parser.Parse(p.signature)
	if err != nil {
		return nil, signing.Unreadable(r, err)
	}
	target, err := f.checkTarget(r, p)
	if err != nil {
		return nil, err
	}
	if err := checkClient(r, p.ipRange); err != nil {
		return nil, err
	}
	stored, err := f.keys.Keys(r.Context(), target.Account, target.Container)
	if err != nil {
		return nil, err
	}
	keys, err := f.release.UsableKeys(stored, target.Account, target.Container)
	if err != nil {
		return nil, err
	}
	c := p.claim(r.Method, expires, target)
	if grant, ok := grantFor(c, sig, keys, target); ok {
		f.warn(r, p, expires)
		return &use{params: p, target: target, expiry: time.Unix(expires, 0), grant: grant}, nil
	}

	if _, ok := grantFor(c, sig, stored, target); ok {
		return nil, f.release.ContainerKeyRefusal(c.Text())
	}
	if _, ok := grantFor(sent.claim(r.Method, expires, target), sig, stored, target); ok {
		return nil, &auth.Refusal{Cause: auth.Mismatch, Detail: "the link is too new: " + string(p.ignored), SignedText: c.Text()}
	}
	return nil, sig.Mismatch(c.Text(), slices.Concat(keys.Account, keys.Container), c.Mistakes(r, p.expires), c.Alike()...)
}

// warn notes what a good link will not do, though it seems to.
func (f *Filter) warn(r *http.Request, p params, expires int64) {
	signing.WarnOfQuery(r)
	signing.WarnOfExpiry(r, "link", expires)
	if p.ignored != "" {
		wire.Warn(r, "the link's limit is ignored: %s", p.ignored)
	}
	if lack := f.release.HexSHA512; lack != "" && len(p.signature) == hex.EncodedLen(crypto.SHA512.Size()) {
		wire.Warn(r, `the real cluster will refuse this link: %s; write "sha512:" and base64`, lack)
	}
}

// understood returns p without the parameters that are newer than the release, which passes over them.
func (f *Filter) understood(p params) params {
	if lack := f.release.IPRanges; lack != "" && p.ipRange != "" {
		p.ipRange, p.ignored = "", lack
	}
	if lack := f.release.Prefixes; lack != "" && p.hasPrefix {
		p.prefix, p.hasPrefix, p.ignored = "", false, lack
	}
	return p
}

// claim returns what a link with these parameters must have signed.
func (p params) claim(method string, expires int64, target wire.Target) signing.Link {
	name := target.Object
	if p.hasPrefix {
		name = p.prefix
	}
	path := "/v1/" + target.Account + "/" + target.Container + "/" + name
	return signing.Link{Method: method, Expires: expires, Path: path, Prefix: p.hasPrefix, IPRange: p.ipRange}
}

// checkWhole refuses a link that lost one of its two parameters on the way.
func checkWhole(r *http.Request, p params) error {
	switch {
	case !p.hasSignature:
		return signing.Incomplete(r, signing.SignatureParam)
	case !p.hasExpires:
		return signing.Incomplete(r, signing.ExpiresParam)
	}
	return nil
}

func (f *Filter) parseExpiry(text string) (int64, error) {
	if unix, ok := pytext.Int(text); ok {
		return unix, nil
	}
	// Python's strptime takes numbers without their leading zeros, and either case.
	if t, err := time.Parse("2006-1-2T15:4:5Z", strings.ToUpper(text)); err == nil && !strings.ContainsAny(text, ".,") {
		if lack := f.release.Dates; lack != "" {
			return 0, auth.Refuse(auth.Malformed, "%s is a date, but %s; send a Unix time", signing.ExpiresParam, lack)
		}
		return t.Unix(), nil
	}
	return 0, auth.Refuse(auth.Malformed, "%s is neither a whole Unix time nor a date like %s%s", signing.ExpiresParam, iso8601, signing.ExpiryHint(text))
}

func (f *Filter) checkTarget(r *http.Request, p params) (wire.Target, error) {
	target, _ := wire.ParseTarget(r.URL.Path)
	// A link for the empty prefix may read the container's own web page.
	wholeContainer := signing.IsRead(r) && p.hasPrefix && p.prefix == ""
	switch {
	case !slices.Contains(f.cfg.Methods, r.Method):
		return target, auth.Refuse(auth.MethodNotAllowed, "method %s is not allowed for links; the allowed methods are %v", r.Method, f.cfg.Methods)
	case target.Version != "v1" || target.Container == "" || strings.Trim(target.Object, "/") == "" && !wholeContainer:
		return target, notAnObject(r, p)
	case !strings.HasPrefix(target.Object, p.prefix):
		return target, signing.OutsidePrefix(target.Container, target.Object, p.prefix)
	}
	return target, nil
}

func notAnObject(r *http.Request, p params) error {
	hint := signing.PathHint(r.URL.Path)
	if hint == "" && p.ignored != "" {
		hint = "; " + string(p.ignored)
	}
	return auth.Refuse(auth.Malformed, "the path must name an object, as /v1/ACCOUNT/CONTAINER/OBJECT%s", hint)
}

// grantFor returns what sig earns if one of keys signed c. It applies the HEAD
// rule: a link to read, create or update an object may also HEAD it.
func grantFor(c signing.Link, sig signing.Signature, keys auth.Keys, target wire.Target) (g auth.Grant, ok bool) {
	methods := []string{c.Method}
	if c.Method == http.MethodHead {
		methods = []string{http.MethodGet, http.MethodHead, http.MethodPut, http.MethodPost}
	}
	for _, c.Method = range methods {
		switch text := c.Text(); {
		case sig.Signs(text, keys.Account):
			return auth.ForAccount(target.Account), true
		case sig.Signs(text, keys.Container):
			return auth.ForContainer(target.Account, target.Container), true
		}
	}
	return auth.Grant{}, false
}
