package integration

import (
	"html"
	"maps"
	"net/http"
	"net/url"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestTempurlPrintsLinksThatCurlCanUse(t *testing.T) {
	t.Parallel()
	const name = "/v1/AUTH_test/c/dir/a b+é?100%.txt"
	p := serve(t, "--ephemeral", "--container", "c", "--temp-url-key", "-key")
	link := func(t *testing.T, method string, flags ...string) string {
		t.Helper()
		return p.url + printed(t, slices.Concat([]string{"tempurl"}, flags, []string{"--", method, "1h", name, "-key"})...)
	}
	curlOK(t, "--request", "PUT", "--data-binary", "text", link(t, "put"))
	for flags, want := range map[string]string{
		"":                         "Content-Disposition: attachment;",
		"--digest SHA1 --iso8601":  "Content-Disposition: attachment;",
		"--digest sha512 --inline": "Content-Disposition: inline",
		"--ip-range 127.0.0.0/8":   "Content-Disposition: attachment;",
		"--prefix":                 "Content-Disposition: attachment;",
		"--filename é&b.txt":       "filename*=UTF-8''%C3%A9%26b.txt",
	} {
		t.Run(flags, func(t *testing.T) {
			t.Parallel()
			expectParts(t, curlOK(t, "--include", link(t, "GET", strings.Fields(flags)...)), want, "\r\n\r\ntext")
		})
	}
}

func TestTempurlPrintsWhatTheSwiftCLIDoes(t *testing.T) {
	t.Parallel()
	args := []string{"tempurl", "--absolute", "--digest", "sha256", "GET", "2000000000", "http://localhost:8080/v1/AUTH_test/c/o", "key"}
	expectSame(t, "the link", printed(t, args...)+"\n", output(t, command(t, "swift", args...)))
}

func TestExplainAgreesWithTheServer(t *testing.T) {
	t.Parallel()
	p := serve(t, "--ephemeral", "--container", "c", "--temp-url-key", "s3cret")
	p.putObject("/c/a%20b", "text")
	sign := func(args ...string) string { return p.url + printed(t, append([]string{"tempurl"}, args...)...) }
	const path = "/v1/AUTH_test/c/a b"
	for name, c := range map[string]struct {
		link, want   string
		code, status int
	}{
		"good":           {sign("GET", "1h", path, "s3cret"), "good for GET", 0, 200},
		"milliseconds":   {p.url + "/v1/AUTH_test/c/a%20b?temp_url_expires=4000000000000&temp_url_sig=62dc5cbc6097036aa6531bcddc6958fd30ed643e", "in milliseconds", 0, 200},
		"expired":        {sign("GET", "2020-01-01", path, "s3cret"), "expired", 1, 401},
		"another key":    {sign("GET", "1h", path, "other"), path, 1, 401},
		"another method": {sign("PUT", "1h", path, "s3cret"), "PUT", 1, 401},
		"signed encoded": {strings.Replace(sign("GET", "1h", "/v1/AUTH_test/c/a%20b", "s3cret"), "%2520", "%20", 1), "encoded", 1, 401},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			got := runToEnd(t, command(t, binary, "explain", c.link, "--key", "s3cret", "--method", "get"))
			expectParts(t, got.stdout, c.want)
			expectSame(t, "the exit code", got.code, c.code)
			answer := fetch(t, http.MethodGet, c.link, nil)
			expectSame(t, "the server's status", answer.status, c.status)
			if c.code != 0 {
				expectParts(t, answer.header.Get("X-Objstore-Reason"), c.want)
			}
		})
	}
}

// signedForm is what a browser would read from "form-signature --html".
type signedForm struct {
	action string
	fields url.Values
}

func printedForm(t *testing.T, args ...string) signedForm {
	t.Helper()
	page := printed(t, append([]string{"form-signature", "--html"}, args...)...)
	form := signedForm{html.UnescapeString(regexp.MustCompile(`action="([^"]*)"`).FindStringSubmatch(page)[1]), url.Values{}}
	for _, field := range regexp.MustCompile(`name="([^"]*)" value="([^"]*)"`).FindAllStringSubmatch(page, -1) {
		form.fields.Set(field[1], html.UnescapeString(field[2]))
	}
	return form
}

// submit posts files with curl.
func (f signedForm) submit(t *testing.T, files fileTree) (status, redirect string) {
	t.Helper()
	args := []string{"--silent", "--output", "answer", "--write-out", "%{http_code} %{redirect_url}", f.action}
	for name := range f.fields {
		args = append(args, "--form-string", name+"="+f.fields.Get(name))
	}
	dir := files.write(t)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		args = append(args, "--form", "file=@"+filepath.Join(dir, name))
	}
	status, redirect, _ = strings.Cut(output(t, command(t, "curl", args...)), " ")
	return status, redirect
}

func TestFormSignaturePrintsAFormThatWorks(t *testing.T) {
	t.Parallel()
	p := serve(t, "--ephemeral", "--container", "c", "--temp-url-key", "key")
	const done = "http://localhost/done?a=1&amp;b=2"
	args := []string{p.url + "/v1/AUTH_test/c/in%20box/", done, "10", "2", "2040-01-01T00:00:00Z", "key"}
	form := printedForm(t, args...)
	expectSame(t, "the plain output", printed(t, append([]string{"form-signature"}, args...)...), "  Expires: 2208988800\nSignature: "+form.fields.Get("signature"))

	status, redirect := form.submit(t, fileTree{"one.txt": "1", "two.txt": "2"})
	expectSame(t, "the answer", status+" "+redirect, "303 "+done+"&status=201&message=")
	status, _ = form.submit(t, fileTree{"large.txt": "eleven long"})
	expectSame(t, "the status for a file that is too large", status, "400")
	expectSame(t, "the listing", p.asOwner(http.MethodGet, "/c", "").body, "in box/one.txt\nin box/two.txt\n")
}
