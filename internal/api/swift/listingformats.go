package swift

import (
	"encoding/hex"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
	"github.com/objstore/objstore/metadata"
)

// listingWriter spells one listing byte for byte as Swift does. It appends by
// hand because encoding/json and encoding/xml escape differently, and cost most
// of a listing's time.
type listingWriter struct {
	path     store.Path // an account or a container
	versions bool
	cluster  *cluster.Cluster
	drain    func([]byte) []byte

	// Neighbours mostly share these, so each is spelled once.
	storedType, listedType string
	second                 metadata.Timestamp
	secondText             []byte
}

// listingSize returns about how long a listing is, if each item takes perItem bytes beside its name.
func listingSize(items []store.Item, perItem int) int {
	size := perItem * (len(items) + 1)
	for i := range items {
		size += len(items[i].Name)
	}
	return size
}

func (l *listingWriter) speller(mediaType string, items []store.Item) speller {
	return func(b []byte, drain func([]byte) []byte) []byte {
		switch l.drain = drain; {
		case mediaType == typeText:
			return l.appendText(b, items)
		case mediaType == typeJSON:
			return l.appendJSON(b, items)
		case l.path.Container == "":
			return l.appendAccountXML(b, items)
		}
		return l.appendContainerXML(b, items)
	}
}

func (l *listingWriter) appendText(b []byte, items []store.Item) []byte {
	for i := range items {
		b = append(append(l.drain(b), items[i].Name...), '\n')
	}
	return b
}

func (l *listingWriter) appendJSON(b []byte, items []store.Item) []byte {
	b = append(b, '[')
	for i := range items {
		if i > 0 {
			b = append(l.drain(b), ", "...)
		}
		switch item := &items[i]; {
		case item.Subdir:
			b = pytext.AppendJSON(append(b, `{"subdir": `...), item.Name)
		case l.path.Container == "":
			b = pytext.AppendJSON(append(b, `{"name": `...), item.Name)
			b = strconv.AppendInt(append(b, `, "count": `...), item.Count, 10)
			b = strconv.AppendInt(append(b, `, "bytes": `...), item.Size, 10)
			b = l.appendTime(append(b, `, "last_modified": "`...), item.Modified)
			b = append(b, `", "storage_policy": "`+l.cluster.PolicyStored(item.Policy).Name+`"`...)
		default:
			b = l.appendObjectJSON(b, item)
		}
		b = append(b, '}')
	}
	return append(b, ']')
}

func (l *listingWriter) appendObjectJSON(b []byte, item *store.Item) []byte {
	b = strconv.AppendInt(append(b, `{"bytes": `...), item.Size, 10)
	b = hex.AppendEncode(append(b, `, "hash": "`...), item.MD5[:])
	b = pytext.AppendJSON(append(b, `", "name": `...), item.Name)
	b = pytext.AppendJSON(append(b, `, "content_type": `...), l.contentType(item))
	b = append(l.appendTime(append(b, `, "last_modified": "`...), item.Modified), '"')
	switch link := item.Link; {
	case link == nil:
	case link.Version != 0:
		self := store.Path{Account: l.path.Account, Container: l.path.Container, Object: item.Name}
		b = pytext.AppendJSON(append(b, `, "symlink_path": `...), withVersion(pytext.Quote(self.String()), link.Version))
		b = append(b, `, "version_symlink": true`...)
	default:
		if link.Static {
			b = hex.AppendEncode(append(b, `, "symlink_etag": "`...), link.ETag[:])
			b = strconv.AppendInt(append(b, `", "symlink_bytes": `...), link.Size, 10)
		}
		b = pytext.AppendJSON(append(b, `, "symlink_path": `...), pytext.Quote(store.LinkTarget(l.path.Account, link).String()))
	}
	switch {
	case !l.versions:
	case item.Version == 0:
		b = append(b, `, "version_id": "null", "is_latest": true`...)
	default:
		b = strconv.AppendBool(append(b, `, "is_latest": `...), item.Latest)
		b = pytext.AppendJSON(append(b, `, "version_id": `...), item.Version.String())
	}
	if item.LargeETag != (metadata.MD5{}) {
		b = append(hex.AppendEncode(append(b, `, "slo_etag": "\"`...), item.LargeETag[:]), `\""`...)
	}
	return b
}

