package store

import (
	"crypto/md5"
	"encoding/hex"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/wire/pytext"
	"github.com/objstore/objstore/metadata"
)

// dynamicPage is how many segments of a dynamic large object are listed at a time.
const dynamicPage = 1000

// dynamicSource returns the container and the prefix of a dynamic large object's segments.
func (c *Content) dynamicSource() (container Path, prefix string) {
	name, prefix, _ := strings.Cut(pytext.Unquote(c.Manifest), "/")
	return Path{Account: c.path.Account, Container: name}, prefix
}

// listSegments calls fn on each segment of c after marker, until that returns
// false. The caller must be able to list their container.
func (c *Content) listSegments(marker string, fn func(name string, item *Item) bool) error {
	container, prefix := c.dynamicSource()
	return c.handle.viewAsListed(container, func(t *Tx) error {
		at, err := t.enter(container, auth.Read)
		if err != nil {
			return err
		}
		var item Item
		for e := range t.Objects(&at.container, metadata.Query{Prefix: prefix, Marker: marker}, t.shown(Listing{})) {
			item = Item{}
			if objectItem(&item, e.Record); !fn(e.Name, &item) {
				break
			}
		}
		return nil
	})
}

// assembleDynamic makes c the join of every object under its manifest's prefix.
// It keeps only the first page of them, so its memory does not grow with their number.
func (c *Content) assembleDynamic() error {
	container, _ := c.dynamicSource()
	limit := c.handle.store.cluster.ContainerListingLimit
	c.Length, c.Assembled = 0, true
	etags, count := md5.New(), 0
	var digits [2 * md5.Size]byte
	err := c.listSegments("", func(name string, item *Item) bool {
		if count++; count <= dynamicPage {
			c.firstPage = append(c.firstPage, segment{Name: container.Container + "/" + name, Bytes: item.Size})
		}
		c.Length += item.Size
		if count == limit {
			c.Paged, c.FirstListing = true, c.Length
		}
		etags.Write(hex.AppendEncode(digits[:0], item.MD5[:]))
		return c.Length >= 0
	})
	if c.Length < 0 {
		return ErrTooLarge
	}
	c.ETag = hex.EncodeToString(etags.Sum(nil))
	return err
}

// dynamicSegments yields the segments of c. Those past the first page are listed as they are reached.
func (c *Content) dynamicSegments(yield func(*segment, error) bool) {
	container, _ := c.dynamicSource()
	for page := c.firstPage; ; {
		for i := range page {
			if !yield(&page[i], nil) {
				return
			}
		}
		if len(page) < dynamicPage {
			return
		}
		marker := strings.TrimPrefix(page[len(page)-1].Name, container.Container+"/")
		page = nil
		err := c.listSegments(marker, func(name string, item *Item) bool {
			page = append(page, segment{Name: container.Container + "/" + name, Bytes: item.Size})
			return len(page) < dynamicPage
		})
		if err != nil {
			yield(nil, &SegmentError{container.Container, err})
			return
		}
	}
}
