package swift

import (
	"archive/tar"
	"bufio"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"io"
	"net/http"

	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
)

// unpack returns the tar stream in an archive of a format that extract-archive names.
func unpack(body *bufio.Reader, format string) (io.Reader, error) {
	start, _ := body.Peek(3)
	switch {
	case format == "tar.gz":
		unpacked, err := gzip.NewReader(body)
		if err != nil && !errors.Is(err, store.ErrReset) {
			return nil, errors.New("not a gzip file")
		}
		return unpacked, err
	case len(start) == 0:
		return nil, errors.New("empty file")
	case format == "tar.bz2":
		return bzip2.NewReader(body), nil
	}
	return body, nil
}

// invalidArchive puts an error from reading an archive in the words of Python's tarfile, where it has some.
func invalidArchive(err error) error {
	problem := err.Error()
	switch {
	case errors.Is(err, store.ErrReset):
		return err
	case errors.Is(err, tar.ErrHeader):
		problem = "invalid header"
	case errors.As(err, new(bzip2.StructuralError)):
		problem = "invalid compressed data"
	case errors.Is(err, io.ErrUnexpectedEOF):
		problem = "unexpected end of data"
	}
	return wire.Text(http.StatusBadRequest, "Invalid Tar File: "+problem)
}
