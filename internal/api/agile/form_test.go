package agile

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
)

func field(name, value string) string {
	return fmt.Sprintf("Content-Disposition: form-data; name=%q\r\n\r\n%s", name, value)
}

func fileIn(field, filename, content string) string {
	return fmt.Sprintf("Content-Disposition: form-data; name=%q; filename=%q\r\n\r\n%s", field, filename, content)
}

func file(filename, content string) string { return fileIn("uploadFile", filename, content) }

func formOf(h headers, parts ...string) request {
	var body strings.Builder
	for _, part := range parts {
		body.WriteString("--B\r\n" + part + "\r\n")
	}
	return request{"/post/file", h, body.String() + "--B--\r\n", "multipart/form-data; boundary=B"}
}

func TestForms(t *testing.T) {
	t.Parallel()
	typed := func(contentType string) string {
		return "Content-Type: " + contentType + "\r\n" + file("a.html", "=41")
	}
	a := file("a.html", "=41")
	for _, tc := range []struct {
		name        string
		request     request
		object, typ string
	}{
		{"only a file", formOf(nil, a), "a.html", "text/html"},
		{"fields after the file", formOf(nil, a, field("directory", "/x/y"), field("recursive", "true"), field("other", "1")), "x/y/a.html", "text/html"},
		{"the last component of a basename", formOf(nil, field("basename", "../x/b.txt"), a), "b.txt", "text/plain"},
		{"empty fields", formOf(nil, field("basename", ""), field("directory", ""), field("mtime", ""), a), "a.html", "text/html"},
		{"headers beat fields", formOf(headers{"Directory": "/x", "Basename": "b.txt", "Recursive": "1", "MTime": "1"},
			a, field("directory", "/dir"), field("basename", "c"), field("recursive", "0"), field("mtime", "bad")), "x/b.txt", "text/plain"},
		{"an empty header beats a field", formOf(headers{"Directory": ""}, a, field("directory", "/dir")), "a.html", "text/html"},
		{"the part's type", formOf(nil, typed("image/gif")), "a.html", "image/gif"},
		{"a part's type that says nothing", formOf(nil, typed("application/octet-stream")), "a.html", "text/html"},
		{"the header's type", formOf(headers{"Content-Type": "video/mp4"}, typed("image/gif")), "a.html", "video/mp4"},
		{"bytes stay as sent", formOf(headers{"Checksum": sum("=41")}, "Content-Transfer-Encoding: quoted-printable\r\n"+a), "a.html", "text/html"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			f := newFixture(t)
			f.send(f.withTree().on(tc.request)).ok().has(headers{"Path": "/test/" + tc.object, "Size": "3", "Checksum": sum("=41")})
			if got := f.wantFile(tc.object, "=41"); got != tc.typ {
				t.Errorf("the type is %q, want %q", got, tc.typ)
			}
		})
	}
}

func TestBadForms(t *testing.T) {
	t.Parallel()
	a := file("file", "new")
	unfinished := formOf(nil, a, field("directory", "/dir"))
	unfinished.body = strings.TrimSuffix(unfinished.body, "ir\r\n--B--\r\n")
	runBadInput(t, []badInput{
		{"no parent", formOf(nil, a, field("directory", "/a")), -3},
		{"dots", formOf(nil, a, field("basename", "..")), -8},
		{"a long field", formOf(nil, a, field("directory", strings.Repeat("/", 8193))), -8},
		{"bad egress", formOf(nil, a, field("expose_egress", "x")), -21},
		{"an empty file", formOf(nil, file("file", "")), -23},
		{"an input left empty", formOf(nil, file("", "")), -24},
		{"no file", formOf(nil, field("basename", "a")), -24},
		{"a file in another field", formOf(nil, fileIn("upload", "a", "x")), -24},
		{"not a form", request{path: "/post/file", body: "x"}, -24},
		{"cut off after the file", unfinished, -24},
		{"too many parts", formOf(nil, append(slices.Repeat([]string{field("x", "")}, 100), a)...), -24},
		{"two files", formOf(nil, a, a), -25},
		{"a wrong checksum", formOf(headers{"Checksum": sum("other")}, a), -26},
		{"bad mtime", formOf(nil, a, field("mtime", "noon")), -27},
		{"bad type", formOf(headers{"Content-Type": "text"}, a), -33},
		{"bad detection", formOf(headers{"Content-Detect": "x"}, a), -48},
	})
}

func TestOnlyAFormTakesATokenInTheURL(t *testing.T) {
	f := newFixture(t)
	query, q := "?token="+string(f.login()), formOf(nil, file("a", "x"))
	q.path += query
	f.send(q).ok()
	f.send(request{path: "/post/raw" + query}).want(http.StatusUnauthorized, -10001)
}

func TestFormRedirects(t *testing.T) {
	t.Parallel()
	for _, tc := range []struct {
		name, field, value, location string
		status                       int
	}{
		{"to a URL", "return_url", "http://app.test/a%20b?c=d&e#f", "http://app.test/a%20b?c=d&e#f", 302},
		{"to text that needs escaping", "return_url", "/é\r\nX: \x00", "/%C3%A9%0D%0AX:%20%00", 302},
		{"to the referrer", "return_referer", "1", "http://app.test/form", 302},
		{"not to the referrer", "return_referer", "0", "", 200},
	} {
		t.Run(tc.name, func(t *testing.T) {
			f := newFixture(t)
			r := f.build(f.login().on(formOf(nil, file("a", "x"), field(tc.field, tc.value))))
			r.Header.Set("Referer", "http://app.test/form")
			if got := f.do(r).want(tc.status, 0).header.Get("Location"); got != tc.location {
				t.Errorf("Location is %q, want %q", got, tc.location)
			}
		})
	}
}
