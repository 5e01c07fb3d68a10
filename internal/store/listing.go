package store

import (
	"iter"
	"time"

	"github.com/objstore/objstore/metadata"
)

// Listing selects one page of an account or a container. The zero value selects nothing.
type Listing struct {
	metadata.Query
	Limit int
	// Versions lists every version, not only current objects.
	Versions bool
	// VersionMarker, with Versions, continues within the versions of the name in Marker.
	VersionMarker VersionID
	// Lag hides the objects that are younger, as a real cluster's listings do.
	Lag time.Duration
}

// Item is one line of a listing: a container, an object, a version or a subdir.
type Item struct {
	metadata.Slot
	Subdir   bool
	Size     int64
	Modified metadata.Timestamp
	// Count is a container's number of objects.
	Count int64
	// Policy is a container's storage policy, as its record names it.
	Policy string

	MD5         metadata.MD5
	ContentType string
	// LargeETag is set for a static large object, and for a static link to one.
	LargeETag metadata.MD5
	Link      *metadata.Link
	// Latest marks, in a listing of versions, the one that decides what the name reads as.
	Latest bool

	deleteMarker bool
}

// collect turns up to limit entries into items.
func collect[R metadata.Object | metadata.Container](entries iter.Seq[metadata.Entry[R]], limit int, describe func(*Item, *R)) []Item {
	if limit <= 0 {
		return nil
	}
	var items []Item
	for e := range entries {
		if len(items) == cap(items) { // Grow in few steps: pages are mostly tiny or full.
			items = append(make([]Item, 0, min(limit, max(32, 32*len(items)))), items...)
		}
		items = append(items, Item{Slot: e.Slot, Subdir: e.Subdir})
		if !e.Subdir {
			describe(&items[len(items)-1], e.Record)
		}
		if len(items) == limit {
			break
		}
	}
	return items
}

func containerItem(item *Item, c *metadata.Container) {
	item.Size, item.Count, item.Modified = c.Usage.Bytes, c.Usage.Objects, c.Modified
	item.Policy = c.Policy
}

func objectItem(item *Item, o *metadata.Object) {
	item.Size, item.MD5, item.ContentType, item.Modified = o.Size, o.MD5, o.ContentType, o.Modified
	item.Link, item.deleteMarker = o.Link, o.DeleteMarker
	if o.Large != nil {
		item.Size, item.LargeETag = o.Large.Size, o.Large.ETag
	}
	if o.Link != nil {
		item.LargeETag = o.Link.LargeETag
	}
	if isPointer(o) {
		item.Size, item.MD5 = o.Link.Size, o.Link.ETag
	}
}

// shown returns the test of whether an object appears in l.
func (t *Tx) shown(l Listing) func(*metadata.Object) bool {
	newest := metadata.At(t.now.Add(-l.Lag))
	return func(o *metadata.Object) bool { return !t.reapable(o) && (l.Lag == 0 || o.Created <= newest) }
}
