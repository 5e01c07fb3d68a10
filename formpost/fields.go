package formpost

import (
	"io"
	"strings"
)

// maxFieldLength is how much of a field Swift keeps.
const maxFieldLength = 4096

// kept returns a field's value as Swift sees it. It drops "-" from the end too,
// so a redirect or a signature that ends in one fails there and must fail here.
func kept(value string) string {
	return strings.TrimRight(value[:min(len(value), maxFieldLength)], "\r\n-")
}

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

// fieldNames returns every name that [fields.named] knows.
func fieldNames() []string {
	return []string{"redirect", "max_file_size", "max_file_count", "expires", "signature", "x_delete_at", "x_delete_after", "content-type", "content-encoding"}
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
	*target = field{kept(string(value)), true}
	return err
}
