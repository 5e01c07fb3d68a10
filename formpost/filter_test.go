package formpost_test

import (
	"context"
	"crypto"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/formpost"
)

const (
	action  = "/v1/AUTH_test/c/"
	key     = "s3cret-MiXed"
	expires = "1700000600" // ten minutes after the time on the filter's clock
	end     = "--b--\r\n"
)

// leaks reports whether text holds a key, or a piece of any signature in hex.
var leaks = regexp.MustCompile(`(?i)s3cret|[a-f][0-9a-f]{19}`).MatchString

// part returns one part of a form whose boundary is "b". The parameters may run on into more headers.
func part(parameters, content string) string {
	return "--b\r\nContent-Disposition: form-data; " + parameters + "\r\n\r\n" + content + "\r\n"
}

func field(name, value string) string { return part(`name="`+name+`"`, value) }

func file(name, content string) string { return part(`name="file"; filename="`+name+`"`, content) }

// signature signs lines as a client's own code would.
func signature(key string, lines ...string) string {
	mac := hmac.New(sha256.New, []byte(key))
	mac.Write([]byte(strings.Join(lines, "\n")))
	return field("signature", hex.EncodeToString(mac.Sum(nil)))
}

// terms are the unsigned fields of a form for two files of five bytes.
func terms(redirect string) string {
	return field("redirect", redirect) + field("max_file_size", "5") + field("max_file_count", "2") + field("expires", expires)
}

func signed(path, redirect string) string {
	return terms(redirect) + signature(key, path, redirect, "5", "2", expires)
}

func post(target string, body io.Reader) *http.Request {
	r := httptest.NewRequest(http.MethodPost, target, body)
	r.Header.Set("Content-Type", "multipart/form-data; boundary=b")
	return r
}

// site is a filter in front of a handler that keeps each file that it can read to the end.
type site struct {
	keys auth.KeySource
	cfg  formpost.Config

	*httptest.ResponseRecorder
	puts   []*http.Request
	stored []string // PATH=CONTENT
	reason error
}

func (s *site) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.puts = append(s.puts, r)
	if r.Header.Get("Origin") == "https://allowed.example" {
		w.Header().Set("Access-Control-Allow-Origin", "https://allowed.example")
	}
	w.Header().Set("Etag", "private")
	switch content, err := io.ReadAll(r.Body); {
	case err != nil:
		w.WriteHeader(http.StatusRequestTimeout)
	case strings.HasSuffix(r.URL.Path, "/full"):
		w.WriteHeader(http.StatusRequestEntityTooLarge)
		_, _ = io.WriteString(w, "Upload exceeds quota.")
	default:
		s.stored = append(s.stored, r.URL.Path+"="+string(content))
		w.WriteHeader(http.StatusCreated)
	}
}

// serve sends r to a copy of s, and returns the copy.
func (s site) serve(t *testing.T, r *http.Request) *site {
	t.Helper()
	if s.keys == nil {
		s.keys = auth.Keys{Account: []string{key, "s3cret-2"}, Container: []string{"s3cret-3", "s3cret-4"}}
	}
	if s.cfg.Now == nil {
		s.cfg.Now = func() time.Time { return time.Unix(1_700_000_000, 0) }
	}
	s.cfg.OnRefusal = func(_ *http.Request, err error) { s.reason = err }
	f, err := formpost.NewFilter(s.keys, s.cfg)
	if err != nil {
		t.Fatal(err)
	}
	s.ResponseRecorder = httptest.NewRecorder()
	f.Wrap(&s).ServeHTTP(s.ResponseRecorder, r)
	return &s
}

func submit(t *testing.T, target, body string) *site {
	t.Helper()
	return site{}.serve(t, post(target, strings.NewReader(body)))
}

func (s *site) want(t *testing.T, status int, body string, stored ...string) {
	t.Helper()
	if s.Code != status || s.Body.String() != body {
		t.Errorf("got %d %q (%v), want %d %q", s.Code, s.Body, s.reason, status, body)
	}
	if got, want := strings.Join(s.stored, " | "), strings.Join(stored, " | "); got != want {
		t.Errorf("stored %q, want %q", got, want)
	}
}

