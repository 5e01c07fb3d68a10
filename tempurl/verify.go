package tempurl

import (
	"fmt"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/pytext"
	"github.com/objstore/objstore/internal/signature"
	"github.com/objstore/objstore/internal/wire"
)

// params are the link's parameters as one request sent them.
type params struct {
	signature, expires, prefix, ipRange, filename string
	hasSignature, hasExpires, hasPrefix, inline   bool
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
		case paramSignature:
			first(&p.signature, &p.hasSignature)
		case paramExpires:
			first(&p.expires, &p.hasExpires)
		case paramPrefix:
			first(&p.prefix, &p.hasPrefix)
		case paramIPRange:
			first(&p.ipRange, &hasIPRange)
		case paramFilename:
			first(&p.filename, &hasFilename)
		case paramInline:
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

func (f *Filter) verify(r *http.Request, p params) (*use, error) {
	expires, err := parseExpiry(r, p)
	if err != nil {
		return nil, err
	}
	if err := signature.CheckExpiry("link", expires, f.cfg.Now()); err != nil {
		return nil, err
	}
	sig, err := signature.Parse(p.signature, f.cfg.Digests)
	if err != nil {
		return nil, err
	}
	target, err := f.checkTarget(r, p)
	if err != nil {
		return nil, err
	}
	if err := checkClient(r, p.ipRange); err != nil {
		return nil, err
	}
	keys, err := f.keys.Keys(r.Context(), target.Account, target.Container)
	if err != nil {
		return nil, err
	}
	if err := signature.CheckKeys(keys, target.Account, target.Container); err != nil {
		return nil, err
	}

	name := target.Object
	if p.hasPrefix {
		name = p.prefix
	}
	c := claim{r.Method, expires, "/v1/" + target.Account + "/" + target.Container + "/" + name, p.hasPrefix, p.ipRange}
	u := &use{params: p, target: target, expiry: time.Unix(expires, 0)}
	switch {
	case c.signedBy(sig, keys.Account):
		u.grant = auth.ForAccount(target.Account)
	case c.signedBy(sig, keys.Container):
		u.grant = auth.ForContainer(target.Account, target.Container)
	default:
		return nil, sig.Mismatch(c.text(), slices.Concat(keys.Account, keys.Container), c.slips(r, p))
	}
	return u, nil
}

func parseExpiry(r *http.Request, p params) (int64, error) {
	if unix, ok := pytext.Int(p.expires); ok {
		return unix, nil
	}
	// Python's strptime takes numbers without their leading zeros, and either case.
	if t, err := time.Parse("2006-1-2T15:4:5Z", strings.ToUpper(p.expires)); err == nil && !strings.ContainsAny(p.expires, ".,") {
		return t.Unix(), nil
	}
	switch {
	case strings.Contains(r.URL.RawQuery, "&amp;"):
		return 0, auth.Refuse(auth.Malformed, `the query has "&amp;" in place of "&": the link is still HTML-escaped`)
	case !p.hasExpires:
		return 0, auth.Refuse(auth.Malformed, `%s is missing; in a shell, quote the link so that "&" does not end it`, paramExpires)
	}
	return 0, auth.Refuse(auth.Malformed, "%s is neither a whole Unix time nor a date like %s", paramExpires, iso8601)
}

func (f *Filter) checkTarget(r *http.Request, p params) (wire.Target, error) {
	target, _ := wire.ParseTarget(r.URL.Path)
	// A link for the empty prefix may read the container's own web page.
	wholeContainer := isRead(r) && p.hasPrefix && p.prefix == ""
	switch {
	case !slices.Contains(f.cfg.Methods, r.Method):
		return target, auth.Refuse(auth.MethodNotAllowed, "method %s is not allowed for links; the allowed methods are %v", r.Method, f.cfg.Methods)
	case target.Version != "v1" || target.Container == "" || strings.Trim(target.Object, "/") == "" && !wholeContainer:
		return target, auth.Refuse(auth.Malformed, "the path must name an object, as /v1/ACCOUNT/CONTAINER/OBJECT")
	case !strings.HasPrefix(target.Object, p.prefix):
		return target, auth.Refuse(auth.OutsidePrefix, "object %q is outside the link's prefix %q", target.Object, p.prefix)
	}
	return target, nil
}

func isRead(r *http.Request) bool { return r.Method == http.MethodGet || r.Method == http.MethodHead }

func checkClient(r *http.Request, ipRange string) error {
	if ipRange == "" {
		return nil
	}
	allowed, err := parseIPRange(ipRange)
	if err != nil {
		return auth.Refuse(auth.Malformed, "%v", err)
	}
	peer, _ := netip.ParseAddrPort(r.RemoteAddr) // No range contains the zero address.
	if client := peer.Addr().Unmap().WithZone(""); !allowed.Contains(client) {
		return auth.Refuse(auth.OutsideIPRange, "client %s is outside the link's IP range %s", client, allowed)
	}
	return nil
}

func parseIPRange(text string) (netip.Prefix, error) {
	if addr, err := netip.ParseAddr(text); err == nil {
		return netip.PrefixFrom(addr, addr.BitLen()), nil
	}
	block, err := netip.ParsePrefix(text)
	if err != nil || block != block.Masked() {
		return block, fmt.Errorf("IP range %q must be an address, or a CIDR block with no host bits set", text)
	}
	return block, nil
}

// signedBy applies the HEAD rule: a link to read, create or update an object may also HEAD it.
func (c claim) signedBy(sig signature.Signature, keys []string) bool {
	methods := []string{c.method}
	if c.method == http.MethodHead {
		methods = []string{http.MethodHead, http.MethodGet, http.MethodPost, http.MethodPut}
	}
	for _, c.method = range methods {
		if sig.Signs(c.text(), keys) {
			return true
		}
	}
	return false
}

// slips returns what a signer who meant c may have signed instead.
func (c claim) slips(r *http.Request, p params) []signature.Slip {
	with := func(edit func(*claim)) string {
		wrong := c
		edit(&wrong)
		return wrong.text()
	}
	slips := slices.Concat(
		signature.PathSlips(r, c.path, func(path string) string { return with(func(c *claim) { c.path = path }) }),
		signature.ExpirySlips(c.expires, func(at int64) string { return with(func(c *claim) { c.expires = at }) }),
	)
	add := func(mistake, text string) { slips = append(slips, signature.Slip{Text: text, Mistake: mistake}) }
	for _, method := range defaultMethods() {
		add("it was signed for "+method+", but the request is a "+c.method, with(func(c *claim) { c.method = method }))
	}
	add("the method was signed in lower case", with(func(c *claim) { c.method = strings.ToLower(c.method) }))
	add(`the signed text lacks its "ip=" line`, with(func(c *claim) { c.ipRange = "" }))
	add(`"prefix:" must be in the signed text exactly when the URL has `+paramPrefix, with(func(c *claim) { c.prefix = !c.prefix }))
	add("the expiry was signed as a date, but must be signed as a Unix time",
		strings.Replace(c.text(), fmt.Sprintf("\n%d\n", c.expires), "\n"+p.expires+"\n", 1))
	return slips
}
