package formpost

import (
	"html"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/objstore/objstore/internal/signing"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// with returns the text of c after an edit.
func (c claim) with(edit func(*claim)) string {
	edit(&c)
	return c.text()
}

// mistakes returns what a signer who meant c may have signed instead.
func (c claim) mistakes(r *http.Request, expires int64, filename string) []signing.Mistake {
	const withFile = "the file's name was included in the signed path, which must be the form's action alone"
	withPath := func(path string) string { return c.with(func(c *claim) { c.path = path }) }
	return slices.Concat(
		signing.PathMistakes(r, c.path, withPath),
		[]signing.Mistake{{Text: withPath(c.path + filename), Detail: withFile}, {Text: withPath(c.path + "/" + filename), Detail: withFile}},
		signing.ExpiryMistakes(expires, func(at string) string { return c.with(func(c *claim) { c.expires = at }) }),
		c.redirectMistakes(),
		c.lineMistakes(),
	)
}

func (c claim) redirectMistakes() []signing.Mistake {
	const (
		encoded = "the redirect was signed URL-encoded, but must be signed as it is sent"
		noValue = "the redirect field is empty, but was signed as a word for no value; sign an empty line"
	)
	signedAs := func(redirect, detail string) signing.Mistake {
		return signing.Mistake{Text: c.with(func(c *claim) { c.redirect = redirect }), Detail: detail}
	}
	return []signing.Mistake{
		signedAs("", "the form has a redirect that was not signed"),
		signedAs(c.redirect+"-", `the redirect ends in "-", which Swift drops from every field; write it as %2D`),
		signedAs(c.redirect+"/", "the signed redirect has a trailing slash that the field lacks"),
		signedAs(strings.TrimSuffix(c.redirect, "/"), "the redirect field has a trailing slash that the signed one lacks"),
		signedAs(url.QueryEscape(c.redirect), encoded),
		signedAs(pytext.Quote(c.redirect), encoded),
		signedAs(pytext.Unquote(c.redirect), "the redirect was signed decoded, but must be signed as it is sent"),
		signedAs(html.EscapeString(c.redirect), "the redirect was signed HTML-escaped, but must be signed as the browser sends it"),
		signedAs(html.UnescapeString(c.redirect), "the redirect field is still HTML-escaped"),
		signedAs(strings.TrimSpace(c.redirect), "the redirect field has whitespace around it"),
		signedAs("None", noValue), signedAs("null", noValue), signedAs("undefined", noValue),
	}
}

// lineMistakes returns the texts whose five lines are not all there, or not in order.
func (c claim) lineMistakes() []signing.Mistake {
	const order = "the signed lines are in the wrong order: path, redirect, max_file_size, max_file_count, expires"
	lines := func(detail string, lines ...string) signing.Mistake {
		return signing.Mistake{Text: strings.Join(lines, "\n"), Detail: detail}
	}
	path, redirect, size, count, expires := c.path, c.redirect, c.maxFileSize, c.maxFileCount, c.expires
	return []signing.Mistake{
		lines("max_file_size and max_file_count were signed in the wrong order", path, redirect, count, size, expires),
		lines("the signed text lacks the redirect's line, which must be there even if it is empty", path, size, count, expires),
		lines("the signed text lacks max_file_size", path, redirect, count, expires),
		lines("the signed text lacks max_file_count", path, redirect, size, expires),
		lines("the signed text lacks the expiry", path, redirect, size, count),
		lines("max_file_size was signed with a fraction, but must be signed as it is sent", path, redirect, size+".0", count, expires),
		lines(order, redirect, path, size, count, expires),
		lines(order, path, size, count, expires, redirect),
		lines(order, path, redirect, expires, size, count),
		lines("the signed text starts with a method, which a form's does not have", http.MethodPost, c.text()),
		lines("it was signed as a link, but a form signs other text", http.MethodPost, expires, path),
		lines("it was signed as a link, but a form signs other text", http.MethodPut, expires, path),
	}
}
