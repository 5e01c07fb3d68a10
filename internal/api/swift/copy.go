package swift

import (
	"cmp"
	"context"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// copyTo serves COPY.
func (c *call) copyTo() *reply {
	if c.header.Get("Destination") == "" {
		return c.fail(wire.Message(http.StatusPreconditionFailed, "Destination header required"))
	}
	to, err := c.objectNamed("Destination")
	to.Account = c.path.Account
	if account, ok := c.lookup("Destination-Account"); ok && err == nil {
		to.Account, err = accountNamed(account)
	}
	if err != nil {
		return c.fail(err)
	}
	return c.copyObject(c.path, to)
}

// copyFrom serves a PUT with X-Copy-From.
func (c *call) copyFrom() *reply {
	if c.request.ContentLength > 0 {
		return c.fail(wire.Text(http.StatusBadRequest, "Copy requests require a zero byte body"))
	}
	from, err := c.objectNamed("X-Copy-From")
	from.Account = c.path.Account
	if account := c.header.Get("X-Copy-From-Account"); account != "" && err == nil {
		from.Account, err = accountNamed(account)
	}
	if err != nil {
		return c.fail(err)
	}
	return c.copyObject(from, c.path)
}

// objectNamed reads a header of the form "container/object", URL-encoded. The path has no account.
func (c *call) objectNamed(header string) (p store.Path, err error) {
	name := strings.TrimPrefix(pytext.Unquote(c.header.Get(header)), "/")
	if p.Container, p.Object, _ = strings.Cut(name, "/"); p.Container == "" || p.Object == "" {
		return p, &wire.Response{Status: http.StatusPreconditionFailed, ContentType: wire.HTML, Body: objectHeaderForm(header)}
	}
	return p, nil
}

func objectHeaderForm(header string) string {
	return header + " header must be of the form <container name>/<object name>"
}

// copyObject reads the source as a GET with this request's headers and query
// would, so ranges, conditions, versions and manifests mean what they do there.
func (c *call) copyObject(from, to store.Path) *reply {
	get := *c
	get.method, get.path, get.query = http.MethodGet, from, c.query.With("format", "raw")
	source := get.getObject()
	if !wire.Success(source.status) {
		return source
	}
	if source.length > c.cluster.MaxFileSize || source.length < 0 {
		source.close()
		return c.fail(store.ErrOutgrown)
	}
	put := c.sink(to, source)
	write := func() *reply { return put.putObject(payload{size: source.length, declared: true, source: source}) }
	copied := put.describeCopy(from, source)
	if wire.True(c.query.Get("heartbeat")) {
		r := c.copyWithHeartbeat(write, copied)
		r.content = source.content
		return r
	}
	defer source.close()
	r := write()
	if wire.Success(r.status) {
		r.fields = append(r.fields, copied.fields...)
	}
	return r
}

// sink returns the PUT that stores source: its headers, overlaid by the request's.
func (c *call) sink(to store.Path, source *reply) *call {
	put := *c
	put.method, put.path, put.header, put.query = http.MethodPut, to, http.Header{}, ""
	if !wire.True(c.header.Get("X-Fresh-Metadata")) {
		for _, f := range source.fields {
			if !slices.Contains([]string{staticLargeObject, objectManifest, "Etag"}, f.name) {
				put.header.Set(f.name, f.value)
			}
		}
	}
	maps.Copy(put.header, c.header)
	put.header.Set("Content-Type", cmp.Or(c.header.Get("Content-Type"), source.contentType))
	switch asked, content := c.query.Get(manifestParam), source.content; {
	case asked == "get" && content.Manifest != "":
		put.header.Set(objectManifest, content.Manifest)
	case c.cluster.SLO == nil:
	case asked == "get" && content.Large != nil, asked == "put":
		put.query = put.query.With(manifestParam, "put")
	}
	return &put
}

func (c *call) storeCopy(u store.Upload, source *reply) (store.Stored, error) {
	if source.span == nil {
		return c.store.PutFrom(c.path, u, source.write)
	}
	return c.store.Copy(c.path, u, source.content, *source.span)
}

// describeCopy returns the fields that a successful copy adds to its PUT's reply.
func (c *call) describeCopy(from store.Path, source *reply) *reply {
	return new(reply).
		add("X-Copied-From-Account", pytext.Quote(from.Account)).
		add("X-Copied-From", pytext.Quote(from.Container+"/"+from.Object)).
		add("X-Copied-From-Last-Modified", source.get("Last-Modified")).
		addIfSet("X-Copied-From-Version-Id", source.get(objectVersion)).
		addIfSet(deleteAt, c.header.Get(deleteAt)).
		addMeta(objectMeta, readMeta(c.header, objectMeta))
}

func (c *call) copyWithHeartbeat(write func() *reply, copied *reply) *reply {
	mediaType, _ := negotiate(c.header.Get("Accept"), []string{typeText, typeJSON})
	return c.heartbeat(beat{status: http.StatusAccepted, mediaType: cmp.Or(mediaType, typeText), eager: true}, func(context.Context) *report {
		r := write()
		outcome := newReport("copy").conclude(r)
		for _, f := range slices.Concat(copied.fields, r.add("Content-Type", r.contentType).addInt("Content-Length", r.length).fields) {
			outcome.set(f.name, f.value)
		}
		if !wire.Success(r.status) {
			outcome.addFailure(copied.get("X-Copied-From"), wire.StatusLine(r.status))
		}
		return outcome
	})
}
