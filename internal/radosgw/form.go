package radosgw

import (
	"context"
	"errors"
	"maps"
	"net/http"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/formrules"
	"github.com/objstore/objstore/internal/pytext"
	"github.com/objstore/objstore/internal/signature"
	"github.com/objstore/objstore/internal/wire"
)

// form holds radosgw's rules for one request, in case it turns out to be a form.
type form struct {
	*Gateway
	request *http.Request // as it was sent
	at      address
}

func (g *Gateway) withFormRules(r *http.Request, at address) context.Context {
	return formrules.NewContext(r.Context(), form{g, r, at})
}

// SignedPath returns the whole path, still encoded.
func (f form) SignedPath() string {
	if path, _, _ := strings.Cut(f.request.RequestURI, "?"); strings.HasPrefix(path, "/") {
		return path
	}
	return f.request.URL.EscapedPath()
}

func (f form) keys() (auth.Keys, error) {
	keys, err := f.cfg.Store.Keys(f.request.Context(), f.at.Account, f.at.Container)
	if err != nil {
		return keys, err
	}
	return keys, checkKeys(keys)
}

func (f form) Verify(field, text string, usual func() []signature.Slip) error {
	keys, err := f.keys()
	if err != nil {
		return err
	}
	sig, err := f.verifier.parseSignature(field)
	if err != nil {
		return err
	}
	return checkSignature(sig, keys, []string{text}, func() []signature.Slip {
		const whole = `a form must sign the whole path that it is sent to, from "/swift" on`
		terms := strings.TrimPrefix(text, f.SignedPath())
		return append([]signature.Slip{
			{Text: strings.TrimPrefix(text, Prefix), Mistake: whole},
			{Text: version + "/" + f.at.Account + f.at.rest + terms, Mistake: whole},
			{Text: pytext.Unquote(f.SignedPath()) + terms, Mistake: "the path was signed decoded, but a form must sign it as it is sent"},
		}, usual()...)
	})
}

// Answer redirects whatever the outcome, and tells the page nothing of it, as radosgw does.
func (f form) Answer(w http.ResponseWriter, o formrules.Outcome) {
	if refusal := new(auth.Refusal); errors.As(o.Err, &refusal) && refusal.Cause == auth.NoKey {
		if _, err := f.keys(); err != nil { // Swift's reason recommends a container key.
			f.cfg.OnRefusal(f.request, err)
		}
	}
	maps.Copy(w.Header(), o.Swift.Header())
	switch status, body := o.Swift.Status, o.Swift.Body.String(); {
	case o.Redirect != "":
		w.Header().Set("Location", o.Redirect)
		send(w, http.StatusSeeOther, "")
	case wire.Success(status):
		send(w, http.StatusOK, "")
	case body == "FormPost: max_file_size exceeded":
		send(w, status, "")
	case status == http.StatusNotFound:
		send(w, status, noSuchBucket)
	default:
		send(w, status, body)
	}
}
