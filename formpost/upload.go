package formpost

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/signing"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// upload is one form being read.
type upload struct {
	filter  *Filter
	next    http.Handler
	request *http.Request

	fields   fields
	files    int64
	redirect string        // as it stood at the last file: later fields are not signed
	last     wire.Recorder // the answer to the last file
	used     fields        // as they stood at the last file
	lastName string
}

// run stores the form's files in order, and stops at the first that fails.
func (u *upload) run(boundary string) error {
	parts, err := openParts(u.request.Body, boundary)
	if err != nil {
		return err
	}
	u.warnOfRequest()
	for {
		part, err := parts.NextRawPart() // NextPart would decode quoted-printable.
		switch {
		case err == io.EOF && u.files == 0:
			u.redirect = u.fields.redirect.value
			return because(errNoFiles, "no part of the form has a filename")
		case err == io.EOF: // A wrapped EOF is a form cut short.
			u.warnOfLateFields()
			return nil
		case err != nil:
			return errCutOff
		}
		disposition, _ := partHeader(part, "Content-Disposition")
		// A file input that was left empty has no file name.
		if filename, _ := signing.Attribute(disposition, "filename"); filename != "" && signing.MainValue(disposition) == "form-data" {
			if err := u.store(filename, part); err != nil || !wire.Success(u.last.Status) {
				return err
			}
			continue
		}
		name, _ := signing.Attribute(disposition, "name")
		u.warnOfField(name, disposition)
		if err := u.fields.read(name, part); err != nil {
			return errCutOff
		}
	}
}

func (u *upload) store(filename string, part *multipart.Part) error {
	if err := u.count(); err != nil {
		return err
	}
	keys, err := u.filter.keysFor(u.request)
	if err != nil {
		return err
	}
	maxSize, ok := number(u.fields.maxFileSize)
	if !ok {
		return because(formError("max_file_size not an integer"), "it is a plain number of bytes, with no unit or fraction")
	}
	header, err := u.header(part)
	if err != nil {
		return err
	}
	if err := u.filter.verify(u.request, &u.fields, filename, keys); err != nil {
		return err
	}
	u.redirect = u.fields.redirect.value

	path := u.request.URL.Path
	target, _ := wire.ParseTarget(path)
	if target.Object == "" && !strings.HasSuffix(path, "/") {
		path += "/"
	}
	u.warnOfFile(path, filename, part)
	u.used, u.lastName = u.fields, filename
	file := &cappedFile{part: part, limit: maxSize}
	grant := auth.ForContainer(target.Account, target.Container)
	put := u.request.WithContext(auth.NewContext(u.request.Context(), grant))
	put.Method, put.URL, put.RequestURI = http.MethodPut, &url.URL{Path: path + filename}, pytext.Quote(path+filename)
	put.Header, put.Body, put.ContentLength, put.TransferEncoding = header, io.NopCloser(file), -1, []string{"chunked"}
	u.last = wire.Recorder{}
	u.next.ServeHTTP(&u.last, put)
	u.last.WriteHeader(http.StatusOK) // as net/http does for a handler that wrote nothing
	return file.err
}

// count counts one more file against the form's limit.
func (u *upload) count() error {
	limit, ok := number(u.fields.maxFileCount)
	if !ok {
		return formError("max_file_count not an integer")
	}
	if u.files++; u.files <= limit {
		return nil
	}
	if u.files == 1 {
		u.redirect = u.fields.redirect.value
	}
	_, hasLink := auth.FromContext(u.request.Context())
	switch {
	case u.fields == fields{} && (hasLink || signing.HasToken(u.request)):
		return because(errTooManyFiles, "every multipart/form-data POST is taken for a signed form, and this one has no fields before its file; with a token or a link, upload by PUT")
	case !u.fields.maxFileCount.given:
		return because(errTooManyFiles, `no "max_file_count" field came before the file; fields after a file are ignored`)
	}
	return because(errTooManyFiles, "the form allows %d", limit)
}

func number(f field) (int64, bool) { return pytext.Int(cmp.Or(f.value, "0")) }

// header returns the header of one file's PUT. A form field beats the file's own header.
func (u *upload) header(part *multipart.Part) (http.Header, error) {
	h := http.Header{}
	if origin := u.request.Header.Get("Origin"); origin != "" {
		h.Set("Origin", origin)
	}
	for _, expiry := range []struct {
		field   field
		header  string
		invalid formError
	}{
		{u.fields.deleteAt, "X-Delete-At", "x_delete_at not an integer: Unix timestamp required."},
		{u.fields.deleteAfter, "X-Delete-After", "x_delete_after not an integer: Number of seconds required."},
	} {
		if n, ok := pytext.Int(expiry.field.value); ok {
			h.Set(expiry.header, strconv.FormatInt(n, 10))
		} else if expiry.field.given {
			return nil, expiry.invalid
		}
	}
	for _, described := range []struct {
		field            field
		header, fallback string
	}{
		{u.fields.contentType, "Content-Type", "application/octet-stream"},
		{u.fields.contentEncoding, "Content-Encoding", ""},
	} {
		value, ok := described.field.value, described.field.given
		if !ok {
			value, ok = partHeader(part, described.header)
		}
		if strings.ContainsAny(value, "\r\n\x00") { // No header that net/http delivers holds these.
			return nil, formError(strings.ToLower(described.header) + " not a valid header value")
		}
		if ok {
			h.Set(described.header, cmp.Or(value, described.fallback))
		}
	}
	return h, nil
}

// cappedFile reads one file, and fails if it passes the form's limit or is cut off.
type cappedFile struct {
	part        io.Reader
	size, limit int64
	err         error
}

func (f *cappedFile) Read(p []byte) (int, error) {
	n, err := f.part.Read(p)
	switch f.size += int64(n); {
	case f.size > f.limit:
		f.err = because(errFileTooLarge, "the form allows %d bytes", f.limit)
	case err != nil && !errors.Is(err, io.EOF):
		f.err = errCutOff
	default:
		return n, err
	}
	return 0, f.err
}

// The faults of a form, in the words that the client gets.
const (
	errBoundary     formError  = "invalid starting boundary"
	errCutOff       formError  = "form is cut off or malformed"
	errFileTooLarge formError  = "max_file_size exceeded"
	errTooManyFiles countError = "max file count exceeded"
	errNoFiles      countError = "no files to process"
)

// formError is a fault that Swift answers at once, with 400.
type formError string

func (e formError) Error() string { return string(e) }

// countError is a wrong number of files, which Swift reports through the redirect.
type countError string

func (e countError) Error() string { return string(e) }

// because adds to a fault what only the log is told.
func because(fault error, format string, args ...any) error {
	return fmt.Errorf("%w: %s", fault, fmt.Sprintf(format, args...))
}
