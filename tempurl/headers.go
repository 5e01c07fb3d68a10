package tempurl

import (
	"net/http"
	"path"
	"strings"

	"github.com/objstore/objstore/internal/linkrules"
	"github.com/objstore/objstore/internal/pytext"
)

func headerPattern(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "-")) }

// keepOnlyIDs clears what a withdrawn response had put in h.
func keepOnlyIDs(h http.Header) {
	linkrules.HeaderRule{Remove: []string{"*"}, Allow: []string{"x-trans-id", "x-openstack-request-id"}}.RemoveFrom(h)
}

// disposition returns the Content-Disposition of a download. The URL's wishes
// come first, then the one stored with the object, then the object's base name.
func (u *use) disposition(stored string) string {
	switch inline := u.inline || u.listing; {
	case inline && u.filename == "":
		return "inline"
	case inline:
		return named("inline", u.filename)
	case u.filename != "":
		return named("attachment", u.filename)
	case stored != "":
		return stored
	}
	return named("attachment", path.Base(u.target.Object))
}

func named(kind, filename string) string {
	return kind + `; filename="` + pytext.QuoteExcept(filename, " /") + `"; filename*=UTF-8''` + pytext.Quote(filename)
}
