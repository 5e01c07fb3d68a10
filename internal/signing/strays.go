package signing

import (
	"net/http"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/wire"
)

// Strays returns a handler for the requests that the filters pass on. If one was
// meant as a link or a form, its 401 gets a reason that says why it is none, and
// its success a warning. No answer changes.
func Strays(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		warnOfKeyHeaders(r)
		if !mayBeStray(r) {
			next.ServeHTTP(w, r)
			return
		}
		next.ServeHTTP(wire.Intercept(w, func(status int) bool {
			if status == http.StatusUnauthorized && isAnonymous(r) {
				explainStray(r)
			} else if wire.Success(status) {
				warnOfBody(r)
			}
			return false
		}), r)
	})
}

// WithoutLinks stands in the place of the tempurl filter in a cluster that has none.
func WithoutLinks(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if q := wire.Query(r.URL.RawQuery); r.Method != http.MethodOptions && (q.Has(SignatureParam) || q.Has(ExpiresParam)) {
			wire.Warn(r, "this cluster has no tempurl filter, so the link's signature is ignored, and only a token or an ACL lets the request in")
		}
		next.ServeHTTP(w, r)
	})
}

// WithoutForms stands in the place of the formpost filter in a cluster that has none.
func WithoutForms(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost && isMultipart(r) {
			wire.Warn(r, "this cluster has no formpost filter, so the form is an ordinary POST, which needs a token and stores no file")
		}
		next.ServeHTTP(w, r)
	})
}

// mayBeStray is the cheap test that ordinary requests fail.
func mayBeStray(r *http.Request) bool {
	switch {
	case r.Method == http.MethodPost && r.ContentLength != 0:
		_, isForm := FormBoundary(r) // One comes this far only if there is no filter for it.
		return !isForm
	case r.Method == http.MethodPut && isMultipart(r):
		return true
	case r.URL.RawQuery != "" || r.Header["Temp-Url-Sig"] != nil:
		return isAnonymous(r)
	}
	return strings.Contains(r.URL.Path, "temp_url_")
}

// isAnonymous reports whether r has neither a token nor the grant of a link or a form.
func isAnonymous(r *http.Request) bool {
	_, signed := auth.FromContext(r.Context())
	return !signed && !HasToken(r)
}

// HasToken reports whether r has a token, good or bad.
func HasToken(r *http.Request) bool {
	return r.Header.Get("X-Auth-Token") != "" || r.Header.Get("X-Storage-Token") != ""
}

func isMultipart(r *http.Request) bool {
	const name = "multipart/form-data"
	contentType := r.Header.Get("Content-Type")
	return strings.EqualFold(contentType[:min(len(contentType), len(name))], name)
}

func explainStray(r *http.Request) {
	const noForm = "the request has no token, and is not a form: "
	q := wire.Query(r.URL.RawQuery)
	switch {
	case q.Has("max_file_count") && q.Has("signature"):
		wire.Explain(r, auth.Refuse(auth.Malformed, noForm+`its fields are in the query; give it method="POST" and enctype="multipart/form-data"`))
	case r.Method == http.MethodPut && isMultipart(r):
		wire.Explain(r, auth.Refuse(auth.Malformed, noForm+"a form must be sent by POST, not PUT"))
	case Mangled(r) != nil:
		wire.Explain(r, Mangled(r))
	case r.Method == http.MethodPost && r.ContentLength != 0:
		wire.Explain(r, auth.Refuse(auth.Malformed, noForm+"%s", whyNoForm(r)))
	}
}

// whyNoForm says what is wrong with the Content-Type of a POST that the form filter passed on.
func whyNoForm(r *http.Request) string {
	contentType := r.Header.Get("Content-Type")
	mediaType, parameters, _ := strings.Cut(contentType, ";")
	switch {
	case strings.EqualFold(strings.TrimSpace(mediaType), "application/x-www-form-urlencoded"):
		return `it was sent URL-encoded, but must be multipart/form-data; give the form enctype="multipart/form-data", or use curl -F`
	case !isMultipart(r):
		return "its Content-Type is " + quote(mediaType) + ", but must be multipart/form-data"
	case !strings.Contains(strings.ToLower(parameters), "boundary"):
		return "its Content-Type is multipart/form-data with no boundary; leave that header to the browser or the library, which adds one"
	}
	return `its Content-Type must be spelled "multipart/form-data; boundary=...", in lower case and with no other spaces`
}

// warnOfBody warns of a request that succeeded without doing with its body what was meant.
func warnOfBody(r *http.Request) {
	target, _ := wire.ParseTarget(r.URL.Path)
	switch {
	case r.Method == http.MethodPut && strings.Contains(r.Header.Get("Content-Type"), "boundary=") && isMultipart(r) && target.Object != "" && r.ContentLength != 0:
		wire.Warn(r, "a PUT stores its body as it is, so the object holds the multipart/form-data wrapping too; send the bare file, not a FormData")
	case r.Method == http.MethodPost && r.ContentLength > 0 && target.Container != "":
		wire.Warn(r, "the body of this POST is ignored, and nothing is uploaded: use PUT, or a signed form as multipart/form-data with a boundary")
	}
}

// warnOfKeyHeaders warns of a header that was meant to set a key on an account or a container, and does not.
func warnOfKeyHeaders(r *http.Request) {
	if r.Method != http.MethodPost && r.Method != http.MethodPut {
		return
	}
	target, _ := wire.ParseTarget(r.URL.Path)
	if target.Object != "" {
		return
	}
	good := "X-Container-Meta-Temp-URL-Key"
	if target.Container == "" {
		good = "X-Account-Meta-Temp-URL-Key"
	}
	for name := range r.Header {
		isGood := sameName(name, good) || sameName(name, good+"-2") || strings.HasPrefix(name, "X-Remove-")
		if !isGood && strings.Contains(Squash(name), "tempurlkey") {
			wire.Warn(r, "the header %s sets no key; here that takes %s or %[2]s-2", quote(name), good)
		}
	}
}
