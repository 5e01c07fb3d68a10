package swift

import (
	"errors"
	"io"
	"math"
	"net/http"

	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// getObject serves GET and HEAD.
func (c *call) getObject() *reply {
	version, err := c.version()
	if err != nil {
		return c.fail(err)
	}
	how := store.Reading{Version: version, Link: c.query.Get("symlink") == "get", Manifest: c.query.Get(manifestParam) == "get"}
	content, trail, err := c.store.Open(c.path, how)
	if err != nil {
		return c.failToOpen(err, how, trail)
	}
	r := c.describe(content).addTrail(trail)
	if err := c.selectBody(r, how, trail); err != nil {
		r.close()
		return c.fail(err)
	}
	return r
}

func (c *call) failToOpen(err error, how store.Reading, trail store.Trail) *reply {
	r := c.fail(err)
	switch {
	case errors.Is(err, store.ErrDeleteMarker):
		r.contentType = store.DeleteMarkerType
	case how.Version != 0:
		trail.Version = 0
	}
	if r.status == http.StatusNotFound && c.matchesAny("If-Match") {
		r.show(&wire.Response{Status: http.StatusPreconditionFailed, ContentType: wire.HTML})
	}
	return r.addTrail(trail)
}

// describe returns a reply with an object's headers, all but its ETag, and no body yet.
func (c *call) describe(content *store.Content) *reply {
	const usualFields = 8
	r := &reply{status: http.StatusOK, contentType: content.ContentType, content: content}
	r.fields = make([]field, 0, usualFields+len(content.Meta)+len(content.Headers))
	r.addLastModified(content.Modified).
		add("X-Timestamp", content.Modified.String()).
		add("Accept-Ranges", "bytes").
		addMeta(objectMeta, content.Meta).
		addMeta("", content.Headers).
		addIfSet(objectManifest, content.Manifest)
	if content.DeleteAt != 0 {
		r.addInt(deleteAt, content.DeleteAt)
	}
	if content.Large != nil {
		r.add(staticLargeObject, "True")
	}
	if content.Link != nil {
		r.addLink(c.path, content.Link)
	}
	return r
}

// addTrail says where links led, and which version was read.
func (r *reply) addTrail(trail store.Trail) *reply {
	if r.trail = trail; trail.Target != (store.Path{}) {
		r.add("Content-Location", withVersion(pytext.Quote(trail.Target.String()), trail.TargetVersion))
	}
	return r.addVersion(objectVersion, trail.Version)
}

// selectBody gives a described object its ETag, and the body that the request's conditions and ranges select.
func (c *call) selectBody(r *reply, how store.Reading, trail store.Trail) error {
	content := r.content
	isStatic := content.Large != nil
	if isStatic && how.Manifest && c.query.Get("format") == "raw" {
		return c.selectRawManifest(r, trail)
	}
	if content.Paged && c.cluster.ContainerListingLimit < usualListingLimit {
		return c.selectUnmeasured(r, trail)
	}
	r.addETag(content.ETag, content.Assembled || trail.QuoteETags).setSpan(content.Whole())
	var part int64
	switch {
	case isStatic && how.Manifest:
		r.contentType = typeJSON + "; charset=utf-8"
	case isStatic:
		r.add("X-Manifest-Etag", content.MD5.String())
		var err error
		if part, err = c.partNumber(); err != nil {
			return err
		}
	}
	if !c.checkConditions(r, content.ETag) {
		return nil
	}
	if part > 0 {
		return c.selectPart(r, part)
	}
	return c.selectRanges(r)
}

// usualListingLimit is Swift's default. At that and above, a dynamic large object here always has a length and an ETag.
const usualListingLimit = 10000

// selectUnmeasured is selectBody for a dynamic large object that Swift cannot
// list in one go. It has the ETag of its manifest and no length, and only a range
// that ends within the first listing is honoured.
func (c *call) selectUnmeasured(r *reply, trail store.Trail) error {
	content, etag := r.content, r.content.MD5.String()
	wire.Warn(c.request, "the large object's segments fill a whole listing of this cluster (container_listing_limit), so it has no length or ETag of its own")
	if !c.checkConditions(r.addETag(etag, trail.QuoteETags).setBody(nil), etag) || c.method == http.MethodHead {
		return nil
	}
	if asked := c.ranges(); len(asked) == 1 {
		if fit := asked.Fit(math.MaxInt64); len(fit) == 1 && fit[0].End() < content.FirstListing {
			content.Length = content.FirstListing
			return c.selectRanges(r)
		}
	}
	r.length, r.write = -1, func(w io.Writer) error {
		if response, ok := w.(http.ResponseWriter); ok {
			_ = http.NewResponseController(response).Flush() // net/http would measure a short body.
		}
		if err := content.WriteRange(w, content.Whole()); err != nil {
			wire.Explain(c.request, err)
			panic(http.ErrAbortHandler) // Without a length, only a cut connection shows that bytes are missing.
		}
		return nil
	}
	return c.probe(r, content.Whole())
}
