package integration

import (
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
)

// warnings stops the server, and returns the lines of its log that have a warning.
func (p *process) warnings() string {
	p.t.Helper()
	p.stop()
	return strings.Join(regexp.MustCompile(`.* warning=.*`).FindAllString(p.log(), -1), "\n")
}

func TestOrdinaryUseGivesNoWarning(t *testing.T) {
	t.Parallel()
	p := serve(t, "--ephemeral")
	files := awkwardFiles()
	files["big.bin"] = noise(2_500_000)
	source := files.write(t)
	for _, line := range []string{
		"post -m Temp-URL-Key:secret -m Temp-URL-Key-2:older",
		"post c -r .r:* -m Temp-URL-Key:own -m Access-Control-Allow-Origin:http://localhost:3000 -m Access-Control-Max-Age:60",
		"upload -S 1000000 --use-slo c .",
		"post c plain.txt -m Colour:Blue -H X-Delete-After:600",
		"copy c plain.txt --destination /copies/plain.txt",
		"list --long c",
		"download c --no-download",
	} {
		p.swift(source, strings.Fields(line)...)
	}
	link := func(args ...string) string {
		return p.url + strings.TrimSpace(p.swift(source, append([]string{"tempurl"}, args...)...))
	}
	curlOK(t, "--upload-file", source+"/plain.txt", link("PUT", "60", "/v1/AUTH_test/c/put.txt", "own"))
	curlOK(t, link("--iso8601", "--ip-range", "127.0.0.1", "GET", "60", "/v1/AUTH_test/c/big.bin", "older"))
	curlOK(t, link("--prefix-based", "GET", "60", "/v1/AUTH_test/c/plain.txt", "secret")+"&filename=a.txt&inline")
	p.swift(source, "delete", "--all")

	for _, args := range [][]string{
		{"sync", source, "store:r"}, {"check", source, "store:r"}, {"touch", "store:r/plain.txt"},
		{"moveto", "store:r/plain.txt", "store:r/moved.txt"}, {"copy", "store:r", t.TempDir()}, {"purge", "store:r"},
	} {
		output(t, p.rclone(append(args, "--swift-chunk-size", "1M")...))
	}

	// One warning at the end shows that the log would have had the others.
	p.asOwner(http.MethodPut, "/last", "", "X-Container-Meta-Access-Control-Allow-Origin", "localhost")
	if got := p.warnings(); strings.Contains(got, "\n") || !strings.Contains(got, "/last") {
		t.Errorf("want only the last request's warning, got:\n%s", got)
	}
}

// Browsers mark requests differently on loopback and on plain HTTP beyond it, so this tries both.
func TestOnlyWhatTheBrowserHidesGivesAWarning(t *testing.T) {
	t.Parallel()
	browser := startBrowser(t)
	for name, address := range map[string]func(*process) string{"loopback": func(p *process) string { return p.url }, "remote": (*process).remoteURL} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b, p := openTab(browser, t), serve(t, "--ephemeral", "--container", "c", "--temp-url-key", "secret")
			b.openConsole(address(p)+"/_objstore/#/storage?container=c", "test:tester", "testing")
			b.choose("input[type=file]", fileTree{"by token.txt": "1"})
			b.lists("by token.txt")
			b.click("Upload form")
			b.await("within('pre.source').length")
			b.choose("dialog input[type=file]", fileTree{"by form.txt": "2"})
			b.click("Try the form")
			b.sees("The form stored 1 file")
			b.confirm("Close")
			b.click("by form.txt")
			b.click("Delete")
			b.confirm("Delete")
			b.lists("by token.txt")

			b.do(chromedp.Navigate(otherOrigin(t, printed(t, "form-signature", "--html", address(p)+"/v1/AUTH_test/c/", "", "9", "1", "60", "secret"))))
			link := printed(t, "tempurl", "GET", "60", address(p)+"/v1/AUTH_test/c/by%20token.txt", "secret")
			expectSame(t, "a fetch from another origin", b.eval(script("fetch(%s).then((r) => r.status, (error) => error.name)", link)), "TypeError")
			b.choose("input[type=file]", fileTree{"by page.txt": "3"})
			b.loadBy(chromedp.Click(chromedp.CSS("input[type=submit]")))
			b.sees("201 Created")

			if got := p.warnings(); strings.Contains(got, "\n") || !strings.Contains(got, "method=GET") || !strings.Contains(got, "the browser will hide") {
				t.Errorf("want only the fetch's warning, got:\n%s", got)
			}
		})
	}
}

// Each line of the page's examples must succeed, and print what its "# =>" says.
func TestSigningGuide(t *testing.T) {
	t.Parallel()
	need(t, "swift")
	need(t, "curl")
	need(t, "openssl")
	var guide string
	for _, heading := range []string{"Set a key", "Links", "Forms", "Calling from a browser: CORS", "When it is refused"} {
		guide += codeBlocks(t, "docs/signing.md", heading, "sh")
	}
	serve(t, "--ephemeral").follow(t, guide)
}