const xmlDeclaration = `<?xml version="1.0" encoding="UTF-8"?>` + "\n"

func (l *listingWriter) appendAccountXML(b []byte, items []store.Item) []byte {
	b = append(appendNamedTag(append(b, xmlDeclaration...), "account", l.path.Account), ">\n"...)
	for i := range items {
		item := &items[i]
		if b = l.drain(b); item.Subdir {
			b = append(appendNamedTag(b, "subdir", item.Name), " />\n"...)
			continue
		}
		b = append(append(b, "<container><name>"...), wire.EscapeText(item.Name)...)
		b = strconv.AppendInt(append(b, "</name><count>"...), item.Count, 10)
		b = strconv.AppendInt(append(b, "</count><bytes>"...), item.Size, 10)
		b = l.appendTime(append(b, "</bytes><last_modified>"...), item.Modified)
		b = append(b, "</last_modified><storage_policy>"+l.cluster.PolicyStored(item.Policy).Name+"</storage_policy></container>\n"...)
	}
	return append(b, "</account>"...)
}

func (l *listingWriter) appendContainerXML(b []byte, items []store.Item) []byte {
	b = appendNamedTag(append(b, xmlDeclaration...), "container", l.path.Container)
	if len(items) == 0 {
		return append(b, " />"...)
	}
	b = append(b, '>')
	for i := range items {
		item := &items[i]
		if b = l.drain(b); item.Subdir {
			b = append(append(appendNamedTag(b, "subdir", item.Name), "><name>"...), wire.EscapeText(item.Name)...)
			b = append(b, "</name></subdir>"...)
			continue
		}
		b = append(append(b, "<object><name>"...), wire.EscapeText(item.Name)...)
		b = hex.AppendEncode(append(b, "</name><hash>"...), item.MD5[:])
		b = strconv.AppendInt(append(b, "</hash><bytes>"...), item.Size, 10)
		b = append(append(b, "</bytes><content_type>"...), wire.EscapeText(l.contentType(item))...)
		b = l.appendTime(append(b, "</content_type><last_modified>"...), item.Modified)
		b = append(b, "</last_modified></object>"...)
	}
	return append(b, "</container>"...)
}

var escapeAttribute = strings.NewReplacer(
	"&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;", "\r", "&#13;", "\n", "&#10;", "\t", "&#09;").Replace

// appendNamedTag appends a start tag up to its closing bracket.
func appendNamedTag(b []byte, tag, name string) []byte {
	return append(b, "<"+tag+` name="`+escapeAttribute(name)+`"`...)
}

// appendTime appends a time to the microsecond, in UTC but with no zone.
func (l *listingWriter) appendTime(b []byte, t metadata.Timestamp) []byte {
	const perSecond = 100_000
	if second := t / perSecond; second != l.second || l.secondText == nil {
		l.second, l.secondText = second, t.Time().AppendFormat(l.secondText[:0], "2006-01-02T15:04:05")
	}
	b = append(b, l.secondText...)
	point := len(b)
	b = strconv.AppendInt(b, int64(perSecond+t%perSecond)*10, 10) // The leading 1 holds the point's place.
	b[point] = '.'
	return b
}

var typeParameter = sync.OnceValue(func() *regexp.Regexp {
	const token = `[^()<>@,;:"/\[\]?={}\x00-\x20\x7f]+`
	return regexp.MustCompile(`;\s*(` + token + `)\s*(?:=\s*(` + token + `|"(?:[^"\\]|\\.)*"))?`)
})

// contentType returns a type as listings have it, with no spaces among its parameters.
func (l *listingWriter) contentType(item *store.Item) string {
	if item.ContentType == l.storedType {
		return l.listedType
	}
	bare, _, hasParameters := strings.Cut(item.ContentType, ";")
	l.storedType, l.listedType = item.ContentType, bare
	if hasParameters {
		for _, match := range typeParameter().FindAllStringSubmatch(item.ContentType, -1) {
			l.listedType += ";" + match[1] + "=" + match[2]
		}
	}
	return l.listedType
}
