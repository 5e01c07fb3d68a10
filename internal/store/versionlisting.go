package store

import (
	"slices"
	"strings"

	"github.com/objstore/objstore/metadata"
)

// addVersions turns a page of current objects into a page of all versions. An
// item whose Version is zero is the null version.
func (t *Tx) addVersions(c *metadata.Container, l Listing, current []Item) []Item {
	q, marker := l.Query, metadata.Timestamp(l.VersionMarker)
	if l.VersionMarker == NullVersion {
		marker = 1 << 62 // The null version comes first, so every kept one follows it.
	}
	kept := collect(t.Versions(c, q, marker, t.shown(l)), l.Limit+1, objectItem)
	kept = slices.DeleteFunc(kept, func(item Item) bool { return item.Subdir && item.Name == q.Marker })
	t.markLatest(c, kept, q.Marker)
	items := slices.DeleteFunc(current, func(item Item) bool { return item.Link != nil && item.Link.Version != 0 })
	for i := range items {
		items[i].Latest = true
	}
	items = append(items, kept...)
	slices.SortStableFunc(items, func(a, b Item) int {
		if l.Reverse {
			a, b = b, a
		}
		return strings.Compare(a.Name, b.Name)
	})
	items = slices.CompactFunc(items, func(a, b Item) bool { return a.Subdir && b.Subdir && a.Name == b.Name })
	return items[:min(len(items), l.Limit)]
}

// markLatest sets Latest in a page of kept versions. Swift cannot see the
// current object of the name that a page continues within, and takes the first
// delete marker there for the latest. Its own tests expect that.
func (t *Tx) markLatest(c *metadata.Container, kept []Item, continued string) {
	var latest metadata.Slot // A name's versions are together, so each name is looked up once.
	for i := range kept {
		if item := &kept[i]; !item.Subdir && item.Name != continued {
			if item.Name != latest.Name {
				latest = metadata.Slot{Name: item.Name, Version: t.latestVersion(c, item.Name)}
			}
			item.Latest = item.Slot == latest
		}
	}
	if i := slices.IndexFunc(kept, func(item Item) bool { return item.Name == continued && item.deleteMarker }); i >= 0 {
		kept[i].Latest = true
	}
}

// latestVersion returns the version that a name points at or, if it has no
// current object, its newest delete marker. It is zero if there is neither.
func (t *Tx) latestVersion(c *metadata.Container, name string) metadata.Timestamp {
	if o, exists := t.Live(c, metadata.Slot{Name: name}); isPointer(&o) && exists {
		return o.Link.Version
	} else if exists {
		return 0
	}
	markers := func(o *metadata.Object) bool { return o.DeleteMarker }
	for newest := range t.Versions(c, metadata.Query{Prefix: name + "\x00"}, 0, markers) {
		return newest.Version
	}
	return 0
}
