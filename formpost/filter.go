package formpost

import (
	"crypto"
	"errors"
	"fmt"
	"html"
	"net/http"
	"strings"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/internal/signing"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// Config sets up a [Filter]. The zero value gives Swift's defaults.
type Config struct {
	// Digests are the digests that forms may use. Empty means SHA-1, SHA-256 and SHA-512.
	Digests []crypto.Hash
	// Version, such as "2.13.1", is the release of Swift to stand in for. Forms
	// cannot use what came after it, which makes SHA-1 the only default digest
	// before 2.30. Empty means the latest.
	Version string
	// Now is the clock. Nil means time.Now.
	Now func() time.Time
	// OnRefusal, if set, is told why a form was turned away, before the answer is
	// written. For a bad or expired signature the error is an *auth.Refusal.
	OnRefusal func(*http.Request, error)
	// Rules is for objstore's own dialects. Leave it nil, for Swift's.
	Rules signing.FormRules
}

// Filter verifies forms. It is safe for concurrent use.
type Filter struct {
	keys auth.KeySource
	cfg  Config

	release signing.Release
	parser  signing.Parser
}

// NewFilter returns a filter that checks signatures against keys.
func NewFilter(keys auth.KeySource, cfg Config) (*Filter, error) {
	release := signing.ReleaseOf(cluster.Version(cfg.Version))
	parser, err := signing.NewParser(cfg.Digests, release.FormDigests)
	if err != nil {
		return nil, err
	}
	if cfg.Now == nil {
		cfg.Now = time.Now
	}
	return &Filter{keys: keys, cfg: cfg, release: release, parser: parser}, nil
}

// Wrap returns a handler that takes every multipart/form-data POST, and passes
// all other requests to next untouched.
//
// Each file reaches next as a PUT of unknown length. If the file is too large or
// cut off, reading its body fails, and next must then store nothing.
func (f *Filter) Wrap(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		boundary, ok := signing.FormBoundary(r)
		if !ok {
			next.ServeHTTP(w, r)
			return
		}
		u := upload{filter: f, next: next, request: r}
		err := u.run(boundary)
		if err != nil {
			if wire.Explain(r, err); f.cfg.OnRefusal != nil {
				f.cfg.OnRefusal(r, err)
			}
		}
		if f.cfg.Rules != nil {
			f.cfg.Rules.Answer(w, r, u.outcome(err))
			return
		}
		u.answer(w, err)
	})
}

func (u *upload) answer(w http.ResponseWriter, err error) {
	var (
		refusal *auth.Refusal
		invalid formError
		count   countError
	)
	switch {
	case err == nil:
		u.conclude(w, u.last.Status, "")
	case errors.As(err, &count):
		u.conclude(w, http.StatusBadRequest, string(count))
	case errors.As(err, &invalid):
		wire.Text(http.StatusBadRequest, "FormPost: "+string(invalid)).Send(w)
	case errors.As(err, &refusal):
		message := "FormPost: Invalid Signature"
		if refusal.Cause == auth.Expired {
			message = "FormPost: Form Expired"
		}
		wire.Message(http.StatusUnauthorized, message).Send(w)
	default:
		wire.Page(http.StatusServiceUnavailable).Send(w)
	}
}

// outcome leaves the redirect, and the last word, to a dialect.
func (u *upload) outcome(err error) signing.FormOutcome {
	o := signing.FormOutcome{Swift: new(wire.Recorder), Redirect: u.redirect, Err: err}
	if err != nil {
		o.Redirect = u.fields.redirect.value
	}
	u.redirect = ""
	u.answer(o.Swift, err)
	return o
}

// conclude tells the browser how the upload went, by redirect if the form asks for one.
func (u *upload) conclude(w http.ResponseWriter, status int, message string) {
	for name, values := range u.last.Header() {
		if strings.HasPrefix(name, "Access-Control-") {
			w.Header()[name] = values
		}
	}
	if u.redirect != "" {
		separator := "?"
		if strings.Contains(u.redirect, "?") {
			separator = "&"
		}
		location := fmt.Sprintf("%s%sstatus=%d&message=%s", u.redirect, separator, status, pytext.Quote(message))
		w.Header().Set("Location", location)
		body := `<html><body><p><a href="` + html.EscapeString(location) + `">Click to continue...</a></p></body></html>`
		(&wire.Response{Status: http.StatusSeeOther, ContentType: wire.HTML, Body: body}).Send(w)
		return
	}
	body := wire.StatusLine(status)
	switch {
	case message != "":
		body += "\r\nFormPost: " + pytext.Title(message)
	case !wire.Success(status) && u.last.Body.Len() > 0:
		body = u.last.Body.String()
	}
	wire.Text(status, body).Send(w)
}
