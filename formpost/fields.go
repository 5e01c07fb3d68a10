package formpost

import (
	"io"
	"strings"
)

// maxFieldLength is how much of a field Swift keeps.
const maxFieldLength = 4096

// field is a form field's value, and whether the form has it.
type field struct {
	value string
	given bool
}

// fields are the form fields read so far. Others are skipped, so a form of any
// length takes the same memory.
type fields struct {
	redirect, maxFileSize, maxFileCount, expires, signature field
	deleteAt, deleteAfter, contentType, contentEncoding     field
}

func (f *fields) named(name string) *field {
	switch strings.ToLower(name) {
	case "redirect":
		return &f.redirect
	case "max_file_size":
		return &f.maxFileSize
	case "max_file_count":
		return &f.maxFileCount
	case "expires":
		return &f.expires
	case "signature":
		return &f.signature
	case "x_delete_at":
		return &f.deleteAt
	case "x_delete_after":
		return &f.deleteAfter
	case "content-type":
		return &f.contentType
	case "content-encoding":
		return &f.contentEncoding
	}
	return nil
}

func (f *fields) read(name string, part io.Reader) error {
	target := f.named(name)
	if target == nil {
		return nil
	}
	value, err := io.ReadAll(io.LimitReader(part, maxFieldLength))
	// Swift trims these too, so a signature that ends in one fails there and must fail here.
	*target = field{strings.TrimRight(string(value), "\r\n-"), true}
	return err
}

// attribute returns a parameter of a Content-Type or Content-Disposition header.
// Browsers do not escape with backslashes, so mime.ParseMediaType would mangle
// some file names and reject others.
func attribute(header, name string) (value string, ok bool) {
	_, rest, more := strings.Cut(header, ";")
	for more {
		var key, text string
		if key, rest, more = strings.Cut(rest, "="); !more {
			break
		}
		if quoted, isQuoted := strings.CutPrefix(rest, `"`); isQuoted {
			text, rest, more = strings.Cut(quoted, `";`)
		} else {
			text, rest, more = strings.Cut(rest, ";")
		}
		if strings.TrimSpace(key) == name {
			value, ok = strings.Trim(text, `"`), true
		}
	}
	return value, ok
}

// mainValue returns what stands before a header's parameters.
func mainValue(header string) string {
	value, _, _ := strings.Cut(header, ";")
	return strings.TrimSpace(value)
}
