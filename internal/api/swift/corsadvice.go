package swift

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
)

const allowOriginMeta = containerMeta + "Access-Control-Allow-Origin"

// WatchCORS returns a handler that warns when a browser will hide next's answer
// from the page that asked for it, and when a CORS setting will not work. It
// stands in front of the filters, whose own refusals never have CORS headers.
func WatchCORS(st *store.Store, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		warnOfCORSSettings(r)
		if !needsCORS(r) {
			next.ServeHTTP(w, r)
			return
		}
		next.ServeHTTP(wire.Intercept(w, func(status int) bool {
			if why := whyHidden(st, r, status, w.Header()); why != "" {
				wire.Warn(r, "the browser will hide this answer from the page: %s", why)
			}
			return false
		}), r)
	})
}

// needsCORS reports whether a script of another origin waits to read the answer to r.
// Browsers send an Origin in other cases too. Over plain HTTP they send no Sec-Fetch
// headers, and only Upgrade-Insecure-Requests marks a form that a page submits itself.
func needsCORS(r *http.Request) bool {
	origin := r.Header.Get("Origin")
	if origin == "" {
		return false
	}
	_, host, _ := strings.Cut(origin, "://")
	isSameOrigin := strings.EqualFold(host, r.Host) || r.Header.Get("Sec-Fetch-Site") == "same-origin"
	return !isSameOrigin && cmp.Or(r.Header.Get("Sec-Fetch-Mode"), "cors") == "cors" && r.Header.Get("Upgrade-Insecure-Requests") == ""
}

// whyHidden returns "" if the page may read the answer, or if the reason says why not.
func whyHidden(st *store.Store, r *http.Request, status int, answer http.Header) string {
	target, _ := wire.ParseTarget(r.URL.Path)
	switch {
	case answer.Get("Access-Control-Allow-Origin") != "" && r.Header.Get("Cookie") != "":
		return "it sent cookies, and Swift never allows credentials; turn off withCredentials, or credentials: \"include\""
	case answer.Get("Access-Control-Allow-Origin") != "", r.Method == http.MethodOptions && !wire.Success(status):
		return ""
	case target.Container == "":
		return "Swift has CORS for containers and objects, but not for accounts"
	}
	p, origin := store.Path{Account: target.Account, Container: target.Container}, r.Header.Get("Origin")
	settings, err := st.Settings(p.Account, p.Container)
	switch rules := corsRules(settings); {
	case err != nil:
		return ""
	case !rules.allows(origin) && st.Cluster().StrictCORSMode:
		return whyNotAllowed(st, p, rules, origin)
	case r.Method != http.MethodPost && (wire.Success(status) || status == http.StatusNotModified):
		return "the object was read from a version, which has no CORS settings, or by a symlink to a container that does not allow the origin"
	}
	return "Swift sends this kind of answer with no CORS headers, so the page sees only a network error"
}

// whyNotAllowed says what a container's rules allow in place of origin, and how they may have been meant.
func whyNotAllowed(st *store.Store, p store.Path, rules corsRules, origin string) string {
	start, allowed := fmt.Sprintf("origin %.200q is not in the container's %s", origin, allowOriginMeta), rules.get("Allow-Origin")
	if allowed == "" {
		p.Object = "any" // Only for an object does Authorize look for the container.
		if errors.Is(st.As(auth.ForAccount(p.Account)).Authorize(p, auth.Read), store.ErrNoContainer) {
			return fmt.Sprintf("there is no container %q, so nothing allows origin %.200q", p.Container, origin)
		}
		return start + ", which is not set"
	}
	hint := ""
	for entry := range strings.FieldsSeq(allowed) {
		hint = cmp.Or(hint, nearMiss(entry, origin))
	}
	if origin == "null" {
		hint = "a page from a file, a sandbox or a redirect has that origin, so serve the page over HTTP"
	}
	if hint = cmp.Or(hint, originsFault(allowed)); hint != "" {
		hint = "; " + hint
	}
	return fmt.Sprintf("%s, which allows %q%s", start, allowed, hint)
}

// nearMiss says how a well-formed entry differs from origin, if in one part only.
func nearMiss(entry, origin string) string {
	allowed, err := url.Parse(entry)
	page, pageErr := url.Parse(origin)
	if err != nil || pageErr != nil || originsFault(entry) != "" {
		return ""
	}
	isLoopback := func(u *url.URL) bool {
		return u.Hostname() == "localhost" || u.Hostname() == "127.0.0.1" || u.Hostname() == "::1"
	}
	switch {
	case allowed.Host == page.Host:
		return "the scheme differs, and must match too"
	case allowed.Hostname() == page.Hostname():
		return "the port differs, and must match too"
	case isLoopback(allowed) && isLoopback(page):
		return "localhost and its address are different origins"
	case strings.HasSuffix(page.Hostname(), "."+allowed.Hostname()):
		return "a subdomain is another origin, and must be listed itself"
	}
	return ""
}

// originsFault says why an entry in a list of origins can match no browser's, or returns "".
func originsFault(list string) string {
	for entry := range strings.FieldsSeq(list) {
		scheme, host, hasScheme := strings.Cut(entry, "://")
		switch {
		case entry == "*" || entry == "null":
		case strings.ContainsAny(entry, `"'`):
			return "an origin is written without quotes"
		case strings.ContainsAny(entry, ",;"):
			return "origins are separated by spaces, not by commas or semicolons"
		case strings.Contains(entry, "*"):
			return `Swift has no partial wildcards: list each origin in full, or "*" alone`
		case !hasScheme:
			return "an origin starts with its scheme, such as https://"
		case strings.Contains(host, "/"):
			return "an origin has no path, and no trailing slash"
		case entry != strings.ToLower(entry):
			return "browsers send an origin in lower case, and Swift compares it exactly"
		case scheme == "http" && strings.HasSuffix(host, ":80"), scheme == "https" && strings.HasSuffix(host, ":443"):
			return "browsers leave the default port out of an origin"
		}
	}
	return ""
}

// warnOfCORSSettings warns of the headers of a write that were meant to set up CORS, and will not.
func warnOfCORSSettings(r *http.Request) {
	if r.Method != http.MethodPut && r.Method != http.MethodPost {
		return
	}
	target, _ := wire.ParseTarget(r.URL.Path)
	isContainer := target.Container != "" && target.Object == ""
	for name, values := range r.Header {
		before, setting, ok := strings.Cut(name, "Access-Control-")
		switch {
		case !ok || strings.HasPrefix(before, "X-Remove-") || values[0] == "":
		case before != containerMeta || !isContainer:
			wire.Warn(r, "the header %.100q does nothing for CORS, which only a container's %s turns on", name, allowOriginMeta)
		case setting == "Allow-Origin":
			if fault := originsFault(values[0]); fault != "" {
				wire.Warn(r, "%s has an entry that no origin will match: %s", name, fault)
			}
		case setting != "Max-Age" && setting != "Expose-Headers":
			wire.Warn(r, "the header %.100q is stored but not used: Swift's CORS settings are Allow-Origin, Expose-Headers and Max-Age", name)
		}
	}
}
