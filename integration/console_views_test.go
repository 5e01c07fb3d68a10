package integration

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
)

// screenshotsVariable names a folder. If it is set, each view is saved there: light and dark, wide and narrow.
const screenshotsVariable = "OBJSTORE_TEST_SCREENSHOTS"

// inspect checks that nothing in the view scrolls sideways in a narrow window.
func (b *tab) inspect(view string) {
	b.t.Helper()
	const overflowing = "[...document.querySelectorAll('html, main, dialog, .card, .rows')].filter((e) => e.scrollWidth > e.clientWidth).map((e) => e.tagName + '.' + e.className)"
	expectSame(b.t, "what scrolls sideways in "+view, b.eval(overflowing), "")
	dir := os.Getenv(screenshotsVariable)
	if dir == "" {
		return
	}
	for _, window := range [][2]int64{{1280, 800}, {340, 800}} {
		for _, scheme := range []string{"light", "dark"} {
			b.do(chromedp.EmulateViewport(window[0], window[1]))
			_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}})
			b.check("choosing the colours", err)
			picture, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
			b.check("taking a screenshot", err)
			b.check("saving it", os.WriteFile(filepath.Join(dir, fmt.Sprintf("%s-%d-%s.png", view, window[0], scheme)), picture, 0o644))
		}
	}
}

func consoleEveryView(b *tab, auth string) {
	code := b.serveWith(auth, "--ephemeral", "--container", "segments", "--temp-url-key", "secret")
	long := strings.Repeat("long", 50)
	code.put("/media", "", "X-Versions-Enabled", "true", "X-Container-Read", ".r:*", "X-Container-Meta-Team", "design")
	code.put("/media/"+long+"/"+long, long, "X-Object-Meta-Long", long)
	code.put("/media/notes.txt", "A draft")
	code.put("/media/notes.txt", "The final text", "X-Delete-After", "600000", "X-Object-Meta-Author", "Zoë")
	code.put("/segments/film/001", noise(3000))
	code.put("/media/film.mp4?multipart-manifest=put", `[{"path": "segments/film/001"}, {"path": "segments/film/001", "range": "0-9"}]`)
	code.put("/media/latest", "", "X-Symlink-Target", "media/notes.txt")
	code.put("/segments", "", "X-Container-Meta-Access-Control-Allow-Origin", "localhost")
	fetch(b.t, http.MethodGet, printed(b.t, "tempurl", "PUT", "600", code.storageURL+"/media/notes.txt", "secret"), nil)
	see := func(view string, signs ...string) {
		b.t.Helper()
		b.sees(signs...)
		b.await("!$('.loading, [inert]')")
		b.inspect(auth + "-" + view)
	}

	b.do(chromedp.EmulateViewport(340, 800), chromedp.Navigate(code.url+"/_objstore/"))
	see("login", "Log in as a default user")
	b.click("Log in as " + map[string]string{"tempauth": "admin:admin", "keystone": "test:tester6"}[auth])
	b.await("$('.shell')")
	account := "#/storage?account=" + code.storageURL[strings.LastIndex(code.storageURL, "/")+1:]
	media := account + "&container=media"
	for _, view := range []struct{ name, route, sign string }{
		{"accounts", "#/accounts", "yours"},
		{"faults", "#/faults", "No faults"},
		{"clock", "#/clock", "In step"},
		{"cluster", "#/cluster", "Storage policies"},
		{"requests", "#/requests", "it was signed for PUT"},
		{"containers", account, "2 containers"},
		{"account-settings", account + "&view=settings", "Most bytes"},
		{"settings", media + "&view=settings", "Allowed origins"},
		{"versions", media + "&view=versions", "current"},
		{"long-names", media + "&folder=" + long + "/&object=" + long + "/" + long, "Etag"},
		{"objects", media, "film.mp4"},
		{"segments", media + "&object=film.mp4", "lists 2 segments"},
		{"symlink", media + "&object=latest", "The final text"},
		{"object", media + "&object=notes.txt", "current"},
	} {
		b.visit(view.route)
		see(view.name, view.sign)
	}
	dialog := func(view, button, sign string) {
		b.t.Helper()
		b.click(button)
		see(view, sign)
		b.confirm("Close")
	}
	dialog("metadata", "Edit", "Add an item")
	dialog("link", "Make a link", "The text that was signed")
	b.visit(media)
	dialog("keys", "Keys", "Show keys")
	dialog("form", "Upload form", "The text that was signed")
	b.click("Select notes.txt")
	b.click("Select film.mp4")
	dialog("delete", "Delete 2 selected", "segments too")
	b.visit("#/requests")
	b.openRequest("temp_url_sig")
	see("request", "should have been signed")
}
