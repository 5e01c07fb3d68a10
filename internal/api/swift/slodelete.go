package swift

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
)

// maxFailedSegments is fixed: the slo filter does not read the bulk filter's settings.
const maxFailedSegments = 1000

// deleteLargeObject deletes a static manifest and its segments.
func (c *call) deleteLargeObject(version store.VersionID) *reply {
	if wire.True(c.query.Get("async")) {
		return c.deleteSegmentsFirst(version)
	}
	d := c.newDeleter(maxFailedSegments)
	return c.bulk(d.report, func(context.Context) {
		plan, unread, err := c.store.PlanLargeDelete(c.path, version)
		if err != nil {
			d.abort(err)
			return
		}
		for _, manifest := range unread {
			if answer := unreadManifest(manifest.Err); answer.Status == http.StatusNotFound {
				d.notFound++
			} else {
				d.addFailure(manifest.Name, answer.Body)
			}
		}
		d.run(plan, func(i int) string { return "/" + plan[i].Path.Container + "/" + plan[i].Path.Object })
	})
}

// deleteSegmentsFirst serves an async delete, which here is done when it is answered.
func (c *call) deleteSegmentsFirst(version store.VersionID) *reply {
	manifest, _, err := c.store.Open(c.path, store.Reading{Version: version, Manifest: true})
	if err != nil {
		return c.fail(fmt.Errorf("%w: %w", unreadManifest(err), err))
	}
	manifest.Close()
	if err := c.store.DeleteSegments(c.path, version); err != nil {
		return c.fail(err)
	}
	return c.deleteVersion(version)
}

// unreadManifest returns Swift's words for a manifest that could not be read for deletion.
func unreadManifest(err error) *wire.Response {
	switch answer := answerFor(err); {
	case errors.Is(err, store.ErrNotManifest):
		return answer
	case answer.Status == http.StatusNotFound:
		return wire.Message(answer.Status, "SLO manifest not found")
	case answer.Status == http.StatusUnauthorized:
		return wire.Message(answer.Status, wire.StatusLine(answer.Status))
	}
	return wire.Message(http.StatusInternalServerError, "Unable to load SLO manifest or segment.")
}
