package swift

import (
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
	"github.com/objstore/objstore/metadata"
)

// corsRules are a container's metadata, read as its CORS settings.
type corsRules metadata.Pairs

func (c *call) corsRules(p store.Path) (corsRules, error) {
	settings, err := c.api.Store.Settings(p.Account, p.Container)
	return corsRules(settings), err
}

func (rules corsRules) get(name string) string {
	return metadata.Pairs(rules).Get("Access-Control-" + name)
}

func (rules corsRules) allows(origin string) bool {
	origins := strings.Fields(rules.get("Allow-Origin"))
	return slices.Contains(origins, origin) || slices.Contains(origins, "*")
}

func (rules corsRules) admit(r *reply, origin string) {
	if strings.TrimSpace(rules.get("Allow-Origin")) == "*" {
		origin = "*"
	} else {
		r.vary("Origin")
	}
	r.add("Access-Control-Allow-Origin", origin)
}

// withCORS lets a page from an allowed origin read the handler's reply. The
// rules are those from before the request, which may change them. For a read, they
// are those of the container where its links ended. Swift keeps versions in a
// hidden container, which has none. Outside strict mode, every origin may read.
func (c *call) withCORS(handler func(*call) *reply) *reply {
	origin := c.header.Get("Origin")
	if origin == "" {
		return handler(c)
	}
	rules, err := c.corsRules(c.path)
	if err != nil {
		return c.fail(err)
	}
	r := handler(c)
	if r.trail.Kept {
		rules = nil
	} else if target := r.trail.Target; target != (store.Path{}) {
		if rules, err = c.corsRules(target); err != nil {
			r.close()
			return c.fail(err)
		}
	}
	if (rules.allows(origin) || !c.cluster.StrictCORSMode) && !c.refusedBeforeCORS(r) {
		r.add("Access-Control-Expose-Headers", rules.exposed(r))
		rules.admit(r, origin)
	}
	return r
}

// refusedBeforeCORS reports whether r is one of the refusals of a container request that Swift sends bare.
func (c *call) refusedBeforeCORS(r *reply) bool {
	isRead := c.method == http.MethodGet || c.method == http.MethodHead
	return c.path.Object == "" && (!isRead || c.wantsWeb()) && errors.As(r.reason, new(*auth.Refusal))
}

func (rules corsRules) exposed(r *reply) string {
	names := strings.Fields("cache-control content-language content-type etag expires last-modified pragma " +
		"x-openstack-request-id x-timestamp x-trans-id " + pytext.Lower(rules.get("Expose-Headers")))
	for _, f := range r.fields {
		if strings.HasPrefix(f.name, containerMeta) || strings.HasPrefix(f.name, objectMeta) {
			names = append(names, pytext.Lower(f.name))
		}
	}
	return joinSet(names)
}

func joinSet(names []string) string {
	slices.Sort(names)
	return strings.Join(slices.Compact(names), ", ")
}

// options serves OPTIONS, which needs no credentials. With an Origin, it is a CORS preflight.
func (c *call) options() *reply {
	if c.cluster.TempAuth != nil && !strings.HasPrefix(c.path.Account, wire.AccountPrefix) { // keystoneauth allows every OPTIONS.
		return c.reject(auth.Read, wire.Page(http.StatusUnauthorized))
	}
	allowed := strings.Join(c.methods(), ", ")
	if c.path.Object != "" {
		allowed += ", " + methodCopy
	}
	origin := c.header.Get("Origin")
	if origin == "" || c.path.Container == "" {
		return page(http.StatusOK).add("Allow", allowed)
	}
	rules, err := c.corsRules(c.path)
	if err == nil {
		err = c.checkPreflight(rules, origin)
	}
	if err != nil {
		return c.fail(err).add("Allow", strings.Join(c.methods(), ", "))
	}
	r := page(http.StatusOK).add("Allow", allowed).
		add("Access-Control-Allow-Methods", allowed).
		addIfSet("Access-Control-Max-Age", rules.get("Max-Age"))
	rules.admit(r, origin)
	const requestHeaders = "Access-Control-Request-Headers"
	if names := strings.Fields(strings.ReplaceAll(c.header.Get(requestHeaders), ",", " ")); len(names) > 0 {
		r.add("Access-Control-Allow-Headers", joinSet(names)).vary(requestHeaders)
	}
	return r
}

func (c *call) checkPreflight(rules corsRules, origin string) error {
	switch method := c.header.Get("Access-Control-Request-Method"); {
	case !rules.allows(origin):
		return auth.Refuse(auth.Unauthenticated, "%s", whyNotAllowed(c.api.Store, c.path, rules, origin))
	case method == "":
		return auth.Refuse(auth.MethodNotAllowed, "an OPTIONS with an Origin is a preflight, and needs an Access-Control-Request-Method")
	case !slices.Contains(c.methods(), method):
		return auth.Refuse(auth.MethodNotAllowed, "a preflight cannot ask for method %q, but only for %s", method, strings.Join(c.methods(), ", "))
	}
	return nil
}
