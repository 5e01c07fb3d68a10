package swift

import (
	"bytes"
	"cmp"
	"context"
	"crypto/md5"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
	"github.com/objstore/objstore/metadata"
)

const (
	staticLargeObject = "X-Static-Large-Object"
	objectManifest    = "X-Object-Manifest"
	manifestParam     = "multipart-manifest"
)

var errReservedHeader = wire.Message(http.StatusBadRequest,
	staticLargeObject+" is a reserved header. To create a static large object add query param multipart-manifest=put.")

// forgesLargeObject reports whether the call sends the header that only the slo filter may set. Without that filter, it is stored like any other.
func (c *call) forgesLargeObject() bool { return c.has(staticLargeObject) && c.cluster.SLO != nil }

// checkLargeObjectHeaders checks a PUT that is not of a static manifest.
func (c *call) checkLargeObjectHeaders() error {
	if c.forgesLargeObject() {
		return errReservedHeader
	}
	return c.checkDynamicManifest()
}

func (c *call) checkDynamicManifest() error {
	manifest, ok := c.lookup(objectManifest)
	container, prefix, _ := strings.Cut(manifest, "/")
	if ok && (container == "" || prefix == "" || prefix[0] == '/' || strings.ContainsAny(manifest, "?&")) {
		return wire.Message(http.StatusBadRequest, objectManifest+" must be in the format container/prefix")
	}
	return nil
}

func (c *call) putManifest(body payload) *reply {
	manifest, err := c.readManifest(body)
	if err != nil {
		return c.fail(err)
	}
	mediaType, _ := negotiate(c.header.Get("Accept"), formats())
	mediaType = cmp.Or(mediaType, typeText)
	if wire.True(c.query.Get("heartbeat")) {
		b := beat{status: http.StatusAccepted, mediaType: mediaType, period: c.sloPeriod(), eager: true, separator: "\r\n\r\n"}
		return c.heartbeat(b, func(context.Context) *report { return reportManifest(c.storeManifest(body, manifest)) })
	}
	r := c.storeManifest(body, manifest)
	if problems := segmentProblems(r.reason); problems != nil {
		r.show(&wire.Response{Status: http.StatusBadRequest, ContentType: mediaType, Body: string(problems.encode(mediaType))})
	}
	return r
}

// sloPeriod is the time between the spaces of the slo filter's heartbeats.
func (c *call) sloPeriod() time.Duration {
	return time.Duration(max(c.cluster.SLO.YieldFrequency, 1)) * time.Second
}

func (c *call) readManifest(p payload) (store.Manifest, error) {
	switch err := c.store.CheckManifestSize(p.size); {
	case !p.declared:
		return store.Manifest{}, wire.Page(http.StatusLengthRequired)
	case err != nil:
		return store.Manifest{}, err
	case p.source == nil:
		return c.store.ReadManifest(c.path, p.body)
	}
	var copied bytes.Buffer
	if err := p.source.write(&copied); err != nil {
		return store.Manifest{}, err
	}
	return c.store.ReadManifest(c.path, &copied)
}

func (c *call) storeManifest(body payload, manifest store.Manifest) *reply {
	switch err := c.checkDynamicManifest(); {
	case err != nil:
		return c.fail(err)
	case c.query.Get(versionParam) != "":
		return c.fail(errRestoreHasBody)
	case c.has(symlinkTarget):
		return c.fail(errLinkHasBody)
	}
	u, err := c.upload(body)
	if err != nil {
		return c.reject(auth.Write, err)
	}
	u.Headers = u.Headers.Without(staticLargeObject)
	stored, err := c.store.PutManifest(c.path, u, manifest)
	stored.QuoteETags = true
	return c.created(stored, err)
}

// segmentProblems returns the report of a manifest's bad segments, or nil if err is not about those.
func segmentProblems(err error) *report {
	var segments store.SegmentsError
	if !errors.As(err, &segments) {
		return nil
	}
	problems := newReport("upload")
	problems.reason = err
	for _, s := range segments {
		if invalid := store.InvalidError(""); errors.As(s.Err, &invalid) {
			problems.addFailure(s.Name, string(invalid))
		} else {
			problems.addFailure(s.Name, wire.StatusLine(answerFor(s.Err).Status))
		}
	}
	return problems
}

// reportManifest tells in a heartbeat's body what r would have told.
func reportManifest(r *reply) *report {
	explain := func(status int) string { return wire.StatusText(status) + "\n" + wire.Explanation(status) }
	if problems := segmentProblems(r.reason); problems != nil {
		return problems.setOutcome(http.StatusBadRequest, explain(http.StatusBadRequest))
	}
	outcome := newReport("upload").conclude(r)
	switch {
	case errors.Is(r.reason, store.ErrChecksum):
		outcome.setOutcome(r.status, explain(r.status))
	case wire.Success(r.status):
		outcome.set("Etag", r.get("Etag")).set("Last Modified", r.get("Last-Modified"))
	}
	return outcome
}

// selectRawManifest makes the body the manifest in the form that a PUT takes.
func (c *call) selectRawManifest(r *reply, trail store.Trail) error {
	raw, err := r.content.RawManifest()
	if err != nil {
		return err
	}
	etag := metadata.MD5(md5.Sum(raw)).String()
	c.checkConditions(r.setBody(raw).addETag(etag, trail.QuoteETags), etag)
	return nil
}

// partNumber returns the segment, counted from 1, that a request asks for, or zero.
func (c *call) partNumber() (int64, error) {
	text, ok := c.query.Lookup("part-number")
	if !ok {
		return 0, nil
	}
	part, _ := pytext.Int(text)
	switch {
	case part <= 0:
		return 0, wire.Message(http.StatusBadRequest, "Part number must be an integer greater than 0")
	case c.ranges() != nil:
		return 0, wire.Message(http.StatusBadRequest, "Range requests are not supported with part number queries")
	}
	return part, nil
}

func (c *call) selectPart(r *reply, part int64) error {
	span, count, err := r.content.Part(part)
	if err != nil {
		return err
	}
	r.addInt("X-Parts-Count", count)
	switch {
	case part <= count:
		r.setRange(span)
		return c.probe(r, span)
	case c.method == http.MethodHead:
		r.refuseRange("")
	default:
		r.refuseRange("The requested part number is not satisfiable")
	}
	return nil
}
