package integration

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/chromedp/chromedp"
)

func consoleContainers(b *tab) {
	t := b.t
	p := b.consoleOn(fileTree{"a": "1"})
	b.click("AUTH_test")
	b.click("New container")
	b.fill("name", "c/a") // As a path, this would empty the object.
	b.click("Create")
	b.sees("cannot have a slash")
	b.fill("name", "..")
	b.confirm("Create")
	b.sees("This container is empty")
	b.click("AUTH_test")
	b.lists("..", "c")

	b.click("Delete c")
	b.click("Delete")
	b.sees("The container is not empty")
	b.confirm("Cancel")
	b.click("Delete ..")
	b.confirm("Delete")
	b.lists("c")
	expectStored(t, p, "c", fileTree{"a": "1"})

	b.visit("#/storage?container=gone")
	b.sees("No such container")
	b.visit("#/storage?account=AUTH_test/c") // This would show objects as containers.
	b.sees("cannot have a slash")
}

func consolePaging(b *tab) {
	t := b.t
	files, names := fileTree{}, []string{}
	for i := range 201 {
		name := fmt.Sprintf("n %03d", i)
		if i%3 == 0 { // The first page ends with a folder.
			name += "/"
			files[name+"x"], files[name+"y"] = "", ""
		} else {
			files[name] = ""
		}
		names = append(names, name)
	}
	b.consoleOn(files)
	for page := range slices.Chunk(names[:200], 100) {
		b.lists(page...)
		b.click("Next")
	}
	b.lists(names[200])
	b.click("Delete " + names[200])
	b.confirm("Delete")
	b.lists(names[100:200]...)
	b.click("Previous")
	b.lists(names[:100]...)

	b.fill("filter", "N")
	b.sees("No name here starts with “N”")
	b.fill("filter", "n 19")
	b.lists(names[190:200]...)
	b.click("n 192/")
	b.lists("x", "y")
	expectSame(t, "the title", b.eval("document.title"), "n 192 · objstore")
}

// Each object holds its own name, and "y" is what a browser makes of several of them.
func consoleAwkwardNames(b *tab) {
	t := b.t
	names := []string{"x/../y", "./y", "x/./..", "..", ".", "/y", "x//y", "y/", `x\..\y`, "%2e%2e/y", "y?a#b", " y+é ", "<img src=x onerror=alert(1)>"}
	files := fileTree{"y": "y"}
	for _, name := range names {
		files[name] = name
	}
	p := b.consoleOn(files, "--temp-url-key", "secret")
	for _, name := range names {
		folder := name[:strings.LastIndex(name, "/")+1]
		b.visit("#/storage?" + url.Values{"container": {"c"}, "folder": {folder}, "object": {name}}.Encode())
		expectSame(t, "the preview", b.text(".preview pre"), name)
		expectSame(t, "the heading", b.text("aside h2"), name)

		b.click("Make a link")
		expectSame(t, "what the link leads to", b.eval(script("fetch(%s).then((r) => r.text())", b.text(".url"))), name)
		b.confirm("Close")

		b.click("Delete " + name)
		expectSame(t, "the name in the question", b.text(".subject"), name)
		expectSame(t, "the images in the page", b.eval("document.querySelectorAll('main img, dialog img').length"), "0")
		b.confirm("Delete")
		b.await("!$('aside')")
	}
	expectStored(t, p, "c", fileTree{"y": "y"})
}

