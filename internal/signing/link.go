package signing

import (
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/objstore/objstore/auth"
)

// The query parameters of a link.
const (
	SignatureParam = "temp_url_sig"
	ExpiresParam   = "temp_url_expires"
	PrefixParam    = "temp_url_prefix"
	IPRangeParam   = "temp_url_ip_range"
	FilenameParam  = "filename"
	InlineParam    = "inline"
)

// LinkMethods returns every method that a link can allow.
func LinkMethods() []string {
	return []string{http.MethodGet, http.MethodHead, http.MethodPut, http.MethodPost, http.MethodDelete}
}

// Link is the part of a temporary URL that is signed.
type Link struct {
	Method  string
	Expires int64
	Path    string
	Prefix  bool
	IPRange string
}

// Text returns the exact text to sign.
func (c Link) Text() string {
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
func (c Link) With(edit func(*Link)) string {
	edit(&c)
	return c.Text()
}

// Mistakes returns what a signer who meant c may have signed instead. The expiry
// stands in the URL as sentExpiry.
func (c Link) Mistakes(r *http.Request, sentExpiry string) []Mistake {
	mistakes := c.misspellings(r, sentExpiry)
	for _, method := range LinkMethods() {
		mistakes = append(mistakes, Mistake{
			Text:   c.With(func(c *Link) { c.Method = method }),
			Detail: "it was signed for " + method + ", but the request is a " + c.Method,
		})
	}
	if c.Method == http.MethodHead { // People try out a download link with curl -I.
		c.Method = http.MethodGet
		mistakes = append(mistakes, c.misspellings(r, sentExpiry)...)
	}
	return mistakes
}

func (c Link) misspellings(r *http.Request, sentExpiry string) []Mistake {
	return slices.Concat(
		PathMistakes(r, c.Path, func(path string) string { return c.With(func(c *Link) { c.Path = path }) }),
		ExpiryMistakes(c.Expires, func(at int64) string { return c.With(func(c *Link) { c.Expires = at }) }),
		[]Mistake{
			{Text: c.With(func(c *Link) { c.Method = strings.ToLower(c.Method) }), Detail: "the method was signed in lower case"},
			{Text: c.With(func(c *Link) { c.IPRange = "" }), Detail: `the signed text lacks its "ip=" line`},
			{
				Text:   c.With(func(c *Link) { c.Prefix = !c.Prefix }),
				Detail: `"prefix:" must be in the signed text exactly when the URL has ` + PrefixParam,
			},
			{
				Text:   strings.Replace(c.Text(), "\n"+strconv.FormatInt(c.Expires, 10)+"\n", "\n"+sentExpiry+"\n", 1),
				Detail: "the expiry was signed as it is written in the URL, but must be signed as a plain Unix time",
			},
		},
	)
}

// IsRead reports whether r is a GET or a HEAD.
func IsRead(r *http.Request) bool { return r.Method == http.MethodGet || r.Method == http.MethodHead }

// Incomplete returns the refusal of a link that lost the parameter missing on its way.
func Incomplete(r *http.Request, missing string) error {
	if strings.Contains(r.URL.RawQuery, "&amp;") {
		return auth.Refuse(auth.Malformed, `the query has "&amp;" in place of "&": the link is still HTML-escaped`)
	}
	return auth.Refuse(auth.Malformed, `%s is missing; in a shell, quote the link so that "&" does not end it`, missing)
}

// CheckPointers returns the name of a header by which a write would point at another object, and its refusal.
func CheckPointers(r *http.Request) (header string, err error) {
	if IsRead(r) {
		return "", nil
	}
	for _, pointer := range []string{"X-Object-Manifest", "X-Symlink-Target", "X-Copy-From"} {
		for name := range r.Header {
			if sameName(name, pointer) {
				return pointer, auth.Refuse(auth.Forbidden, "a link cannot write with the header %s, which would let it read other objects", pointer)
			}
		}
	}
	return "", nil
}
