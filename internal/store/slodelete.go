package store

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// maxPendingDeletes bounds the segments of nested manifests that wait to be deleted.
const maxPendingDeletes = 10000

// ErrNotManifest means that an object is not a static large object.
var ErrNotManifest = errors.New("the object is not a static large object")

// PlanLargeDelete returns the deletions that remove a static large object and
// its segments, and the manifests, the first included, that could not be read.
func (h Handle) PlanLargeDelete(p Path, version VersionID) (plan []Deletion, unread []Failure, err error) {
	type pending struct {
		Deletion
		isManifest bool
	}
	queue := []pending{{Deletion{Path: p, Version: version}, true}}
	expanded := map[Deletion]bool{} // so that a loop ends
	for ; len(queue) > 0; queue = queue[1:] {
		if len(queue) > maxPendingDeletes {
			return nil, nil, InvalidError("Too many buffered slo segments to delete.")
		}
		next := queue[0]
		if !next.isManifest || expanded[next.Deletion] {
			plan = append(plan, next.Deletion)
			continue
		}
		expanded[next.Deletion] = true
		segments, err := h.objectSegments(next.Path, next.Version)
		if err != nil {
			unread = append(unread, Failure{"/" + next.Path.Container + "/" + next.Path.Object, err})
			continue
		}
		for _, s := range segments {
			queue = append(queue, pending{Deletion{Path: p.Within(s.Name)}, s.Nested})
		}
		queue = append(queue, pending{next.Deletion, false})
	}
	return plan, unread, nil
}

// objectSegments returns the segments of a static large object that are not inline data.
func (h Handle) objectSegments(p Path, version VersionID) ([]segment, error) {
	c, _, err := h.Open(p, Reading{Version: version, Manifest: true})
	if err != nil {
		return nil, err
	}
	defer c.Close()
	if c.Large == nil {
		return nil, ErrNotManifest
	}
	var objects []segment
	for s, err := range c.segments {
		if err != nil {
			return nil, err
		}
		if s.Data == nil {
			objects = append(objects, *s)
		}
	}
	return objects, nil
}

// DeleteSegments deletes the segments of a static large object, but not its
// manifest. They must be plain objects in one container, and the caller must be
// able to write to that and to the manifest.
func (h Handle) DeleteSegments(p Path, version VersionID) error {
	segments, err := h.objectSegments(p, version)
	if err != nil || len(segments) == 0 {
		return err
	}
	plan := make([]Deletion, len(segments))
	containers := map[string]bool{}
	for i, s := range segments {
		plan[i].Path = p.Within(s.Name)
		containers[`"`+pytext.Quote(plan[i].Path.Container)+`"`] = true
	}
	switch {
	case len(containers) > 1:
		return InvalidError("All segments must be in one container. Found segments in " + strings.Join(slices.Sorted(maps.Keys(containers)), ", "))
	case slices.ContainsFunc(segments, func(s segment) bool { return s.Nested }):
		return InvalidError("No segments may be large objects.")
	}
	if err := h.Authorize(p, auth.Write); err != nil {
		return err
	}
	h.DeleteEach(plan, func(_ int, failure error) bool {
		if err == nil && !errors.Is(failure, ErrNoObject) && !errors.Is(failure, ErrNoContainer) {
			err = failure
		}
		return err == nil
	})
	return err
}
