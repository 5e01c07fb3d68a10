package swift

import (
	"cmp"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
	"github.com/objstore/objstore/metadata"
)

const webMode = "X-Web-Mode"

// wantsWeb reports whether a read is a browser's, for which a container may be a static web site.
func (c *call) wantsWeb() bool {
	_, loggedIn := c.grant.User()
	return c.cluster.StaticWeb != nil && (!loggedIn || wire.True(c.header.Get(webMode)))
}

// site is a container's web settings, and the request that they apply to.
type site struct {
	*call
	index, errorPages, listings, label, css, folderType string
}

func (c *call) site() (*site, error) {
	settings, err := c.api.Store.Settings(c.path.Account, c.path.Container)
	get := func(name string) string { return strings.TrimSpace(settings.Get("Web-" + name)) }
	return &site{
		call: c, index: get("Index"), errorPages: get("Error"),
		listings: get("Listings"), label: get("Listings-Label"), css: get("Listings-Css"),
		folderType: cmp.Or(get("Directory-Type"), "application/directory"),
	}, err
}

func (s *site) isOn() bool { return s.index != "" || s.listings != "" }

func (s *site) endsInSlash() bool { return strings.HasSuffix(s.request.URL.Path, "/") }

func isFound(r *reply) bool { return r.status < http.StatusBadRequest }

func (c *call) getWebRoot() *reply {
	s, err := c.site()
	if err != nil {
		return c.fail(err)
	}
	if !s.isOn() && s.errorPages == "" && !wire.True(c.header.Get(webMode)) {
		return c.getContainer()
	}
	switch err := c.store.Authorize(c.path, auth.Read); {
	case err != nil:
		return s.withErrorPage(c.fail(err))
	case !s.isOn() && wire.True(c.header.Get(webMode)):
		return c.fail(wire.Page(http.StatusNotFound))
	case !s.isOn():
		return c.getContainer()
	case !s.endsInSlash():
		return s.redirectToSlash()
	}
	if r := s.getIndex(""); r != nil {
		return s.withErrorPage(r)
	}
	return s.listFolder("")
}

func (c *call) getWebObject() *reply {
	r := c.getObject()
	// Only a missing object, or one small enough to mark a folder, needs the settings.
	if r.status != http.StatusNotFound && (!isFound(r) || r.length > 1) {
		return r
	}
	s, err := c.site()
	if err != nil || !s.isOn() || isFound(r) && r.contentType != s.folderType {
		return r
	}
	r.close()
	folder := c.path.Object
	if !s.endsInSlash() {
		folder += "/"
	}
	index := s.getIndex(folder)
	switch {
	case index != nil && (s.endsInSlash() || !isFound(index)):
		return index
	case index != nil:
		index.close()
	case s.endsInSlash():
		return s.listFolder(folder)
	default:
		if items, _ := s.list(folder, 1); len(items) == 0 {
			return s.withErrorPage(c.fail(store.ErrNoObject))
		}
	}
	return s.redirectToSlash()
}

// getIndex returns the reply for a folder's index page, or nil if it has none.
func (s *site) getIndex(folder string) *reply {
	if s.index == "" {
		return nil
	}
	get := *s.call
	get.path.Object = folder + s.index
	if r := get.getObject(); r.status != http.StatusNotFound {
		return r
	}
	return nil
}

func (s *site) list(folder string, limit int) ([]store.Item, error) {
	container := store.Path{Account: s.path.Account, Container: s.path.Container}
	listing := store.Listing{Query: metadata.Query{Prefix: folder, Delimiter: "/"}, Limit: limit, Lag: s.api.Lag(s.request)}
	_, items, err := s.store.Container(container, listing)
	return items, err
}

func (s *site) redirectToSlash() *reply {
	// A dialect may have rewritten the URL, and the client must be sent on from the one that it used.
	path := s.request.URL.Path
	if sent, err := url.ParseRequestURI(s.request.RequestURI); err == nil {
		path = sent.Path
	}
	base := wire.BaseURL(s.request, s.api.PublicURL)
	if s.cluster.DomainRemap != nil && !strings.Contains(path, "/v1/") { // The host name is part of the address.
		base = wire.BaseURL(s.request, "")
	}
	return page(http.StatusMovedPermanently).add("Location", base+pytext.Quote(path+"/"))
}

// withErrorPage gives a failure the body of the site's page for its status, if there is one.
func (s *site) withErrorPage(r *reply) *reply {
	if s.errorPages == "" || isFound(r) {
		return r
	}
	get := *s.call
	get.path.Object, get.header, get.query = strconv.Itoa(r.status)+s.errorPages, nil, ""
	custom := get.getObject()
	if !wire.Success(custom.status) {
		custom.close()
		return r
	}
	r.close()
	custom.status, custom.reason = r.status, r.reason
	return custom.addIfSet("Www-Authenticate", r.get("Www-Authenticate"))
}

// stylesheet returns the address of the listings' style sheet as seen from a folder, or "".
func (s *site) stylesheet(folder string) string {
	switch {
	case s.css == "":
		return ""
	case strings.HasPrefix(s.css, "/") || strings.HasPrefix(s.css, "http://") || strings.HasPrefix(s.css, "https://"):
		return pytext.QuoteExcept(s.css, ":/")
	}
	return strings.Repeat("../", strings.Count(folder, "/")) + pytext.Quote(s.css)
}
