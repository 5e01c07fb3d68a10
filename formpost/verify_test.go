package formpost_test

import (
	"cmp"
	"crypto"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/formpost"
)

// fieldsOf returns the fields of a page that shows form.
func fieldsOf(form formpost.Form, signature string) string {
	decimal := func(n int64) string { return strconv.FormatInt(n, 10) }
	return field("max_file_size", decimal(form.MaxFileSize)) + field("max_file_count", decimal(form.MaxFileCount)) +
		field("expires", decimal(form.Expires.Unix())) + field("signature", signature) + field("redirect", form.Redirect)
}

// The first signature is what the manual's Python gives. The second is the one
// that it prints, which comes from the key in lower case.
func TestTheManualsForms(t *testing.T) {
	t.Parallel()
	for _, tc := range []struct {
		key, signature string
		form           formpost.Form
	}{
		{"MYKEY", "9298036d67547e6595809d80216fab70f00c2ebb", formpost.Form{
			Path: "/v1/my_account/container/object_prefix", Redirect: "https://myserver.com/some-page", MaxFileSize: 104857600, MaxFileCount: 10,
		}},
		{"mykey", "35129416ebda2f1a21b3c2b8939850dfc63d8f43", formpost.Form{
			Path: "/v1/my_account/container/photos/", Redirect: "https://example.com/done.html", MaxFileSize: 5373952000, MaxFileCount: 1,
		}},
	} {
		form, want := tc.form, tc.signature
		form.Digest, form.Expires = crypto.SHA1, time.Unix(1390825338, 0)
		if got, err := form.Sign(tc.key); err != nil || got != want {
			t.Errorf("Sign = %s, %v, want %s", got, err, want)
		}
		s := site{keys: auth.Keys{Account: []string{tc.key}}, cfg: formpost.Config{Now: func() time.Time { return form.Expires }}}.
			serve(t, post(form.Path, strings.NewReader(fieldsOf(form, want)+file("flower.jpg", "petals")+end)))
		location := form.Redirect + "?status=201&amp;message="
		s.want(t, http.StatusSeeOther, `<html><body><p><a href="`+location+`">Click to continue...</a></p></body></html>`, form.Path+"flower.jpg=petals")
	}
}

