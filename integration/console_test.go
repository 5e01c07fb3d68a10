package integration

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/google/go-cmp/cmp"
)

// openConsole loads the console at an address, and logs in.
func (b *tab) openConsole(address, user, key string) {
	b.t.Helper()
	b.do(chromedp.Navigate(address))
	b.fill("user", user, "key", key)
	b.click("Log in")
	b.await("$('.shell')")
}

// consoleOn starts a server with the container "c", and shows that as its owner.
func (b *tab) consoleOn(files fileTree, flags ...string) *process {
	b.t.Helper()
	p := serve(b.t, append([]string{"--ephemeral", "--container", "c"}, flags...)...)
	for name, text := range files {
		p.putObject("/c/"+url.PathEscape(name), text)
	}
	b.openConsole(p.url+"/_objstore/#/storage?container=c", "test:tester", "testing")
	return p
}

// visit goes to a route of the console, and waits until the console has followed.
func (b *tab) visit(route string) {
	b.t.Helper()
	b.eval(script("new Promise((resolve) => { addEventListener('hashchange', resolve); location.hash = %s; })", route))
}

// lists waits until the listing has exactly these names.
func (b *tab) lists(names ...string) {
	b.t.Helper()
	b.await(script("within('.entry .name').map((e) => e.textContent).join('|') === %s", strings.Join(names, "|")))
}

// confirm waits for a dialog, presses one of its buttons, and waits until it has closed.
func (b *tab) confirm(verb string) {
	b.t.Helper()
	b.await("$('dialog')")
	b.click(verb)
	b.await("!$('dialog')")
}

// expectStored checks that a container of test:tester has these objects and no others.
func expectStored(t *testing.T, p *process, container string, want fileTree) {
	t.Helper()
	got := fileTree{}
	for name := range strings.Lines(p.asOwner(http.MethodGet, "/"+container, "").body) {
		name = strings.TrimSuffix(name, "\n")
		got[name] = p.asOwner(http.MethodGet, "/"+container+"/"+url.PathEscape(name), "").body
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("the objects (-want +got):\n%.2000s", diff)
	}
}

func consoleLogin(b *tab) {
	t := b.t
	p := serve(t, "--data", t.TempDir(), "--user", "équipe:zoë=clé")
	b.do(chromedp.Navigate(p.url + "/_objstore"))
	b.fill("user", " équipe:zoë ", "key", "wrong")
	b.click("Log in")
	b.sees("did not accept that user and key")
	b.fill("key", "clé")
	b.click("Log in")
	b.sees("AUTH_équipe", "No containers yet", "Start the server with --control")

	expectSame(t, "what the browser keeps", b.eval("localStorage.length + sessionStorage.length + document.cookie + location.hash"), "0")
	cached := "fetch('/auth/v1.0', { cache: 'only-if-cached', mode: 'same-origin' }).then(() => 'the login', () => 'nothing')"
	expectSame(t, "the cache", b.eval(cached), "nothing")

	b.visit("#/faults")
	b.sees("This page needs the control API")
	b.loadBy(chromedp.Click(chromedp.CSS(`[aria-label="Log out"]`)))
	b.await("$('.login')")

	p.stop()
	b.fill("user", "équipe:zoë", "key", "clé")
	b.click("Log in")
	b.sees("The server did not answer")
}

func consoleKeyboard(b *tab) {
	t := b.t
	p := serve(t, "--ephemeral", "--container", "c")
	p.putObject("/c/note.txt", "typed")
	press := func(name string) {
		t.Helper()
		b.await(script("within('a, button').some((e) => e.textContent === %s)", name))
		for tabs := 0; b.eval("document.activeElement.textContent") != name; tabs++ {
			if tabs == 30 {
				t.Fatalf("Tab does not reach %q", name)
			}
			b.do(chromedp.KeyEvent(kb.Tab))
		}
		b.do(chromedp.KeyEvent(kb.Enter))
	}
	b.do(chromedp.Navigate(p.url + "/_objstore/"))
	b.await("document.activeElement.name === 'user'")
	b.do(chromedp.KeyEvent("test:tester" + kb.Tab + "testing" + kb.Enter))
	press("c")
	press("note.txt")
	b.sees("typed")
	b.do(chromedp.KeyEvent(kb.Escape))
	b.await("!$('aside') && document.activeElement.textContent === 'note.txt'")

	press("note.txt")
	press("Delete")
	b.await("document.activeElement.textContent === 'Cancel'")
	press("Delete")
	b.sees("This container is empty")
}

func consoleMember(b *tab) {
	t := b.t
	p := serve(t, "--ephemeral")
	p.asOwner(http.MethodPut, "/shared", "", "X-Container-Read", "test:tester3", "X-Container-Meta-Temp-URL-Key", "secret")
	p.putObject("/shared/a.txt", "for members")
	b.openConsole(p.url+"/_objstore/", "test:tester3", "testing3")
	b.sees("You may not list this account", "Log in as a reseller")
	b.fill("name", "shared")
	b.click("Open")
	b.click("a.txt")
	b.sees("for members")
	b.click("Make a link")
	b.sees("There is no key to sign with")
	b.confirm("Close")
	b.click("Delete")
	b.await("$('dialog')")
	b.click("Delete")
	expectParts(t, b.text(".problem"), "403")
	expectStored(t, p, "shared", fileTree{"a.txt": "for members"})
	b.confirm("Cancel")

	// A member has no journal to tell of writes, so coming back to the window reads the listing again.
	p.putObject("/shared/b.txt", "")
	b.eval("dispatchEvent(new Event('focus'))")
	b.lists("a.txt", "b.txt")
}
