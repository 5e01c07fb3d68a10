// Package linkrules holds what temporary URLs have in common in every dialect:
// the text that is signed, the usual mistakes in it, and the headers that a link may carry.
package linkrules

import (
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/objstore/objstore/internal/signature"
)

// The query parameters of a link.
const (
	Signature = "temp_url_sig"
	Expires   = "temp_url_expires"
	Prefix    = "temp_url_prefix"
	IPRange   = "temp_url_ip_range"
	Filename  = "filename"
	Inline    = "inline"
)

// Methods returns every method that a link can allow.
func Methods() []string {
	return []string{http.MethodGet, http.MethodHead, http.MethodPut, http.MethodPost, http.MethodDelete}
}

// Claim is the part of a link that is signed.
type Claim struct {
	Method  string
	Expires int64
	Path    string
	Prefix  bool
	IPRange string
}

// Text returns the exact text to sign.
func (c Claim) Text() string {
	var ip, prefix string
	if c.IPRange != "" {
		ip = "ip=" + c.IPRange + "\n"
	}
	if c.Prefix {
		prefix = "prefix:"
	}
	return ip + c.Method + "\n" + strconv.FormatInt(c.Expires, 10) + "\n" + prefix + c.Path
}

// With returns the text of c after an edit.
func (c Claim) With(edit func(*Claim)) string {
	edit(&c)
	return c.Text()
}

// Slips returns what a signer who meant c may have signed instead. The expiry
// stands in the URL as sentExpiry.
func (c Claim) Slips(r *http.Request, sentExpiry string) []signature.Slip {
	slips := c.misspellings(r, sentExpiry)
	for _, method := range Methods() {
		slips = append(slips, signature.Slip{
			Text:    c.With(func(c *Claim) { c.Method = method }),
			Mistake: "it was signed for " + method + ", but the request is a " + c.Method,
		})
	}
	if c.Method == http.MethodHead { // People try out a download link with curl -I.
		c.Method = http.MethodGet
		slips = append(slips, c.misspellings(r, sentExpiry)...)
	}
	return slips
}

func (c Claim) misspellings(r *http.Request, sentExpiry string) []signature.Slip {
	return slices.Concat(
		signature.PathSlips(r, c.Path, func(path string) string { return c.With(func(c *Claim) { c.Path = path }) }),
		signature.ExpirySlips(c.Expires, func(at int64) string { return c.With(func(c *Claim) { c.Expires = at }) }),
		[]signature.Slip{
			{Text: c.With(func(c *Claim) { c.Method = strings.ToLower(c.Method) }), Mistake: "the method was signed in lower case"},
			{Text: c.With(func(c *Claim) { c.IPRange = "" }), Mistake: `the signed text lacks its "ip=" line`},
			{
				Text:    c.With(func(c *Claim) { c.Prefix = !c.Prefix }),
				Mistake: `"prefix:" must be in the signed text exactly when the URL has ` + Prefix,
			},
			{
				Text:    strings.Replace(c.Text(), "\n"+strconv.FormatInt(c.Expires, 10)+"\n", "\n"+sentExpiry+"\n", 1),
				Mistake: "the expiry was signed as it is written in the URL, but must be signed as a plain Unix time",
			},
		},
	)
}
