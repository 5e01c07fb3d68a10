package integration

import (
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
)

// addItem fills in a new row of metadata.
func (b *tab) addItem(name, value string) {
	b.t.Helper()
	b.click("Add an item")
	b.eval(script("[...document.querySelector('.metadata').lastChild.querySelectorAll('input')].map((e, i) => e.value = %s[i])", []string{name, value}))
}

func consoleSettings(b *tab, auth string) {
	t := b.t
	code := b.serveWith(auth, "--ephemeral")
	code.put("/c", "", "X-Container-Meta-Old", "<i>é</i>", "X-Container-Meta-Kept", "1", "X-Container-Meta-Temp-URL-Key", "secret")
	b.enter(code.process, "#/storage?container=c")
	b.click("Settings")
	b.sees(map[string]string{"tempauth": "test:tester3", "keystone": "PROJECT_ID:USER_ID"}[auth])

	b.fill("X-Container-Write", ".r:*")
	b.click("Save Access")
	b.sees("Referrers not allowed in write ACL")
	b.fill("X-Container-Read", " .r:* , .rlistings", "X-Container-Write", "test2:tester2")
	b.act("Save Access", "Access saved")
	b.fill("X-Container-Meta-Access-Control-Allow-Origin", "http://localhost:3000", "X-Container-Meta-Access-Control-Max-Age", "1h")
	b.act("Save CORS", "CORS saved")
	b.fill("X-Container-Meta-Quota-Bytes", "lots")
	b.click("Save Quotas")
	b.sees("“lots” is not a size")
	b.fill("X-Container-Meta-Quota-Bytes", "10 mib", "X-Container-Meta-Quota-Count", "0")
	b.act("Save Quotas", "Quotas saved")

	code.send(http.MethodPost, "/c", "", "X-Container-Meta-Kept", "changed meanwhile")
	b.await("within('[name=meta-value]').map((e) => e.value).join() === '1,<i>é</i>'")
	b.click("Remove Old")
	b.addItem("X-Container-Meta-New_item", "Zürich")
	b.act("Save Metadata", "Metadata saved")
	code.expectHeaders("/c", "X-Container-Read", ".r:*,.rlistings", "X-Container-Write", "test2:tester2",
		"X-Container-Meta-Access-Control-Allow-Origin", "http://localhost:3000", "X-Container-Meta-Access-Control-Max-Age", "3600",
		"X-Container-Meta-Quota-Bytes", "10485760", "X-Container-Meta-Quota-Count", "0",
		"X-Container-Meta-Old", "", "X-Container-Meta-Kept", "changed meanwhile", "X-Container-Meta-New-Item", "Zürich", "X-Container-Meta-Temp-Url-Key", "secret")
	b.fill("X-Container-Read", "")
	b.act("Save Access", "Access saved")
	code.expectHeaders("/c", "X-Container-Read", "", "X-Container-Write", "test2:tester2")

	for _, step := range [][4]string{
		{"X-History-Location", "", "c-versions", ""}, {"X-Versions-Location", "", "", "c-versions"}, {"X-Versions-Enabled", "True", "", ""}, {"", "False", "", ""},
	} {
		b.fill("versioning", step[0])
		b.act("Save Versioning", "Versioning saved")
		code.expectHeaders("/c", "X-Versions-Enabled", step[1], "X-History-Location", step[2], "X-Versions-Location", step[3])
	}
	code.expectHeaders("/c-versions", "X-Container-Object-Count", "0")

	b.visit("#/storage?view=settings")
	b.await("$('[name=X-Account-Quota-Bytes]')?.disabled")
	b.addItem("team", "blue")
	b.act("Save Metadata", "Metadata saved")
	if auth == "tempauth" {
		b.fill("X-Account-Access-Control", `{"read-only": ["test:tester3"]}`)
		b.act("Save Access", "Access saved")
		code.expectHeaders("", "X-Account-Access-Control", `{"read-only":["test:tester3"]}`)
	} else {
		expectSame(t, "an account ACL behind Keystone", b.eval("document.querySelector('[name=X-Account-Access-Control]')"), "null")
	}

	b.logOut()
	b.click("Log in as " + map[string]string{"tempauth": "admin:admin", "keystone": "test:tester6"}[auth])
	b.await("$('.shell')")
	b.visit("#/storage?view=settings&account=" + code.storageURL[strings.LastIndex(code.storageURL, "/")+1:])
	b.fill("X-Account-Quota-Bytes", "1k")
	b.act("Save Quotas", "Quotas saved")
	code.expectHeaders("", "X-Account-Quota-Bytes", "1024", "X-Account-Meta-Team", "blue")
	expectSame(t, "the log's warnings", code.warnings(), "")
}

// The cluster is old and behind Keystone, has few filters and short listings, and is served below a prefix.
func consoleAnotherCluster(b *tab) {
	t := b.t
	info := filepath.Join(t.TempDir(), "info.json")
	b.check("writing /info", os.WriteFile(info, []byte(`{"ratelimit": {}, "formpost": {}, "slo": {"max_manifest_segments": 5}, "swift": {"version": "2.13.1",
		"max_file_size": 9, "container_listing_limit": 2, "account_listing_limit": 1, "policies": [{"name": "tape"}, {"name": "disk", "default": true}]}}`), 0o644))
	code := b.serveWith("keystone", "--ephemeral", "--like", info, "--path-prefix", "/object", "--container", "a", "--temp-url-key", "secret")
	b.enter(code.process, "#/cluster")
	expectParts(t, b.text(".cluster"), "It leaves out: ratelimit", "2.13.1 default: 2.38.1", "Keystone default: tempauth", code.storageURL,
		"container_listing_limit2 default: 10,000", "tempurloff default: on", "max_manifest_segments 5 default: 1,000", "allowed_digests sha1 default:", "diskNew containers get it")
	expectSame(t, "a mark on what does not differ", b.eval("[...document.querySelectorAll('.pairs > div')].find((e) => e.textContent.includes('max_meta_count')).querySelector('.differs')"), "null")

	b.click("Containers")
	b.click("New container")
	b.fill("name", "c", "policy", "tape")
	b.confirm("Create")
	code.expectHeaders("/c", "X-Storage-Policy", "tape")
	for _, name := range []string{"1", "2/x", "2/y", "3", "4"} {
		code.put("/c/"+url.PathEscape(name), name)
	}
	b.lists("1", "2/", "3", "4")
	b.click("3")
	b.sees("Etag")
	const offered = "[...document.querySelectorAll('.page-header button, aside .actions button, .settings h2')].map((e) => e.textContent)"
	expectSame(t, "what a container offers", b.eval(offered), "Settings,Keys,Upload form,Upload,Download,Edit,Delete")

	b.choose("main input[type=file]", fileTree{"small": "1", "large": "1234567890"})
	b.sees("1 of 2 done", "takes at most 9 bytes")
	b.click("Upload form")
	expectParts(t, b.text("pre.source"), code.storageURL+"/c/")
	expectSame(t, "the digests", b.text("[name=digest]"), "sha1")
	b.choose("dialog input[type=file]", fileTree{"by form": "2"})
	b.click("Try the form")
	b.sees("The form stored 1 file")
	b.confirm("Close")

	b.click("Settings")
	b.sees("storage policy tape")
	expectSame(t, "the settings", b.eval(offered), "Access,CORS,Metadata")
	b.click("Containers")
	b.lists("a", "c")
	expectSame(t, "the log's warnings", code.warnings(), "")
}
