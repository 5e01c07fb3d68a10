package store

import (
	"crypto/md5"
	"encoding/hex"
	"io"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/wire/pytext"
	"github.com/objstore/objstore/metadata"
)

// assembleDynamic makes c the join of every object under its manifest's prefix,
// which the caller must be able to list.
func (t *Tx) assembleDynamic(c *Content) error {
	container, prefix, _ := strings.Cut(pytext.Unquote(c.Manifest), "/")
	at, err := t.enter(Path{Account: c.path.Account, Container: container}, auth.Read)
	if err != nil {
		return err
	}
	c.Length, c.Assembled, c.segments = 0, true, []segment{}
	etags := md5.New()
	for e := range t.Objects(&at.container, metadata.Query{Prefix: prefix}, t.shown(Listing{})) {
		var item Item
		objectItem(&item, e.Record)
		c.segments = append(c.segments, segment{Name: container + "/" + e.Name, Bytes: item.Size})
		c.Length += item.Size
		if c.Length < 0 {
			return ErrTooLarge
		}
		_, _ = io.WriteString(etags, item.MD5.String()) // A hash never fails.
	}
	c.ETag = hex.EncodeToString(etags.Sum(nil))
	return nil
}
