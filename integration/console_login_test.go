package integration

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/chromedp/chromedp"
)

// userCode stands for the code whose work the console shows. It is test:tester, by either kind of login.
type userCode struct {
	*process
	token, storageURL string
}

// serveWith starts a server with tempauth or Keystone, and logs in to it.
func (b *tab) serveWith(auth string, flags ...string) *userCode {
	b.t.Helper()
	c := &userCode{process: serve(b.t, append(flags, "--auth", auth)...)}
	c.token, c.storageURL = c.logInBy(auth, "test", "tester", "testing")
	return c
}

func (p *process) logInBy(auth, project, user, key string) (token, storageURL string) {
	p.t.Helper()
	if auth == "tempauth" {
		return p.login(project+":"+user, key)
	}
	body := fmt.Sprintf(`{"auth": {"identity": {"methods": ["password"], "password": {"user": {"name": %q, "domain": {"id": "default"}, "password": %q}}},
		"scope": {"project": {"name": %q, "domain": {"id": "default"}}}}}`, user, key, project)
	r := fetch(p.t, http.MethodPost, p.url+"/v3/auth/tokens", strings.NewReader(body), "Content-Type", "application/json")
	var answer struct {
		Token struct {
			Catalog []struct {
				Type      string
				Endpoints []struct{ URL string }
			}
		}
	}
	if err := json.Unmarshal([]byte(r.body), &answer); err != nil {
		p.t.Fatal(err)
	}
	for _, service := range answer.Token.Catalog {
		if service.Type == "object-store" {
			return r.header.Get("X-Subject-Token"), service.Endpoints[0].URL
		}
	}
	p.t.Fatalf("the login got %d: %s", r.status, r.body)
	return "", ""
}

// send makes a request to a path in the account.
func (c *userCode) send(method, path, body string, header ...string) response {
	c.t.Helper()
	return fetch(c.t, method, c.storageURL+path, strings.NewReader(body), append(header, "X-Auth-Token", c.token)...)
}

// put is send for a PUT that must succeed.
func (c *userCode) put(path, body string, header ...string) {
	c.t.Helper()
	if r := c.send(http.MethodPut, path, body, header...); r.status/100 != 2 {
		c.t.Fatalf("PUT %s got %d: %s", path, r.status, r.body)
	}
}

// expectHeaders takes names and values in turn, with "" for a header that must be missing.
func (c *userCode) expectHeaders(path string, want ...string) {
	c.t.Helper()
	got := c.send(http.MethodHead, path, "").header
	for i := 0; i < len(want); i += 2 {
		if value := got.Get(want[i]); value != want[i+1] {
			c.t.Errorf("%s of %q is %q, want %q", want[i], path, value, want[i+1])
		}
	}
}

// enter loads the console at a route, and logs in as test:tester with one click.
func (b *tab) enter(p *process, route string) {
	b.t.Helper()
	b.do(chromedp.Navigate(p.url + "/_objstore/" + route))
	b.click("Log in as test:tester")
	b.await("$('.shell')")
}

func (b *tab) logOut() {
	b.t.Helper()
	b.loadBy(chromedp.Click(chromedp.CSS(`[aria-label="Log out"]`)))
	b.await("$('.login')")
}

// act presses a button, and waits for the news that it worked.
func (b *tab) act(name, news string) {
	b.t.Helper()
	b.eval("document.querySelector('.toast')?.remove()")
	b.click(name)
	b.sees(news)
}

func consoleStaysLoggedIn(b *tab, auth string) {
	t := b.t
	const kept = "JSON.stringify([localStorage, sessionStorage, document.cookie, name, history.state])"
	flags := []string{"--data", t.TempDir(), "--control", "--container", "c", "--user", "own:zoë=clé", "--user",
		"test:tester=testing,test:tester2=testing2,test2:tester2=testing2,test:tester3:member=testing3,admin:admin:reseller=admin"}
	code := b.serveWith(auth, flags...)
	code.put("/c", "", "X-Container-Read", ".r:*,.rlistings")
	b.enter(code.process, "#/storage?container=c")
	b.loadBy(chromedp.Reload())
	b.sees("This container is empty", "test:tester")
	expectSame(t, "what the browser keeps", b.eval(kept), `[{"objstore-login":"test:tester"},{},"","",null]`)

	// The token expires. Behind Keystone, it would still read this container, but not its ACL.
	admin, _ := code.logInBy(auth, "admin", "admin", "admin")
	moved := fetch(t, http.MethodPost, code.url+"/_objstore/clock", strings.NewReader(`{"advance": "2d"}`), "X-Auth-Token", admin)
	expectSame(t, "moving the clock", moved.status, http.StatusOK)
	b.click("Settings")
	b.await("$('[name=X-Container-Read]')?.value === '.r:*,.rlistings'")
	b.click("c")
	b.sees("This container is empty")

	address, err := url.Parse(code.url)
	b.check("reading the server's URL", err)
	code.stop()
	code = b.serveWith(auth, append(flags, "--listen", address.Host)...)
	code.put("/c/after a restart", "")
	b.lists("after a restart")

	b.logOut()
	if auth == "keystone" {
		b.fill("user", "zoë", "project", " own ", "key", "wrong")
	} else {
		b.fill("user", "own:zoë", "key", "wrong")
	}
	b.click("Log in")
	b.sees("did not accept")
	b.fill("key", "clé")
	b.click("Log in")
	b.sees("own:zoë", "Requests")
	expectSame(t, "what the browser keeps of a private login", b.eval(kept+" + location.hash"), `[{},{},"","",null]`)
	b.loadBy(chromedp.Reload())
	b.await("$('.login')")
}
