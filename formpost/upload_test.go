package formpost_test

import (
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"

	"github.com/objstore/objstore/auth"
)

func TestFilesAreStored(t *testing.T) {
	t.Parallel()
	form := signed(action, "")
	for name, tc := range map[string]struct {
		body string
		want []string
	}{
		"two in order":         {form + file("b", "12345") + file("a", ""), []string{"b=12345", "a="}},
		"an input left empty":  {form + file("", "") + file("a", "1") + file("", "") + file("b", "2"), []string{"a=1", "b=2"}},
		"a folder":             {form + file("sub/../c.txt", "1"), []string{"sub/../c.txt=1"}},
		"backslashes":          {form + file(`C:\dir\a\"b;c`, "1"), []string{`C:\dir\a\"b;c=1`}},
		"percent and plus":     {form + file("100%22+?#", "1"), []string{"100%22+?#=1"}},
		"UTF-8 and Latin-1":    {form + file("é€", "1") + file("caf\xe9", "2"), []string{"é€=1", "café=2"}},
		"as .NET writes it":    {form + part("name=file; filename=a.txt; filename*=utf-8''b.txt", "1"), []string{"a.txt=1"}},
		"no decoding":          {form + part("filename=a\r\nContent-Transfer-Encoding: quoted-printable", "=41"), []string{"a==41"}},
		"ends are not trimmed": {form + file("a", "-\r\n--"), []string{"a=-\r\n--"}},
		"blank lines first":    {"\r\n\r\n" + form + file("a", "1"), []string{"a=1"}},
		"other fields":         {field("note", strings.Repeat("x", 1e5)) + form + file("a", "1"), []string{"a=1"}},
		"names in any case":    {strings.Replace(form, "expires", "Expires", 1) + file("a", "1"), []string{"a=1"}},
		"the last value wins":  {field("expires", "1") + form + file("a", "1"), []string{"a=1"}},
		"fields after a file":  {form + file("a", "1") + field("signature", "bad") + field("x_delete_at", "bad"), []string{"a=1"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for i := range tc.want {
				tc.want[i] = action + tc.want[i]
			}
			submit(t, action, tc.body+end).want(t, http.StatusCreated, "201 Created", tc.want...)
		})
	}
}

func TestTheActionIsAPrefix(t *testing.T) {
	t.Parallel()
	for target, tc := range map[string]struct{ signed, want string }{
		"/v1/AUTH_test/c":          {"/v1/AUTH_test/c", "/v1/AUTH_test/c/a=1"},
		"/v1/AUTH_test/c/up_":      {"/v1/AUTH_test/c/up_", "/v1/AUTH_test/c/up_a=1"},
		"/v1/AUTH_test/c/d%20e/?x": {"/v1/AUTH_test/c/d e/", "/v1/AUTH_test/c/d e/a=1"},
		"/v1.0/AUTH_test/c/":       {"/v1.0/AUTH_test/c/", "/v1.0/AUTH_test/c/a=1"},
	} {
		submit(t, target, signed(tc.signed, "")+file("a", "1")+end).want(t, http.StatusCreated, "201 Created", tc.want)
	}
}

func TestEachFileIsAPutOfItsOwn(t *testing.T) {
	t.Parallel()
	described := part("filename=a\r\nContent-Type: text/css\r\nContent-Encoding: gzip\r\nX-Object-Manifest: c/o", "1")
	for name, tc := range map[string]struct {
		parts string
		want  http.Header
	}{
		"bare":           {file("a", "1"), http.Header{}},
		"its own header": {described, http.Header{"Content-Type": {"text/css"}, "Content-Encoding": {"gzip"}}},
		"fields win": {
			field("Content-Type", "a/b") + field("content-encoding", "br") + described,
			http.Header{"Content-Type": {"a/b"}, "Content-Encoding": {"br"}},
		},
		"an empty type": {field("content-type", "") + file("a", "1"), http.Header{"Content-Type": {"application/octet-stream"}}},
		"expiry": {
			field("x_delete_at", " 1800000000") + field("x_delete_after", "+060") + file("a", "1"),
			http.Header{"X-Delete-At": {"1800000000"}, "X-Delete-After": {"60"}},
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := post(action+"?multipart-manifest=put", strings.NewReader(signed(action, "")+tc.parts+end))
			r.Header.Set("X-Copy-From", "private/o")
			put := site{}.serve(t, r).puts[0]
			if diff := cmp.Diff(tc.want, put.Header); diff != "" {
				t.Error(diff)
			}
			grant, _ := auth.FromContext(put.Context())
			if put.Method != http.MethodPut || put.URL.String() != action+"a" || put.ContentLength != -1 || grant != auth.ForContainer("AUTH_test", "c") {
				t.Errorf("got %s %s of length %d, with grant %v", put.Method, put.URL, put.ContentLength, grant)
			}
		})
	}
}