func (s *site) wantReason(t *testing.T, want string) {
	t.Helper()
	if s.reason == nil || !strings.Contains(s.reason.Error(), want) || leaks(s.reason.Error()) {
		t.Errorf("reason = %v, want one with %q and no secret", s.reason, want)
	}
}

func TestWhichRequestsAreForms(t *testing.T) {
	t.Parallel()
	for line, isForm := range map[string]bool{
		`POST multipart/form-data;boundary=b`:                   true,
		`POST multipart/form-data; charset=utf-8; boundary="b"`: true,
		`PUT multipart/form-data; boundary=b`:                   false,
		`POST multipart/form-data`:                              false,
		`POST multipart/form-data; boundary=`:                   false,
		`POST Multipart/Form-Data; boundary=b`:                  false,
		`POST multipart/mixed; boundary=b`:                      false,
		`POST `:                                                 false,
	} {
		r := post(action, strings.NewReader(signed(action, "")+file("a", "1")+end))
		method, contentType, _ := strings.Cut(line, " ")
		r.Method = method
		r.Header.Set("Content-Type", contentType)
		if s := (site{}).serve(t, r); len(s.puts) != 1 || (s.puts[0] != r) != isForm {
			t.Errorf("%s: the handler saw %v, want a form: %t", line, s.puts, isForm)
		}
	}
}

func TestRedirects(t *testing.T) {
	t.Parallel()
	const done = "https://example.com/done"
	for name, tc := range map[string]struct{ body, want string }{
		"stored":           {signed(action, done) + file("a", "1"), done + "?status=201&message="},
		"with a query":     {signed(action, done+"?a=b") + file("a", "1"), done + "?a=b&status=201&message="},
		"not stored":       {signed(action, done) + file("full", "1"), done + "?status=413&message="},
		"too many files":   {signed(action, done) + strings.Repeat(file("a", "1"), 3), done + "?status=400&message=max%20file%20count%20exceeded"},
		"no files":         {signed(action, done) + file("", ""), done + "?status=400&message=no%20files%20to%20process"},
		"changed too late": {signed(action, done) + file("a", "1") + field("redirect", "https://example.org/"), done + "?status=201&message="},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := submit(t, action, tc.body+end)
			if got := s.Header().Get("Location"); s.Code != http.StatusSeeOther || got != tc.want {
				t.Errorf("got %d to %s, want 303 to %s", s.Code, got, tc.want)
			}
		})
	}
}

func TestTheRedirectPageEscapesItsLink(t *testing.T) {
	t.Parallel()
	submit(t, action, field("redirect", `"><b>`)+end).want(t, http.StatusSeeOther,
		`<html><body><p><a href="&#34;&gt;&lt;b&gt;?status=400&amp;message=no%20files%20to%20process">Click to continue...</a></p></body></html>`)
}

func TestOnlyTheHandlersCORSHeadersComeBack(t *testing.T) {
	t.Parallel()
	for origin, want := range map[string]string{"https://allowed.example": "https://allowed.example", "https://other.example": ""} {
		for _, redirect := range []string{"", "/done"} {
			r := post(action, strings.NewReader(signed(action, redirect)+file("a", "1")+end))
			r.Header.Set("Origin", origin)
			if h := (site{}).serve(t, r).Header(); h.Get("Access-Control-Allow-Origin") != want || h.Get("Etag") != "" {
				t.Errorf("from %s with redirect %q, got %v", origin, redirect, h)
			}
		}
	}
}

type brokenKeys struct{}

func (brokenKeys) Keys(context.Context, string, string) (auth.Keys, error) {
	return auth.Keys{Account: []string{key}}, io.ErrClosedPipe
}

func TestAFailingKeySourceIsNotTheClientsFault(t *testing.T) {
	t.Parallel()
	s := site{keys: brokenKeys{}}.serve(t, post(action, strings.NewReader(signed(action, "")+file("a", "1")+end)))
	if s.Code != http.StatusServiceUnavailable || s.puts != nil || !errors.Is(s.reason, io.ErrClosedPipe) {
		t.Errorf("got %d with the reason %v", s.Code, s.reason)
	}
}

func TestNewFilterRefusesAnUnknownDigest(t *testing.T) {
	t.Parallel()
	if _, err := formpost.NewFilter(auth.Keys{}, formpost.Config{Digests: []crypto.Hash{crypto.MD5}}); err == nil {
		t.Error("MD5 was taken")
	}
}