func TestEveryKeyAndDigest(t *testing.T) {
	t.Parallel()
	for name, digest := range map[string]crypto.Hash{"sha1": crypto.SHA1, "sha256": 0, "sha512": crypto.SHA512} {
		for _, key := range []string{key, "s3cret-2", "s3cret-3", "s3cret-4"} {
			form := formpost.Form{Path: action, MaxFileSize: 5373952000, MaxFileCount: 1, Expires: time.Unix(1_700_000_600, 0), Digest: digest}
			inHex, err := form.Sign(key)
			if err != nil {
				t.Fatal(err)
			}
			mac, _ := hex.DecodeString(inHex)
			for _, signature := range []string{inHex, inHex + "\n", name + ":" + base64.StdEncoding.EncodeToString(mac)} {
				submit(t, action, fieldsOf(form, signature)+file("a", "1")+end).want(t, http.StatusCreated, "201 Created", action+"a=1")
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	t.Parallel()
	const done = "/done" // A refusal does not follow it.
	over := func(lines ...string) string { return terms(done) + signature(key, lines...) }
	good := signed(action, done)
	for name, tc := range map[string]struct {
		site           site
		target, fields string
		cause          auth.Cause
		reason         string
	}{
		"no key":           {site: site{keys: auth.Keys{}}, fields: good + field("max_file_size", "x"), cause: auth.NoKey, reason: "no key is set"},
		"an empty key":     {site: site{keys: auth.Keys{Account: []string{""}}}, fields: terms(done) + signature("", action, done, "5", "2", expires), cause: auth.NoKey},
		"no container":     {target: "/v1/AUTH_test", fields: signed("/v1/AUTH_test", done), cause: auth.Malformed, reason: "/v1/ACCOUNT/CONTAINER"},
		"expired":          {fields: good + field("expires", "1699999910"), cause: auth.Expired, reason: "the form expired 1m30s ago"},
		"seconds from now": {fields: good + field("expires", "600"), cause: auth.Expired, reason: "must be a Unix time"},
		"no expiry":        {fields: field("max_file_count", "1"), cause: auth.Expired, reason: `no "expires" field came before the file`},
		"no signature":     {fields: terms(done), cause: auth.Malformed, reason: `no "signature" field came before the file`},
		"not a signature":  {fields: terms(done) + field("signature", key), cause: auth.Malformed, reason: "not hex"},
		"digest off":       {site: site{cfg: formpost.Config{Digests: []crypto.Hash{crypto.SHA1}}}, fields: good, cause: auth.DigestNotAllowed, reason: "signed with SHA-256"},

		"another key": {
			fields: terms(done) + signature("other", action, done, "5", "2", expires), cause: auth.Mismatch,
			reason: `another key, or over other text; the text to sign is "/v1/AUTH_test/c/\n/done\n5\n2\n1700000600"`,
		},
		"size raised":         {fields: good + field("max_file_size", "6"), cause: auth.Mismatch, reason: "over other text"},
		"count raised":        {fields: good + field("max_file_count", "3"), cause: auth.Mismatch, reason: "over other text"},
		"expiry put off":      {fields: good + field("expires", "1700000601"), cause: auth.Mismatch, reason: "over other text"},
		"another prefix":      {target: action + "x", fields: good, cause: auth.Mismatch, reason: "over other text"},
		"signed encoded":      {target: action + "a%20b", fields: signed(action+"a%20b", done), cause: auth.Mismatch, reason: "URL-encoded"},
		"host included":       {fields: signed("https://example.com"+action, done), cause: auth.Mismatch, reason: "the host was included"},
		"slash signed":        {target: "/v1/AUTH_test/c", fields: good, cause: auth.Mismatch, reason: "the signed path has a trailing slash"},
		"slash sent":          {fields: signed("/v1/AUTH_test/c", done), cause: auth.Mismatch, reason: "the request's path has a trailing slash"},
		"milliseconds signed": {fields: over(action, done, "5", "2", expires+"000"), cause: auth.Mismatch, reason: "signed in milliseconds"},
		"milliseconds sent":   {fields: good + field("expires", expires+"000"), cause: auth.Mismatch, reason: "sent in milliseconds"},
		"redirect not signed": {fields: over(action, "", "5", "2", expires), cause: auth.Mismatch, reason: "a redirect that was not signed"},
		"redirect ends in -":  {fields: signed(action, done+"-"), cause: auth.Mismatch, reason: `the redirect ends in "-"`},
		"limits swapped":      {fields: over(action, done, "2", "5", expires), cause: auth.Mismatch, reason: "in the wrong order"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := tc.site.serve(t, post(cmp.Or(tc.target, action), strings.NewReader(tc.fields+file("a", "1")+end)))
			body := "FormPost: Invalid Signature"
			if tc.cause == auth.Expired {
				body = "FormPost: Form Expired"
			}
			s.want(t, http.StatusUnauthorized, body)
			s.wantReason(t, tc.reason)
			if refusal := new(auth.Refusal); !errors.As(s.reason, &refusal) || refusal.Cause != tc.cause {
				t.Errorf("reason = %#v, want cause %s", s.reason, tc.cause)
			}
			if got := s.Header().Get("Www-Authenticate"); s.puts != nil || got != `Swift realm="unknown"` {
				t.Errorf("got challenge %s after %d PUTs", got, len(s.puts))
			}
		})
	}
}

func TestSignRefusesAFormThatCannotWork(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct {
		form      formpost.Form
		key, want string
	}{
		"a whole URL":        {formpost.Form{Path: "http://example.com" + action, MaxFileCount: 1}, key, "must be /v1/ACCOUNT/CONTAINER"},
		"no container":       {formpost.Form{Path: "/v1/a/", MaxFileCount: 1}, key, "must be /v1/ACCOUNT/CONTAINER"},
		"no files":           {formpost.Form{Path: action}, key, "file count of 1 or more"},
		"a negative size":    {formpost.Form{Path: action, MaxFileCount: 1, MaxFileSize: -1}, key, "file size of 0 or more"},
		"MD5":                {formpost.Form{Path: action, MaxFileCount: 1, Digest: crypto.MD5}, key, "not supported"},
		"redirect ends in -": {formpost.Form{Path: action, MaxFileCount: 1, Redirect: "/a-"}, key, "%2D"},
		"a long redirect":    {formpost.Form{Path: action, MaxFileCount: 1, Redirect: strings.Repeat("a", 4097)}, key, "4096 bytes"},
		"no key":             {formpost.Form{Path: action, MaxFileCount: 1}, "", "needs a key"},
	} {
		if got, err := tc.form.Sign(tc.key); err == nil || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("%s: Sign = %q, %v, want an error with %q", name, got, err, tc.want)
		}
	}
}

// FuzzSignedForm checks that a form from Sign stores a browser's file byte for
// byte under its own name, exactly when the file is within the limit.
func FuzzSignedForm(f *testing.F) {
	f.Add("", "", "a.txt", "hello", int64(5))
	f.Add("d e/", "https://example.com/?a=b", `sub\é; x=1`, "\r\n--\r\n", int64(3))
	f.Fuzz(func(t *testing.T, prefix, redirect, name, content string, limit int64) {
		// A browser escapes these in a name, and picks a boundary that is in no value.
		if name == "" || !utf8.ValidString(name) || strings.Contains(name, `"`) || strings.ContainsFunc(name, unicode.IsControl) ||
			strings.Contains(redirect, "--b") || strings.Contains(content, "--b") {
			t.Skip()
		}
		form := formpost.Form{Path: action + prefix, Redirect: redirect, MaxFileSize: limit, MaxFileCount: 1, Expires: time.Unix(1_700_000_600, 0)}
		signature, err := form.Sign(key)
		if err != nil {
			return
		}
		r := post(action, strings.NewReader(fieldsOf(form, signature)+file(name, content)+end))
		r.URL.Path = form.Path
		switch s := (site{}).serve(t, r); {
		case int64(len(content)) > limit:
			s.want(t, http.StatusBadRequest, "FormPost: max_file_size exceeded")
		case redirect == "":
			s.want(t, http.StatusCreated, "201 Created", form.Path+name+"="+content)
		default:
			s.want(t, http.StatusSeeOther, s.Body.String(), form.Path+name+"="+content)
			if !strings.HasPrefix(s.Header().Get("Location"), redirect) || strings.Count(s.Body.String(), "<") != 8 || strings.Count(s.Body.String(), `"`) != 2 {
				t.Errorf("got %v %s", s.Header(), s.Body)
			}
		}
	})
}
