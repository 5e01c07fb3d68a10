package agile

import (
	"cmp"
	"fmt"
	"net/http"

	"github.com/objstore/objstore/internal/wire"
)

// postDirectory serves /post/directory.
func (h *Handler) postDirectory(w http.ResponseWriter, r *http.Request, who caller) error {
	directory, _, _, err := names(r.Header)
	if err != nil {
		return err
	}
	if directory == "" {
		return fmt.Errorf("%w: %s is missing", errPath, directoryHeader)
	}
	p, err := who.resolve(directory)
	if err != nil {
		return err
	}
	recursive, err := parseRecursive(r.Header.Get(recursiveHeader), true)
	if err != nil {
		return err
	}
	if err := h.makeDirectory(who, p, recursive); err != nil {
		return err
	}
	writeJSON(w, outcome{Message: "success"})
	return nil
}

// postRaw serves /post/raw. The body is the file, whatever its Content-Type says.
func (h *Handler) postRaw(w http.ResponseWriter, r *http.Request, who caller) error {
	o, err := readFileOptions(r.Header)
	if err != nil {
		return err
	}
	to, err := o.destination(who)
	if err != nil {
		return err
	}
	if err := h.admitFile(who, to.path, r.ContentLength, to.recursive); err != nil {
		return err
	}
	b, err := h.receive(r.Body, r.Header.Get(checksumHeader))
	if err != nil {
		return err
	}
	defer b.Release()
	if err := h.save(who, to, b); err != nil {
		return err
	}
	w.Header().Set(pathHeader, o.encoding.encode(shownPath(to.path)))
	b.describe(w.Header())
	return nil
}

// fileOptions are what /post/raw and /post/file say about their file. Any may be empty.
type fileOptions struct {
	directory, basename, recursive, mtime, egress string

	encoding encoding
	typing   typing
}

func readFileOptions(header http.Header) (o fileOptions, err error) {
	o.recursive, o.mtime, o.egress = header.Get(recursiveHeader), header.Get(mtimeHeader), header.Get(egressHeader)
	if o.directory, o.basename, o.encoding, err = names(header); err != nil {
		return o, err
	}
	o.typing, err = parseTyping(header.Get(contentTypeHeader), header.Get(detectHeader))
	return o, err
}

func (o fileOptions) destination(who caller) (to destination, err error) {
	to.typing = o.typing
	if to.path, err = who.resolveFile(o.directory, cmp.Or(o.basename, "post-"+newID())); err != nil {
		return to, err
	}
	if to.recursive, err = parseRecursive(o.recursive, false); err != nil {
		return to, err
	}
	if to.mtime, err = parseMTime(o.mtime); err != nil {
		return to, err
	}
	return to, checkEgress(o.egress)
}

const idSize = 16

// newID returns idSize random bytes in hex.
func newID() string { return wire.RandomHex(idSize) }