func consolePreviews(b *tab) {
	t := b.t
	const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"><script>localStorage.ran = 1</script></svg>`
	const page = "<h1>Big</h1><script>localStorage.ran = 1</script>"
	p := b.consoleOn(fileTree{
		"a.svg": svg, "page.html": page, "empty": "", "data.bin": noise(100), "bad.png": "not a picture",
		"long.txt": "x" + strings.Repeat("é", 1<<16), "wide.txt": "\xff\xfeh\x00i\x00",
	})
	p.putObject("/c/dangling", "", "X-Symlink-Target", "c/nothing")
	p.asOwner(http.MethodPost, "/c/page.html", "", "X-Object-Meta-Place", "<b>Zürich</b>")
	show := func(name string) { b.visit("#/storage?container=c&object=" + name) }

	show("a.svg")
	b.await("$('.preview img')?.naturalWidth === 7 && $('.preview img').src.startsWith('data:')")
	show("page.html")
	expectSame(t, "the page's preview", b.text(".preview pre"), page)
	b.sees("X-Object-Meta-Place", "<b>Zürich</b>")
	name, text := b.download(func() { b.click("Download") })
	expectSame(t, "the download", name+": "+text, "page.html: "+page)
	expectSame(t, "the scripts that ran", b.eval("localStorage.ran"), "undefined")

	show("long.txt")
	expectSame(t, "the long preview", b.text(".preview pre"), "x"+strings.Repeat("é", 1<<15-1))
	b.sees("This is the first 64 KiB")
	show("wide.txt")
	expectSame(t, "the UTF-16 preview", b.text(".preview pre"), "hi")

	for name, sign := range map[string]string{
		"empty": "This object is empty", "data.bin": "neither text nor an image", "bad.png": "cannot show this as image/png",
		"dangling": "X-Symlink-Target", "nothing": "There is no such object",
	} {
		show(name)
		b.sees(sign)
	}
	expectSame(t, "the long text's GETs", p.statusesOf(http.MethodGet, "/v1/AUTH_test/c/long.txt"), "206")
}

func consoleUploads(b *tab) {
	t := b.t
	p := b.consoleOn(fileTree{"in/plain.txt": "old"})
	b.click("in/")
	b.lists("plain.txt")
	p.postControl("clock", `{"advance": "2d"}`) // The token expires.
	b.drop(awkwardFiles())
	b.sees("4 of 5 done", "An object has this name already")
	want := fileTree{}
	for name, text := range awkwardFiles() {
		want["in/"+name] = text
	}
	expectSame(t, "the object in the way", p.asOwner(http.MethodGet, "/c/in/plain.txt", "").body, "old")
	b.click("Replace")
	b.sees("5 of 5 done")
	expectStored(t, p, "c", want)
	b.lists("100%25 #?&=;.txt", "Vidéo/", "deep/", "empty", "plain.txt")
	b.click("Stop and close")

	p.postControl("faults", `{"method": "PUT", "status": 507, "times": 1}`)
	b.choose("main input[type=file]", fileTree{"again.txt": "twice"})
	b.sees("0 of 1 done", "injected fault 1 answered 507")
	b.click("Retry")
	b.sees("1 of 1 done")
	b.click("Stop and close")

	p.postControl("faults", `{"path": "*/again.txt", "method": "GET", "cut_response_after": 2, "times": 1}`)
	b.click("Download in/again.txt")
	_, text := b.download(func() { b.click("Retry") })
	expectSame(t, "the download after one that broke off", text, "twice")

	p.postControl("faults", `{"method": "PUT", "delay": "1h"}`)
	b.choose("main input[type=file]", fileTree{"slow.txt": "held"})
	b.await("$('progress')?.value === 4")
	b.click("Stop and close")
	b.await("$('.transfers').hidden")
}

// An uploaded page has the console's origin, but can reach it neither in a window nor in a frame.
func consoleUploadedPages(b *tab) {
	t := b.t
	p := serve(t, "--ephemeral")
	p.asOwner(http.MethodPut, "/site", "", "X-Container-Read", ".r:*")
	p.putObject("/site/index.html", "<p>A site</p>")
	b.do(chromedp.Navigate(p.url + "/v1/AUTH_test/site/index.html"))

	b.eval("(window.opened = open('/_objstore/'), true)")
	b.await("opened.closed") // That is how a window looks once it has been cut off.
	framed := `new Promise((resolve) => {
		const frame = Object.assign(document.createElement('iframe'), { src: '/_objstore/', onload: () => resolve(frame.contentDocument) });
		document.body.append(frame);
	})`
	expectSame(t, "the framed console", b.eval(framed), "null")
}
