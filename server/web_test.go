package server_test

import "testing"

// withSite makes "c" a public site with these settings, and returns a visitor.
func (c client) withSite(settings ...string) client {
	c.t.Helper()
	for _, name := range []string{"index.html", "d/index.html", "e/%3Cb%3E.txt", "e/sub/o", "404error.html"} {
		c.put("c/"+name, "page "+name)
	}
	c.put("c/e", "", "Content-Type: application/directory")
	header := []string{"X-Container-Read: .r:*,.rlistings"}
	for _, setting := range settings {
		header = append(header, "X-Container-Meta-Web-"+setting)
	}
	c.do("POST ~/c", header...).is(204)
	return c.nobody()
}

func TestStaticWeb(t *testing.T) {
	t.Parallel()
	each(t, map[string]func(client){
		"off": func(c client) {
			c.withSite().do("GET ~/c/").has("Content-Type: text/plain; charset=utf-8")
			c.do("GET ~/c/", "X-Web-Mode: true").is(404)
		},
		"index pages": func(c client) {
			visitor := c.withSite("Index: index.html")
			visitor.do("GET ~/c").is(301).has("Location: " + c.StorageURL + "/c/")
			visitor.do("GET ~/c/").says("page index.html")
			visitor.do("GET ~/c/d").is(301)
			visitor.do("GET ~/c/d/").says("page d/index.html")
			visitor.do("GET ~/c/e/").is(404).mentions("Web Listing Disabled", "Index File Not Found")
			c.do("GET ~/c/").mentions("d/index.html\n")
			c.do("GET ~/c/", "X-Web-Mode: true").says("page index.html")
		},
		"listings": func(c client) {
			visitor := c.withSite("Listings: true", "Listings-CSS: s.css", "Listings-Label: <i>")
			visitor.do("GET ~/c/e").is(301)
			visitor.do("GET ~/c/e/").is(200).omits("<b>").omits("<i>").mentions("<title>Listing of &lt;i&gt;/e/</title>", `href="../s.css"`,
				`<a href="../">`, `<a href="./sub/">sub/</a>`, `<tr class="item type-text type-plain">`, `<a href="./%3Cb%3E%2Etxt">&lt;b&gt;.txt</a>`)
			visitor.do("GET ~/c/missing/").is(404)
		},
		"error pages": func(c client) {
			c.withSite("Index: index.html", "Error: error.html").do("GET ~/c/missing").is(404).says("page 404error.html")
		},
		"a prefix link opens its folder": func(c client) {
			visitor := c.withSite("Listings: true")
			c.do("POST ~/c", "X-Container-Read:").is(204)
			query := signed("key", "GET", "prefix:"+account+"/c/e/") + "&temp_url_prefix=e/"
			visitor.do("GET ~/c/e/").is(401)
			visitor.do("GET ~/c/e/" + query).has("Content-Disposition: inline").mentions(`href="./sub/?temp_url_prefix=e/&amp;`).omits(`id="parent"`)
			visitor.do("GET ~/c/d/" + query).is(401)
		},
		"a link never gives the plain listing": func(c client) {
			c.put("c/secret", "")
			c.nobody().do("GET ~/c/" + signed("key", "GET", "prefix:"+account+"/c/") + "&temp_url_prefix=").is(401).omits("secret").lacks("X-Container-Object-Count")
		},
	})
}
