package formpost

import (
	"maps"
	"mime/multipart"
	"path"
	"slices"
	"strings"

	"github.com/objstore/objstore/internal/signing"
	"github.com/objstore/objstore/internal/wire"
)

// warnOfRequest warns of what the POST itself says about its files, none of which reaches them.
func (u *upload) warnOfRequest() {
	for name := range wire.Query(u.request.URL.RawQuery).All() {
		if signing.IsAPIParam(name) {
			wire.Warn(u.request, "forms drop the parameter %s, so it has no effect", name)
		}
	}
	u.warnOfHeaders(u.request.Header)
}

func (u *upload) warnOfHeaders(h map[string][]string) {
	for _, name := range slices.Sorted(maps.Keys(h)) {
		switch {
		case name == "X-Delete-At" || name == "X-Delete-After":
			wire.Warn(u.request, "forms drop the header %s; send the field %s before the file", name, strings.ToLower(strings.ReplaceAll(name, "-", "_")))
		case strings.HasPrefix(name, "X-Object-") || name == "If-None-Match" || name == "Etag":
			wire.Warn(u.request, "forms drop the header %.100q, so it has no effect; a link's PUT keeps it", name)
		}
	}
}

// warnOfField warns of a part that was meant as a file or as one of Swift's fields, and
// is skipped. A page's own fields, such as its button's, are passed over.
func (u *upload) warnOfField(name, disposition string) {
	if u.fields.named(name) != nil {
		return
	}
	_, hasFilename := signing.Attribute(disposition, "filename")
	switch squashed := signing.Squash(name); {
	case hasFilename && signing.MainValue(disposition) == "form-data": // A file input that was left empty.
	case strings.Contains(strings.ToLower(disposition), "filename=") || strings.Contains(disposition, "filename*="):
		wire.Warn(u.request, `a file is skipped, because its Content-Disposition is not spelled form-data; name="..."; filename="..."`)
	case strings.TrimRight(squashed, "s0123456789") == "file":
		wire.Warn(u.request, "the part %.100q is skipped, because it has no filename; with curl, write -F file=@NAME", name)
	case meantField(squashed) != "":
		wire.Warn(u.request, "the field %.100q is ignored, and must be spelled %s", name, meantField(squashed))
	case slices.Contains([]string{"key", "filename", "objectname", "prefix"}, squashed):
		wire.Warn(u.request, "the field %.100q is ignored: an object's name is the form's path and then the file's own name", name)
	case strings.HasPrefix(squashed, "xobjectmeta") || strings.HasPrefix(squashed, "xamzmeta") || squashed == "contentdisposition" || squashed == "cachecontrol":
		wire.Warn(u.request, "the field %.100q is ignored: a form sets only a file's type, encoding and expiry", name)
	}
}

// meantField returns the field that a squashed name is a wrong spelling of, or "".
func meantField(squashed string) string {
	for _, name := range fieldNames() {
		if good := signing.Squash(name); squashed == good || "x"+squashed == good {
			return name
		}
	}
	switch squashed {
	case "tempurlsig", "sig":
		return "signature"
	case "tempurlexpires", "expiry", "expire":
		return "expires"
	case "redirecturl", "successactionredirect":
		return "redirect"
	}
	return ""
}

// warnOfFile warns of a file that will be stored otherwise than was meant.
func (u *upload) warnOfFile(prefix, filename string, part *multipart.Part) {
	u.warnOfHeaders(part.Header)
	target, _ := wire.ParseTarget(prefix)
	switch extension := path.Ext(filename); {
	case filename == u.lastName:
		wire.Warn(u.request, "two files are named %.100q, so the second replaces the first", filename)
	case filename == "blob":
		wire.Warn(u.request, `the file is stored as "blob", the name that browsers give a Blob; pass a name to FormData.append`)
	case len(extension) > 1 && strings.HasSuffix(target.Object, extension):
		wire.Warn(u.request, "the form's path is a prefix, not the object's name, so the file is stored as %.200q", target.Object+filename)
	}
	at, _ := number(u.fields.deleteAt)
	after, _ := number(u.fields.deleteAfter)
	switch {
	case u.fields.deleteAt.given && u.fields.deleteAfter.given:
		wire.Warn(u.request, "x_delete_at is ignored, because x_delete_after beats it")
	case signing.InMilliseconds(at):
		wire.Warn(u.request, "x_delete_at is in milliseconds, which are read as seconds, so the file is kept for centuries")
	case after > 1e9:
		wire.Warn(u.request, "x_delete_after looks like a Unix time, but counts seconds from now; for a time, send x_delete_at")
	}
}

// warnOfLateFields warns of the fields that changed after the last file.
func (u *upload) warnOfLateFields() {
	for _, name := range fieldNames() {
		if u.fields.named(name).value != u.used.named(name).value {
			wire.Warn(u.request, "the field %s is ignored, because it came after the last file", name)
		}
	}
}