func TestBadForms(t *testing.T) {
	t.Parallel()
	const (
		noFiles, tooMany = "400 Bad Request\r\nFormPost: No Files To Process", "400 Bad Request\r\nFormPost: Max File Count Exceeded"
		badStart         = "FormPost: invalid starting boundary"
	)
	form, redirected, a := signed(action, ""), signed(action, "/done"), file("a", "1")
	for name, tc := range map[string]struct {
		body, want, reason string
		keepsFirst         bool
	}{
		"too large":           {redirected + file("a", "123456") + a, "FormPost: max_file_size exceeded", "allows 5 bytes", false},
		"second is too large": {form + a + file("b", "123456"), "FormPost: max_file_size exceeded", "allows 5 bytes", true},
		"one file too many":   {form + a + field("max_file_count", "1") + a, tooMany, "allows 1", true},
		"the file first":      {a + form, tooMany, "fields after a file are ignored", false},
		"no files":            {form, noFiles, "no part of the form has a filename", false},
		"a stray space":       {form + part(`name="f";  filename="a"`, "1"), noFiles, "has a filename", false},
		"LF for CRLF":         {strings.ReplaceAll(form+a, "\r", ""), noFiles, "must end in CRLF", false},
		"no parts":            {"", badStart, "must start with", false},
		"a preamble":          {"hello\r\n" + form + a, badStart, "must start with", false},
		"a broken header":     {form + part("name=a\r\nno colon", "1"), "FormPost: form is cut off or malformed", "malformed", false},
		"size":                {redirected + field("max_file_size", "5M") + a, "FormPost: max_file_size not an integer", "max_file_size", false},
		"count":               {redirected + field("max_file_count", "2.0") + a, "FormPost: max_file_count not an integer", "max_file_count", false},
		"expires":             {redirected + field("expires", "2030-01-01T00:00:00Z") + a, "FormPost: expired not an integer", "not an integer", false},
		"x_delete_at":         {form + field("x_delete_at", "") + a, "FormPost: x_delete_at not an integer: Unix timestamp required.", "x_delete_at", false},
		"x_delete_after":      {form + field("x_delete_after", "1h") + a, "FormPost: x_delete_after not an integer: Number of seconds required.", "x_delete_after", false},
		"a newline in a type": {form + field("content-type", "a\r\nB: c") + a, "FormPost: content-type not a valid header value", "content-type", false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var stored []string
			if tc.keepsFirst {
				stored = []string{action + "a=1"}
			}
			s := submit(t, action, tc.body+end)
			s.want(t, http.StatusBadRequest, tc.want, stored...)
			s.wantReason(t, tc.reason)
		})
	}
}

func TestTheFirstFailedFileEndsTheForm(t *testing.T) {
	t.Parallel()
	submit(t, action, signed(action, "")+file("full", "1")+file("a", "1")+end).want(t, http.StatusRequestEntityTooLarge, "Upload exceeds quota.")
}

func TestADroppedConnectionLeavesNoPartOfAFile(t *testing.T) {
	t.Parallel()
	body := signed(action, "") + file("a", "12345") + file("b", "\r\n--")
	whole := []string{action + "a=12345", action + "b=\r\n--"}
	for n := range len(body + "--b") {
		s := site{}.serve(t, post(action, io.MultiReader(strings.NewReader((body + end)[:n]), iotest.ErrReader(io.ErrUnexpectedEOF))))
		if s.Code != http.StatusBadRequest || !slices.Equal(s.stored, whole[:len(s.stored)]) {
			t.Fatalf("cut after %d bytes: got %d, and stored %q", n, s.Code, s.stored)
		}
	}
}

func TestAFileWithNoClosingBoundaryIsNotStored(t *testing.T) {
	t.Parallel()
	submit(t, action, signed(action, "")+file("a", "1")).want(t, http.StatusBadRequest, "FormPost: form is cut off or malformed")
}

func TestAFileTooLargeIsNotReadToItsEnd(t *testing.T) {
	t.Parallel()
	body := strings.NewReader(signed(action, "") + file("a", strings.Repeat("x", 1<<20)) + end)
	site{}.serve(t, post(action, body)).want(t, http.StatusBadRequest, "FormPost: max_file_size exceeded")
	if read := body.Size() - int64(body.Len()); read > 16<<10 {
		t.Errorf("read %d bytes", read)
	}
}

// FuzzBody checks that nothing after a good form's fields breaks its terms, and
// that the answer tells the truth.
func FuzzBody(f *testing.F) {
	f.Add(file("a", "12345") + file("b", "") + end)
	f.Add(field("max_file_size", "9") + file("a", "123456") + end)
	f.Add(file("a", "1") + field("redirect", "/x") + field("max_file_count", "3") + file("b", "2") + file("c", "3") + end)
	f.Add(field("content-type", "a\nb") + field("x_delete_at", "1") + part("filename=\xe9\r\nContent-Encoding: a\r\n b", "1") + "--b")
	f.Fuzz(func(t *testing.T, rest string) {
		s := submit(t, action, signed(action, "")+rest)
		if len(s.puts) > 2 || s.Code == http.StatusCreated && (len(s.stored) == 0 || len(s.stored) != len(s.puts)) {
			t.Fatalf("got %d after %d PUTs that stored %q", s.Code, len(s.puts), s.stored)
		}
		if len(s.puts) > 0 && s.Code == http.StatusSeeOther {
			t.Fatalf("an upload was sent on to %q, which nobody signed", s.Header().Get("Location"))
		}
		for i, stored := range s.stored {
			put := s.puts[i]
			content := strings.TrimPrefix(stored, put.URL.Path+"=")
			if name, ok := strings.CutPrefix(put.URL.Path, action); !ok || name == "" || len(content) > 5 || !strings.Contains(rest, content+"\r\n--b") && content != "" {
				t.Fatalf("stored %q", stored)
			}
			for name, values := range put.Header {
				if strings.ContainsAny(values[0], "\r\n") {
					t.Fatalf("%s = %q", name, values)
				}
			}
		}
	})
}
