package radosgw

import (
	"errors"
	"maps"
	"net/http"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/signing"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// FormRules returns radosgw's rules for the forms that write to st.
func (Layout) FormRules(st *store.Store) signing.FormRules { return formRules{st} }

// formRules get requests whose URL is Swift's, and whose RequestURI is as it was sent.
type formRules struct{ store *store.Store }

// SignedPath returns the whole path, still encoded, as the gateway gets it from a proxy that strips a prefix.
func (formRules) SignedPath(r *http.Request) string {
	_, path := CutPathPrefix(signing.SentPath(r))
	return path
}

func (f formRules) keys(r *http.Request) (auth.Keys, error) {
	target, _ := wire.ParseTarget(r.URL.Path)
	keys, err := f.store.Keys(r.Context(), target.Account, target.Container)
	if err != nil {
		return keys, err
	}
	return keys, checkKeys(keys)
}

func (f formRules) Verify(r *http.Request, field, text string, usual func() []signing.Mistake) error {
	keys, err := f.keys(r)
	if err != nil {
		return err
	}
	sig, err := parseSignature(field, f.store.Cluster().FormPost.Hashes())
	if err != nil {
		return err
	}
	return checkSignature(sig, keys, []string{text}, func() []signing.Mistake {
		const whole = `a form must sign the whole path that it is sent to, from "/swift" on`
		terms := strings.TrimPrefix(text, f.SignedPath(r))
		return append([]signing.Mistake{
			{Text: strings.TrimPrefix(text, Prefix), Detail: whole},
			{Text: r.URL.Path + terms, Detail: whole},
			{Text: pytext.Unquote(f.SignedPath(r)) + terms, Detail: "the path was signed decoded, but a form must sign it as it is sent"},
		}, usual()...)
	})
}

// Answer redirects whatever the outcome, and tells the page nothing of it, as radosgw does.
func (f formRules) Answer(w http.ResponseWriter, r *http.Request, o signing.FormOutcome) {
	if refusal := new(auth.Refusal); errors.As(o.Err, &refusal) && refusal.Cause == auth.NoKey {
		if _, err := f.keys(r); err != nil { // Swift's reason recommends a container key.
			wire.Explain(r, err)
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
