package integration

import (
	"net/http"
	"strings"
)

func consoleObjects(b *tab, auth string) {
	code := b.serveWith(auth, "--ephemeral", "--container", "c,parts")
	b.enter(code.process, "#/storage?container=c")
	editsMetadata(b, code)
	deletesLargeObjects(b, code)
	restoresVersions(b, code)
	expectSame(b.t, "the log's warnings", code.warnings(), "")
}

// A POST drops what it does not send again, so each kind of object has something to lose.
func editsMetadata(b *tab, code *userCode) {
	t := b.t
	for _, name := range []string{"d%C3%A9/1", "d%C3%A9/2", "s1", "s2", "other"} {
		code.put("/parts/"+name, name[len(name)-1:])
	}
	code.put("/c/dynamic", "", "X-Object-Manifest", "parts/d%C3%A9/", "Content-Language", "de", "X-Object-Meta-Kept", "é", "X-Delete-After", "90000")
	code.put("/c/static?multipart-manifest=put", `[{"path": "parts/s1"}, {"data": "LQ=="}, {"path": "parts/s2"}]`, "Content-Type", "text/csv")
	code.put("/c/link", "", "X-Symlink-Target", "c/static")
	expiry := code.send(http.MethodHead, "/c/dynamic", "").header.Get("X-Delete-At")
	edit := func(name string, fields ...string) {
		b.click("Edit")
		b.addItem("by", name)
		b.fill(fields...)
		b.confirm("Save")
	}

	b.lists("dynamic", "link", "static")
	b.click("dynamic")
	b.sees("UTC, in 1d", "now 2 segments", "parts/dé/2")
	edit("dynamic", "Content-Type", "text/x-new")
	b.sees("X-Object-Meta-By")
	code.expectHeaders("/c/dynamic", "Content-Length", "2", "Content-Type", "text/x-new", "Content-Language", "de",
		"X-Object-Meta-Kept", "é", "X-Object-Meta-By", "dynamic", "X-Delete-At", expiry, "Cache-Control", "")

	// Go's client refuses to send this name, as a browser does.
	curlOK(t, "-X", "POST", "-H", "X-Auth-Token: "+code.token, "-H", "X-Object-Meta-日本: 1", code.storageURL+"/parts/s2")
	b.visit("#/storage?container=parts&object=s2")
	b.click("Edit")
	b.sees("Saving drops X-Object-Meta-日本")
	b.visit("#/storage?container=c")

	b.click("link")
	b.sees("Symlink to")
	edit("link")
	code.expectHeaders("/c/link?symlink=get", "X-Object-Meta-By", "link", "X-Symlink-Target", "c/static")

	b.click("c/static")
	b.sees("lists 3 segments", "Data inside the manifest", "parts/s2")
	edit("static", "X-Delete-At", "2100-01-01 00:00")
	b.sees("2100-01-01 00:00:00 UTC")
	code.expectHeaders("/c/static", "Content-Type", "text/csv", "X-Object-Meta-By", "static", "X-Delete-At", "4102444800")
	expectSame(t, "the large object", code.send(http.MethodGet, "/c/static", "").body, "1-2")
}

func deletesLargeObjects(b *tab, code *userCode) {
	t := b.t
	parts := func() string { return strings.Join(strings.Fields(code.send(http.MethodGet, "/parts", "").body), " ") }
	code.put("/c/twin", "", "X-Object-Manifest", "parts/other")
	b.click("Delete twin")
	b.sees("paths start with parts/other")
	b.confirm("Delete")

	// A symlink to a large object has no segments of its own.
	b.click("Select dynamic")
	b.click("Select link")
	b.click("Delete 2 selected")
	b.await("document.activeElement.textContent === 'Cancel'")
	b.click("Delete large objects’ segments too")
	b.confirm("Delete")
	b.lists("static")
	expectSame(t, "the segments that are left", parts(), "other s1 s2")

	b.click("Delete static")
	b.click("Delete its segments too")
	b.confirm("Delete")
	b.sees("This container is empty")
	expectSame(t, "the segments that are left at last", parts(), "other")
}

func restoresVersions(b *tab, code *userCode) {
	t := b.t
	code.put("/c", "", "X-Versions-Enabled", "true")
	code.put("/c/note", "first")
	code.put("/c/note", "second", "X-Delete-After", "7300")
	code.put("/c/note2", "another")
	b.lists("note", "note2")
	b.click("note")
	b.sees("second", "UTC, in 2h")
	b.await("within('.versions li').length === 2")
	expectSame(t, "talk of a symlink", b.eval("/symlink/i.test(document.querySelector('aside').textContent)"), "false")
	name, text := b.download(func() { b.await(`within('.versions li:last-child [title^=Download]').some((e) => (e.click(), true))`) })
	expectSame(t, "the old version", name+": "+text, "note: first")
	b.click("Restore this version")
	b.confirm("Restore")
	b.await("$('.preview pre')?.textContent === 'first'")

	b.click("Select all")
	b.click("Delete 2 selected")
	b.sees("can be restored")
	b.confirm("Delete")
	b.sees("This container is empty")
	b.click("Versions")
	b.lists("note", "note", "note", "note2", "note2")
	b.click("Restore this version")
	b.confirm("Restore")
	expectSame(t, "the restored object", code.send(http.MethodGet, "/c/note", "").body, "second")
	b.click("Delete this version")
	b.confirm("Delete")
	b.lists("note", "note", "note2", "note2")
}

func consoleArchives(b *tab) {
	t := b.t
	code := b.serveWith("tempauth", "--ephemeral", "--container", "öld,parts")
	code.put("/c", "", "X-History-Location", "%C3%B6ld")
	code.put("/parts/1", "joined")
	const path = "/c/%C3%A9/100%25"
	code.put(path+"?multipart-manifest=put", `[{"path": "parts/1"}]`)
	code.put(path, "plain")
	code.send(http.MethodDelete, path, "")
	b.enter(code.process, "#/storage?container=c")
	b.click("Versions")
	b.lists("é/100%", "é/100%", "é/100%")

	b.await("within('a.entry').some((e) => (e.click(), true))")
	b.sees("There is no such object")
	b.await("within('.versions li').length === 3 && within('.versions li')[0].textContent.includes('deleted')")
	b.await("within('.versions li:last-child [title^=Restore]').some((e) => (e.click(), true))")
	b.confirm("Restore")
	b.sees("joined", "lists 1 segment")
	expectSame(t, "the restored object", code.send(http.MethodGet, path, "").body, "joined")
}
