package swift

import (
	"fmt"
	"net/http"
	"strings"
	"unicode/utf8"

	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
	"github.com/objstore/objstore/metadata"
)

// listingAccept returns the Accept header, or what the format parameter puts in its place.
func (c *call) listingAccept() string {
	switch strings.ToLower(c.query.Get("format")) {
	case "":
		return c.header.Get("Accept")
	case "json":
		return typeJSON
	case "xml":
		return typeXML
	}
	return typeText
}

func (c *call) listingType() (string, error) {
	if err := c.checkParams("format"); err != nil {
		return "", err
	}
	mediaType, err := negotiate(c.listingAccept(), formats())
	switch {
	case err != nil:
		return "", wire.Message(http.StatusBadRequest, "Invalid Accept header")
	case mediaType == "":
		return "", wire.Page(http.StatusNotAcceptable)
	}
	return mediaType, nil
}

func (c *call) checkParams(names ...string) error {
	for _, name := range names {
		if !utf8.ValidString(c.query.Get(name)) {
			return wire.Text(http.StatusBadRequest, `"`+name+`" parameter not valid UTF-8`)
		}
	}
	return nil
}

// listing reads the page that a GET asks for. A HEAD asks for none.
func (c *call) listing() (store.Listing, error) {
	if c.method == http.MethodHead {
		return store.Listing{}, nil
	}
	if err := c.checkParams("marker", "end_marker", "prefix", "delimiter", "path", "reverse", "limit"); err != nil {
		return store.Listing{}, err
	}
	q := c.query
	most := c.cluster.ContainerListingLimit
	if c.path.Container == "" {
		most = c.cluster.AccountListingLimit
	}
	l := store.Listing{Limit: most, Lag: c.api.Lag(c.request), Query: metadata.Query{
		Prefix: q.Get("prefix"), Delimiter: q.Get("delimiter"),
		Marker: q.Get("marker"), EndMarker: q.Get("end_marker"), Reverse: wire.True(q.Get("reverse")),
	}}
	if path, ok := q.Lookup("path"); ok && c.path.Container != "" {
		if path != "" {
			path = strings.TrimRight(path, "/") + "/"
		}
		l.Prefix, l.Delimiter, l.Children = path, "/", true
	}
	// Any other limit, a negative one included, is ignored.
	if text := q.Get("limit"); pytext.IsDigits(text) {
		limit, _ := pytext.Int(text)
		if limit > int64(most) {
			return l, wire.Message(http.StatusPreconditionFailed, fmt.Sprintf("Maximum limit is %d", most))
		}
		l.Limit = int(limit)
	}
	return l, nil
}

// listingReply returns a page of an account or a container, as yet without their headers.
func (c *call) listingReply(mediaType string, items []store.Item) *reply {
	r := &reply{status: http.StatusNoContent, contentType: mediaType + "; charset=utf-8"}
	r.add("Accept-Ranges", "bytes")
	if !c.query.Has("format") && !c.listsVersions() {
		r.vary("Accept")
	}
	if c.method == http.MethodHead {
		return r
	}
	l := listingWriter{path: c.path, versions: c.listsVersions(), cluster: c.cluster}
	perItem := 192
	if mediaType == typeText {
		perItem = 1
	}
	if r.setSpelledBody(listingSize(items, perItem), l.speller(mediaType, items)); r.length > 0 {
		r.status = http.StatusOK
	}
	return r
}
