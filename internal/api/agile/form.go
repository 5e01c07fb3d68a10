package agile

import (
	"cmp"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"path"
	"strconv"
	"strings"

	"github.com/objstore/objstore/internal/wire/mimetype"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// The limits on all that a form holds beside its file.
const (
	maxFormParts = 100
	maxFieldSize = 8 << 10
)

const fileField = "uploadFile"

// form is a /post/file body. Its file may come before the fields that say where it goes.
type form struct {
	fileOptions
	header                   http.Header
	returnURL, returnReferer string

	file               *body
	filename, fileType string
}

// postFile serves /post/file.
func (h *Handler) postFile(w http.ResponseWriter, r *http.Request, who caller) error {
	o, err := readFileOptions(r.Header)
	if err != nil {
		return err
	}
	f := form{fileOptions: o, header: r.Header}
	defer f.release()
	if err := h.readForm(r, &f); err != nil {
		return err
	}
	if f.basename = cmp.Or(f.basename, f.filename); f.basename != "" {
		f.basename = path.Base(f.basename)
	}
	if f.typing == (typing{}) && f.fileType != mimetype.Default && isContentType(f.fileType) {
		f.typing.given = f.fileType
	}
	to, err := f.destination(who)
	if err != nil {
		return err
	}
	if err := h.save(who, to, f.file); err != nil {
		return err
	}
	w.Header().Set(pathHeader, f.encoding.encode(shownPath(to.path)))
	f.file.describe(w.Header())
	if location := f.redirect(); location != "" {
		w.Header().Set("Location", location)
		w.WriteHeader(http.StatusFound)
	}
	return nil
}

// readForm reads all of a form, which must have one file that is not empty.
func (h *Handler) readForm(r *http.Request, f *form) error {
	parts, err := r.MultipartReader()
	if err != nil {
		return fmt.Errorf("%w: the body must be multipart/form-data with a boundary", errNoFile)
	}
	for range maxFormParts + 1 {
		part, err := parts.NextRawPart() // NextPart would decode quoted-printable.
		switch {
		case err == io.EOF: //nolint:errorlint // A wrapped EOF is a form cut short.
			return f.checkFile()
		case err != nil:
			return fmt.Errorf("%w: the form is cut off or malformed", errNoFile)
		case part.FormName() != fileField && part.FileName() == "":
			err = f.readField(part)
		case f.file != nil:
			return errSeveralFiles
		case part.FormName() != fileField:
			return fmt.Errorf("%w: the file's field must be named %s", errNoFile, fileField)
		default:
			f.filename, f.fileType = part.FileName(), part.Header.Get("Content-Type")
			f.file, err = h.receive(part, r.Header.Get(checksumHeader))
		}
		if err != nil {
			return err
		}
	}
	return fmt.Errorf("%w: the form has more than %d parts", errNoFile, maxFormParts)
}

func (f *form) readField(part *multipart.Part) error {
	text, err := io.ReadAll(io.LimitReader(part, maxFieldSize+1))
	switch {
	case err != nil:
		return fmt.Errorf("%w: the form is cut off", errNoFile)
	case len(text) > maxFieldSize:
		return fmt.Errorf("%w: the field %q is longer than %d bytes", errPath, part.FormName(), maxFieldSize)
	}
	if field, header := f.field(part.FormName()); field != nil && f.header[header] == nil {
		*field = string(text)
	}
	return nil
}

// field returns where a field's value goes, or nil, and the header that overrides
// it. A header wins even if it is empty, because only headers can be signed.
func (f *form) field(name string) (value *string, header string) {
	switch name {
	case "directory":
		return &f.directory, directoryHeader
	case "basename":
		return &f.basename, basenameHeader
	case "recursive":
		return &f.recursive, recursiveHeader
	case "mtime":
		return &f.mtime, mtimeHeader
	case "expose_egress":
		return &f.egress, egressHeader
	case "return_url":
		return &f.returnURL, ""
	case "return_referer":
		return &f.returnReferer, ""
	}
	return nil, ""
}

func (f *form) checkFile() error {
	switch {
	case f.file == nil || f.file.Size() == 0 && f.filename == "": // A browser sends this for an input left empty.
		return fmt.Errorf("%w: the form has none in its field %s", errNoFile, fileField)
	case f.file.Size() == 0:
		return errEmptyFile
	}
	return nil
}

// redirect returns where to send the client after a success, or "".
func (f *form) redirect() string {
	location := strings.TrimSpace(f.returnURL)
	if n, _ := strconv.Atoi(strings.TrimSpace(f.returnReferer)); n != 0 && location == "" {
		location = f.header.Get("Referer")
	}
	return pytext.QuoteExcept(location, "%/:?#[]@!$&'()*+,;=")
}

func (f *form) release() {
	if f.file != nil {
		f.file.Release()
	}
}
