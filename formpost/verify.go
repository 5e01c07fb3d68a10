package formpost

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/signing"
	"github.com/objstore/objstore/internal/wire"
)

// keysFor returns the keys that may have signed the form in r, of which there is at least one.
func (f *Filter) keysFor(r *http.Request) ([]string, error) {
	target, _ := wire.ParseTarget(r.URL.Path)
	if !target.KnownVersion() || target.Container == "" {
		return nil, auth.Refuse(auth.Malformed, "a form must be posted to /v1/ACCOUNT/CONTAINER, with or without a /PREFIX")
	}
	keys, err := f.keys.Keys(r.Context(), target.Account, target.Container)
	if err != nil {
		return nil, err
	}
	return slices.Concat(keys.Account, keys.Container), signing.CheckKeys(keys, target.Account, target.Container)
}

// verify checks the signature over the fields read so far.
func (f *Filter) verify(r *http.Request, form *fields, keys []string) error {
	expires, ok := number(form.expires)
	switch {
	case !ok:
		return formError("expired not an integer")
	case !form.expires.given:
		return auth.Refuse(auth.Expired, `no "expires" field came before the file; fields after a file are ignored`)
	}
	if err := signing.CheckExpiry("form", expires, f.cfg.Now()); err != nil {
		return err
	}
	if !form.signature.given {
		return auth.Refuse(auth.Malformed, `no "signature" field came before the file; fields after a file are ignored`)
	}
	c := claim{r.URL.Path, form.redirect.value, cmp.Or(form.maxFileSize.value, "0"), form.maxFileCount.value, form.expires.value}
	if rules := f.cfg.Rules; rules != nil {
		c.path = rules.SignedPath(r)
		return rules.Verify(r, form.signature.value, c.text(), func() []signing.Mistake { return c.mistakes(r, expires) })
	}
	sig, err := signing.Parse(form.signature.value, f.cfg.Digests)
	if err != nil {
		return err
	}
	if !sig.Signs(c.text(), keys) {
		return sig.Mismatch(c.text(), keys, c.mistakes(r, expires))
	}
	return nil
}

// mistakes returns what a signer who meant c may have signed instead.
func (c claim) mistakes(r *http.Request, expires int64) []signing.Mistake {
	with := func(edit func(*claim)) string {
		wrong := c
		edit(&wrong)
		return wrong.text()
	}
	return slices.Concat(
		signing.PathMistakes(r, c.path, func(path string) string { return with(func(c *claim) { c.path = path }) }),
		signing.ExpiryMistakes(expires, func(at int64) string {
			return with(func(c *claim) { c.expires = strconv.FormatInt(at, 10) })
		}),
		[]signing.Mistake{
			{Text: with(func(c *claim) { c.redirect = "" }), Detail: "the form has a redirect that was not signed"},
			{Text: with(func(c *claim) { c.redirect += "-" }), Detail: `the redirect ends in "-", which Swift drops from every field; write it as %2D`},
			{
				Text:   with(func(c *claim) { c.maxFileSize, c.maxFileCount = c.maxFileCount, c.maxFileSize }),
				Detail: "max_file_size and max_file_count were signed in the wrong order",
			},
		},
	)
}
