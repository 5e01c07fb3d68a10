package integration

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/chromedp/chromedp"
)

// otherOrigin serves a page at every path of an origin of its own, and returns its URL.
func otherOrigin(t *testing.T, page string) string {
	t.Helper()
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html")
		_, _ = io.WriteString(w, page)
	}))
	t.Cleanup(site.Close)
	return site.URL
}

func formOnAnotherOrigin(b *tab) {
	t := b.t
	p := serve(t, "--ephemeral", "--container", "inbox", "--temp-url-key", "secret")
	done := otherOrigin(t, "Thank you") + `/done?a="1"&b=<2>`
	b.openConsole(p.url+"/_objstore/#/storage?container=inbox&folder=é/../", "test:tester", "testing")
	b.click("Upload form")
	b.fill("prefix", "new ", "count", "2", "size", "1 KiB", "redirect", done)
	b.await("within('pre.source').length")
	_, page := b.download(func() { b.click("Save as a page") })

	b.do(chromedp.Navigate(otherOrigin(t, page)))
	b.choose("input[type=file]", fileTree{"a.txt": "first", "Vidéo 日本.txt": "second"})
	b.loadBy(chromedp.Click(chromedp.CSS("input[type=submit]")))

	b.sees("Thank you")
	expectSame(t, "the redirect", b.eval("decodeURIComponent(location.href)"), done+"&status=201&message=")
	expectStored(t, p, "inbox", fileTree{"é/../new a.txt": "first", "é/../new Vidéo 日本.txt": "second"})
}

func fetchFromAnotherOrigin(b *tab) {
	t := b.t
	p := serve(t, "--ephemeral", "--container", "inbox", "--temp-url-key", "secret")
	site := otherOrigin(t, "An app")
	const path = "/v1/AUTH_test/inbox/note.json"
	link := printed(t, "tempurl", "PUT", "600", p.url+path, "secret")
	put := script(`fetch(%s, { method: 'PUT', body: '{}', headers: { 'Content-Type': 'application/json', 'X-Object-Meta-By': 'app' } })
		.then((r) => r.status + ' ' + r.headers.get('Etag'), (error) => error.name)`, link)
	b.do(chromedp.Navigate(site))

	expectSame(t, "a PUT from an origin that is not allowed", b.eval(put), "TypeError")
	expectStored(t, p, "inbox", fileTree{})

	p.asOwner(http.MethodPost, "/inbox", "", "X-Container-Meta-Access-Control-Allow-Origin", site)
	expectSame(t, "a PUT from an allowed origin", b.eval(put), "201 99914b932bd37a50b983c5e7c90ae93b")
	expectSame(t, "the metadata", p.asOwner(http.MethodHead, "/inbox/note.json", "").header.Get("X-Object-Meta-By"), "app")
	expectStored(t, p, "inbox", fileTree{"note.json": "{}"})
	expectSame(t, "the preflights", p.statusesOf(http.MethodOptions, path+` query="[^"]*"`), "401 200")
}

func downloadWithNonASCIIName(b *tab) {
	t := b.t
	p := serve(t, "--ephemeral", "--container", "docs", "--temp-url-key", "secret")
	p.putObject("/docs/1234", "the report", "Content-Type", "text/plain")
	const want = "Résumé 日本語 100%+1.txt"
	link := printed(t, "tempurl", "GET", "600", p.url+"/v1/AUTH_test/docs/1234", "secret", "--filename", want)
	b.do(chromedp.Navigate(otherOrigin(t, `<a href="`+link+`">Get it</a>`)))

	name, text := b.download(func() { b.click("Get it") })
	expectSame(t, "the file's name", name, want)
	expectSame(t, "the file", text, "the report")
}
