package signing

import (
	"net"
	"net/http"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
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
func (c Link) Mistakes(r *http.Request, sentExpiry string) (mistakes []Mistake) {
	for _, method := range append(LinkMethods(), "COPY", http.MethodOptions, http.MethodPatch) {
		mistakes = append(mistakes, Mistake{
			Text:   c.With(func(c *Link) { c.Method = method }),
			Detail: "it was signed for " + method + ", but the request is a " + c.Method,
		})
	}
	mistakes = append(mistakes, c.misspellings(r, sentExpiry)...)
	if c.Method == http.MethodHead { // People try out a download link with curl -I.
		c.Method = http.MethodGet
		mistakes = append(mistakes, c.misspellings(r, sentExpiry)...)
	}
	return mistakes
}

func (c Link) misspellings(r *http.Request, sentExpiry string) []Mistake {
	withExpiry := func(expires string) string {
		return strings.Replace(c.Text(), "\n"+strconv.FormatInt(c.Expires, 10)+"\n", "\n"+expires+"\n", 1)
	}
	return slices.Concat(
		PathMistakes(r, c.Path, func(path string) string { return c.With(func(c *Link) { c.Path = path }) }),
		[]Mistake{{withExpiry(sentExpiry), "the expiry was signed as it is written in the URL, but must be signed as a plain Unix time"}},
		ExpiryMistakes(c.Expires, withExpiry),
		c.lineMistakes(),
		c.scopeMistakes(r),
	)
}

// lineMistakes returns the texts whose three lines are not all there, or not in order.
func (c Link) lineMistakes() []Mistake {
	const order = "the signed lines are in the wrong order: the method, the expiry, then the path"
	method, expires, path := c.Method, strconv.FormatInt(c.Expires, 10), c.Path
	lines := func(lines ...string) string { return strings.Join(lines, "\n") }
	withMethod := func(method string) string { return c.With(func(c *Link) { c.Method = method }) }
	return []Mistake{
		{withMethod(strings.ToLower(method)), "the method was signed in lower case"},
		{withMethod(pytext.Title(method)), "the method was signed partly in lower case"},
		{withMethod(""), "the signed text lacks the method"},
		{withMethod("undefined"), "the signed text lacks the method"},
		{lines(expires, path), "the signed text lacks the method"},
		{lines(method, path), "the signed text lacks the expiry"},
		{lines(method, expires), "the signed text lacks the path"},
		{path, "the signed text lacks the method and the expiry"},
		{lines(method, path, expires), order},
		{lines(expires, method, path), order},
		{lines(expires, path, method), order},
		{lines(path, method, expires), order},
		{lines(path, expires, method), order},
	}
}

// scopeMistakes returns the texts that get a prefix or an IP range wrong.
func (c Link) scopeMistakes(r *http.Request) []Mistake {
	const prefixMarker = `"prefix:" must be in the signed text exactly when the URL has ` + PrefixParam
	bare := c.With(func(c *Link) { c.IPRange = "" })
	mistakes := []Mistake{
		{bare, `the signed text lacks its "ip=" line`},
		{bare + "\nip=" + c.IPRange, `the "ip=" line was signed last, but must come first`},
		{c.IPRange + "\n" + bare, `the signed IP range lacks its "ip="`},
		{"ip=\n" + bare, `the signed text has an "ip=" line with no range`},
		{c.With(func(c *Link) { c.Prefix = !c.Prefix }), prefixMarker},
	}
	if client, _, err := net.SplitHostPort(r.RemoteAddr); err == nil && c.IPRange == "" {
		mistakes = append(mistakes, Mistake{"ip=" + client + "\n" + bare, `the signed text has an "ip=" line, but the URL lacks ` + IPRangeParam})
	}
	if c.Prefix {
		const whole = "the object's whole path was signed, but a prefix link signs the path up to the end of " + PrefixParam
		return append(mistakes,
			Mistake{c.With(func(c *Link) { c.Path = r.URL.Path }), whole},
			Mistake{c.With(func(c *Link) { c.Path, c.Prefix = r.URL.Path, false }), prefixMarker + ", and " + whole})
	}
	// The signer may have meant the object's container or its folder, and left the prefix out of the URL.
	target, _ := wire.ParseTarget(c.Path)
	folder, _ := path.Split(c.Path)
	for _, start := range []string{strings.TrimSuffix(c.Path, target.Object), folder, strings.TrimSuffix(folder, "/")} {
		mistakes = append(mistakes, Mistake{c.With(func(c *Link) { c.Path, c.Prefix = start, true }), prefixMarker})
	}
	return mistakes
}

// Alike returns the text that a HEAD's signer most likely meant, if c is for a HEAD.
func (c Link) Alike() []string {
	if c.Method != http.MethodHead {
		return nil
	}
	return []string{c.With(func(c *Link) { c.Method = http.MethodGet })}
}

// OutsidePrefix returns the refusal of a link whose prefix does not start the object's name.
func OutsidePrefix(container, object, prefix string) error {
	hint := ""
	switch {
	case strings.HasPrefix(object, pytext.Unquote(prefix)):
		hint = ", which was escaped twice"
	case strings.HasPrefix(prefix, "/") || strings.HasPrefix(prefix, container+"/"):
		hint = ", which must be the start of the object's name, with no container or slash before it"
	}
	return auth.Refuse(auth.OutsidePrefix, "object %q is outside the link's prefix %q%s", object, prefix, hint)
}

// IsRead reports whether r is a GET or a HEAD.
func IsRead(r *http.Request) bool { return r.Method == http.MethodGet || r.Method == http.MethodHead }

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
