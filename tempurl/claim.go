package tempurl

import (
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/signature"
	"github.com/objstore/objstore/internal/wire"
)

// claim is the part of a link that is signed.
type claim struct {
	method  string
	expires int64
	path    string
	prefix  bool
	ipRange string
}

func (c claim) text() string {
	var ip, prefix string
	if c.ipRange != "" {
		ip = "ip=" + c.ipRange + "\n"
	}
	if c.prefix {
		prefix = "prefix:"
	}
	return ip + c.method + "\n" + strconv.FormatInt(c.expires, 10) + "\n" + prefix + c.path
}

// grant returns what sig earns if one of keys signed c. It applies the HEAD
// rule: a link to read, create or update an object may also HEAD it.
func (c claim) grant(sig signature.Signature, keys auth.Keys, target wire.Target) (g auth.Grant, ok bool) {
	methods := []string{c.method}
	if c.method == http.MethodHead {
		methods = []string{http.MethodGet, http.MethodHead, http.MethodPut, http.MethodPost}
	}
	for _, c.method = range methods {
		switch text := c.text(); {
		case sig.Signs(text, keys.Account):
			return auth.ForAccount(target.Account), true
		case sig.Signs(text, keys.Container):
			return auth.ForContainer(target.Account, target.Container), true
		}
	}
	return auth.Grant{}, false
}

// with returns the text of c after an edit.
func (c claim) with(edit func(*claim)) string {
	edit(&c)
	return c.text()
}

// slips returns what a signer who meant c may have signed instead. The expiry
// stands in the URL as sentExpiry.
func (c claim) slips(r *http.Request, sentExpiry string) []signature.Slip {
	slips := c.misspellings(r, sentExpiry)
	for _, method := range defaultMethods() {
		slips = append(slips, signature.Slip{
			Text:    c.with(func(c *claim) { c.method = method }),
			Mistake: "it was signed for " + method + ", but the request is a " + c.method,
		})
	}
	if c.method == http.MethodHead { // People try out a download link with curl -I.
		c.method = http.MethodGet
		slips = append(slips, c.misspellings(r, sentExpiry)...)
	}
	return slips
}

func (c claim) misspellings(r *http.Request, sentExpiry string) []signature.Slip {
	return slices.Concat(
		signature.PathSlips(r, c.path, func(path string) string { return c.with(func(c *claim) { c.path = path }) }),
		signature.ExpirySlips(c.expires, func(at int64) string { return c.with(func(c *claim) { c.expires = at }) }),
		[]signature.Slip{
			{Text: c.with(func(c *claim) { c.method = strings.ToLower(c.method) }), Mistake: "the method was signed in lower case"},
			{Text: c.with(func(c *claim) { c.ipRange = "" }), Mistake: `the signed text lacks its "ip=" line`},
			{
				Text:    c.with(func(c *claim) { c.prefix = !c.prefix }),
				Mistake: `"prefix:" must be in the signed text exactly when the URL has ` + paramPrefix,
			},
			{
				Text:    strings.Replace(c.text(), "\n"+strconv.FormatInt(c.expires, 10)+"\n", "\n"+sentExpiry+"\n", 1),
				Mistake: "the expiry was signed as it is written in the URL, but must be signed as a plain Unix time",
			},
		},
	)
}
