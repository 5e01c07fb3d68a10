package swift

import (
	"archive/tar"
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"

	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/transport"
	"github.com/objstore/objstore/internal/wire"
)

const extractParam = "extract-archive"

// longestSkip is the largest entry to pass over, which means unpacking all of it. Swift has no such limit.
const longestSkip = 5<<30 + 2

func isExtraction(method string, q wire.Query) bool {
	return method == http.MethodPut && q.Has(extractParam)
}

func (c *call) extractArchive() *reply {
	format := strings.Trim(strings.ToLower(c.query.Get(extractParam)), ".")
	if format != "tar" && format != "tar.gz" && format != "tar.bz2" {
		return c.fail(wire.Message(http.StatusBadRequest, "Unsupported archive format"))
	}
	// A client that expects 100 Continue gets it now, before the reply's status rules it out.
	body := bufio.NewReaderSize(c.request.Body, 64<<10)
	_, _ = body.Peek(1) // The next read meets the same error.
	const created = "Number Files Created"
	e := &extraction{call: c, seen: map[string]bool{}}
	e.report = newReport("extract").setOutcome(http.StatusCreated, "").setCount(created, 0)
	return c.bulk(e.report, func(ctx context.Context) {
		err := e.run(ctx, body, format)
		if e.setCount(created, e.files); err != nil {
			e.abort(err)
		} else {
			e.finish(http.StatusCreated, e.files, "Invalid Tar File: No Valid Files")
		}
	})
}

// extraction is one archive being stored, an entry at a time.
type extraction struct {
	tally
	call              *call
	seen              map[string]bool // containers that were looked for
	files, containers int             // created
}

func (e *extraction) run(ctx context.Context, body *bufio.Reader, format string) error {
	if !requestPayload(e.call.request).declared {
		return wire.Page(http.StatusLengthRequired)
	}
	unpacked, err := unpack(body, format)
	if err != nil {
		return invalidArchive(err)
	}
	// A few bytes that are already buffered can unpack for hours, long after their client has gone.
	archive := tar.NewReader(wire.Stoppable(ctx, unpacked))
	for len(e.failures) < e.call.cluster.BulkUpload.MaxFailures {
		entry, err := archive.Next()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil && !errors.Is(err, tar.ErrInsecurePath): // A name is no path here.
			return invalidArchive(err)
		}
		name, ok := e.name(entry)
		if entry.Size > max(e.call.cluster.MaxFileSize, longestSkip) {
			e.fail(name, store.ErrTooLarge)
			return nil
		}
		if !ok {
			continue
		}
		if entry.Size > e.call.cluster.MaxFileSize {
			e.fail(name, store.ErrTooLarge)
			continue
		}
		// The holes of a sparse file come without any read of the archive.
		if err := e.store(name, entry, wire.Stoppable(ctx, archive)); err != nil {
			return err
		}
	}
	return nil
}

// fail names no more of an entry than a path can hold, since a name there may be a megabyte long.
func (e *extraction) fail(name string, err error) {
	e.tally.fail(strings.Clone(name[:min(len(name), e.call.maxPathLength())]), err)
}

// name returns "container/object" for an entry, unless it is no file or lies in no container.
func (e *extraction) name(entry *tar.Header) (name string, ok bool) {
	name = strings.TrimLeft(strings.TrimPrefix(entry.Name, "./"), "/")
	if base := e.call.path; base.Container != "" {
		name = strings.TrimRight(base.Container+"/"+base.Object, "/") + "/" + name
	}
	isFile := entry.Typeflag == tar.TypeReg || entry.Typeflag == tar.TypeCont || entry.Typeflag == tar.TypeGNUSparse
	return name, isFile && strings.Contains(name, "/")
}

// store stores one file. It returns an error only if the extraction must stop.
func (e *extraction) store(name string, entry *tar.Header, body io.Reader) error {
	put := *e.call
	put.path = put.path.Within(name)
	if !store.ValidText(put.path.String()) {
		e.fail(name, store.ErrBadName)
		return nil
	}
	var err error
	if put.header, err = e.header(entry); err != nil {
		e.fail(name, err)
		return nil
	}
	container := store.Path{Account: put.path.Account, Container: put.path.Container}
	containerErr := e.ensure(container)
	switch {
	case e.containers > e.call.cluster.BulkUpload.MaxContainers:
		return wire.Message(http.StatusBadRequest, fmt.Sprintf("More than %d containers to create from tar.", e.call.cluster.BulkUpload.MaxContainers))
	case isUnauthorized(containerErr):
		return containerErr
	}
	u, err := put.upload(payload{size: entry.Size})
	if err = cmp.Or(put.checkRules(http.MethodPut, put.path), err); err == nil {
		_, err = put.store.Put(put.path, u, body)
	}
	switch {
	case err == nil:
		e.files++
		return nil
	case errors.Is(err, store.ErrReset): // No later file could be stored either.
		return err
	case errors.Is(err, store.ErrIncomplete):
		return invalidArchive(err)
	case containerErr != nil:
		e.fail(container.String(), containerErr)
	}
	if e.fail(name, err); isUnauthorized(err) {
		return err
	}
	return nil
}

func isUnauthorized(err error) bool {
	return err != nil && answerFor(err).Status == http.StatusUnauthorized
}

// ensure creates a container if it is missing. The caller may be able to write to one that it cannot see.
func (e *extraction) ensure(container store.Path) error {
	if e.seen[container.Container] {
		return nil
	}
	if len(container.Container) <= e.call.cluster.MaxContainerName {
		e.seen[strings.Clone(container.Container)] = true // The name shares memory with its whole header.
	}
	if err := e.call.checkRules(http.MethodHead, container); err != nil {
		return err
	}
	_, _, err := e.call.store.Container(container, store.Listing{})
	if errors.Is(err, store.ErrNoContainer) {
		if err := e.call.checkRules(http.MethodPut, container); err != nil {
			return err
		}
		if _, err = e.call.store.PutContainer(container, store.ContainerChange{}); err == nil {
			e.containers++
		}
	}
	return err
}

// header returns the header of one file's PUT: the request's expiry and metadata, then the file's extended attributes.
func (e *extraction) header(entry *tar.Header) (http.Header, error) {
	h := http.Header{}
	for name, values := range e.call.header {
		if name == deleteAt || name == deleteAfter || strings.HasPrefix(name, objectMeta) {
			h[name] = values
		}
	}
	for key, value := range entry.PAXRecords {
		vendor, attribute, _ := strings.Cut(key, ".xattr.user.")
		if vendor != "SCHILY" && vendor != "LIBARCHIVE" {
			continue
		}
		name := "Content-Type"
		if meta, ok := strings.CutPrefix(attribute, "meta."); ok {
			name = objectMeta + strings.ReplaceAll(meta, "_", "-")
		} else if attribute != "mime_type" {
			continue
		}
		if !transport.IsField(name, value) {
			return nil, wire.Text(http.StatusBadRequest, fmt.Sprintf("The extended attribute %.200q cannot be a header", key))
		}
		h.Set(wire.HeaderKey(name), value)
	}
	return h, nil
}
