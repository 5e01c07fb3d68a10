package formpost

import (
	"cmp"
	"errors"
	"net/http"
	"slices"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/signing"
	"github.com/objstore/objstore/internal/wire"
)

// formKeys are a container's keys: those that sign, and those that the release passes over.
type formKeys struct{ usable, ignored []string }

// keysFor returns the keys that may have signed the form in r, of which at least one is usable.
func (f *Filter) keysFor(r *http.Request) (formKeys, error) {
	target, _ := wire.ParseTarget(r.URL.Path)
	if !target.KnownVersion() || target.Container == "" {
		return formKeys{}, auth.Refuse(auth.Malformed, "a form must be posted to /v1/ACCOUNT/CONTAINER, with or without a /PREFIX%s", signing.PathHint(r.URL.Path))
	}
	stored, err := f.keys.Keys(r.Context(), target.Account, target.Container)
	if err != nil {
		return formKeys{}, err
	}
	keys, err := f.release.UsableKeys(stored, target.Account, target.Container)
	return formKeys{slices.Concat(keys.Account, keys.Container), stored.Container[len(keys.Container):]}, err
}

// verify checks the signature over the fields that came before a file.
func (f *Filter) verify(r *http.Request, form *fields, filename string, keys formKeys) error {
	expires, ok := number(form.expires)
	switch {
	case !ok:
		return because(formError("expired not an integer"), "a form's expires field must be a whole Unix time, with no fraction, and not a date")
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
	mistakes := func() []signing.Mistake { return c.mistakes(r, expires, filename) }
	var err error
	if rules := f.cfg.Rules; rules != nil {
		c.path = rules.SignedPath(r)
		err = rules.Verify(r, form.signature.value, c.text(), mistakes)
	} else {
		err = f.checkSignature(form.signature.value, c.text(), keys, mistakes)
	}
	if err != nil {
		return withEmptyFields(err, form)
	}
	signing.WarnOfExpiry(r, "form", expires)
	return nil
}

func (f *Filter) checkSignature(field, text string, keys formKeys, mistakes func() []signing.Mistake) error {
	switch sig, err := f.parser.Parse(field); {
	case err != nil:
		return err
	case sig.Signs(text, keys.usable):
		return nil
	case sig.Signs(text, keys.ignored):
		return f.release.ContainerKeyRefusal(text)
	default:
		return sig.Mismatch(text, keys.usable, mistakes())
	}
}

// withEmptyFields adds the likeliest cause to a mismatch that has no known one.
// A value that was signed but not sent cannot be searched for.
func withEmptyFields(err error, form *fields) error {
	if refusal := new(auth.Refusal); signing.IsUnexplained(err) && errors.As(err, &refusal) {
		for _, name := range []string{"max_file_size", "redirect"} {
			if form.named(name).value == "" {
				refusal.Detail += "; the " + name + " field is empty, and may have been signed: send it, before the file"
			}
		}
	}
	return err
}
