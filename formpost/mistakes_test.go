package formpost_test

import (
	"crypto"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/formpost"
)

func TestWrongTextsAreNamed(t *testing.T) {
	t.Parallel()
	const done = "/done?a=1&b=2"
	for _, tc := range []struct{ redirect, signed, want string }{
		{"", action + "|5|2|" + expires, "lacks the redirect's line"},
		{"", action + "|None|5|2|" + expires, "sign an empty line"},
		{"", action + "|/done|5|2|" + expires, "the redirect field is empty, and may have been signed"},
		{"", action + "a||5|2|" + expires, "the file's name was included"},
		{"", "/c/||5|2|" + expires, "the account is missing"},
		{"", action + "||5.0|2|" + expires, "with a fraction"},
		{"", action + "||5|" + expires, "lacks max_file_count"},
		{"", action + "||" + expires + "|5|2", "wrong order"},
		{"", action + "||5|2|" + expires + "|", "ends in a newline"},
		{"", "POST|" + action + "||5|2|" + expires, "starts with a method"},
		{"", "POST|" + expires + "|" + action, "signed as a link"},
		{done, action + "|%2Fdone%3Fa%3D1%26b%3D2|5|2|" + expires, "the redirect was signed URL-encoded"},
		{done, action + "|/done?a=1&amp;b=2|5|2|" + expires, "signed HTML-escaped"},
		{"/done?a=1&amp;b=2", action + "|" + done + "|5|2|" + expires, "still HTML-escaped"},
		{"/é", action + "|/\xe9|5|2|" + expires, "must be UTF-8"},
	} {
		s := submit(t, action, terms(tc.redirect)+signature(key, strings.Split(tc.signed, "|")...)+file("a", "1")+end)
		s.want(t, http.StatusUnauthorized, "FormPost: Invalid Signature")
		s.wantReason(t, tc.want)
	}
	submit(t, action, terms("")+signature(key+"\n", action, "", "5", "2", expires)+file("a", "1")+end).wantReason(t, "key ends in a newline")
}

func TestFormsLackWhatIsNewerThanTheVersion(t *testing.T) {
	t.Parallel()
	for _, tc := range []struct {
		before, since, key string
		keys               auth.KeySource
		digest             crypto.Hash
		feature            string
	}{
		{"2.29.2", "2.30.0", key, nil, crypto.SHA256, "forms by SHA-256, by SHA-512 or in base64 came in 2.30"},
		{"2.2.2", "2.3.0", "s3cret-3", nil, crypto.SHA1, "container keys came in 2.3"},
		{"2.2.2", "2.3.0", key, auth.Keys{Container: []string{key}}, crypto.SHA1, "container keys came in 2.3"},
	} {
		form := formpost.Form{Path: action, MaxFileSize: 1, MaxFileCount: 1, Expires: time.Unix(1_700_000_600, 0), Digest: tc.digest}
		signature, err := form.Sign(tc.key)
		if err != nil {
			t.Fatal(err)
		}
		sendTo := func(version string) *site {
			return site{keys: tc.keys, cfg: formpost.Config{Version: version}}.serve(t, post(action, strings.NewReader(fieldsOf(form, signature)+file("a", "1")+end)))
		}
		old := sendTo(tc.before)
		old.want(t, http.StatusUnauthorized, "FormPost: Invalid Signature")
		old.wantReason(t, "Swift "+tc.before+", and "+tc.feature)
		sendTo(tc.since).want(t, http.StatusCreated, "201 Created", action+"a=1")
	}
}
