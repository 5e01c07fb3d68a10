package agile

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/metadata"
)

// The names of what a file keeps in its object's metadata.
const (
	checksumMeta = "Agile-Checksum"
	// etagMeta says which bytes the checksum is of: a Swift copy can put it on others.
	etagMeta = "Agile-Etag"
	// mtimeMeta is the time that "swift download" gives a local file.
	mtimeMeta = "Mtime"
)

// body is the bytes of a file or a piece, staged in the store. It must be released.
type body struct {
	*store.Staged
	checksum string // SHA-256, in hex
	head     head
}

// head keeps as many of the first bytes written as content detection looks at.
type head []byte

func (h *head) Write(p []byte) (int, error) {
	const size = 512
	*h = append(*h, p[:min(len(p), size-len(*h))]...)
	return len(p), nil
}

// receive streams r into the store. If want is set, it must be the checksum.
func (h *Handler) receive(r io.Reader, want string) (b *body, err error) {
	b, sum := new(body), sha256.New()
	if b.Staged, err = h.store.Stage(io.TeeReader(r, io.MultiWriter(sum, &b.head))); err != nil {
		return nil, err
	}
	b.checksum = hex.EncodeToString(sum.Sum(nil))
	if want != "" && !strings.EqualFold(want, b.checksum) {
		b.Release()
		return nil, fmt.Errorf("%w: the SHA-256 of what came is %s", errChecksum, b.checksum)
	}
	return b, nil
}

func (b *body) describe(header http.Header) {
	setInt(header, sizeHeader, b.Size())
	header.Set(checksumHeader, b.checksum)
}

// destination is where a body goes to be a file, and what is said about it.
type destination struct {
	path      store.Path
	recursive bool
	typing    typing
	mtime     int64
}

// save makes b a file, in place of any of that name.
func (h *Handler) save(who caller, to destination, b *body) error {
	a := store.Attributes{
		ContentType: to.typing.choose(to.path.Object, b.head),
		Meta:        metadata.Pairs{}.With(checksumMeta, b.checksum).With(etagMeta, b.ETag()),
	}
	if to.mtime != 0 {
		a.Meta = a.Meta.With(mtimeMeta, strconv.FormatInt(to.mtime, 10))
	}
	return h.putFile(who, to.path, a, b.Staged, to.recursive)
}
