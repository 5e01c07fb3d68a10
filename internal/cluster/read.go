package cluster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/objstore/objstore/internal/wire"
)

// fetchTimeout is how long a cluster gets to send its document.
const fetchTimeout = 10 * time.Second

// IsURL reports whether the source of a document is a URL, and not a file.
func IsURL(source string) bool {
	scheme, _, _ := strings.Cut(strings.ToLower(source), "://")
	return scheme != strings.ToLower(source) && (scheme == "http" || scheme == "https")
}

// Read returns the /info document in a file or at a URL, which is fetched once.
// A bare host or a storage URL stands for its cluster's /info. It fails if [Like] would, with an error that names the source.
func Read(ctx context.Context, source string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, fetchTimeout)
	defer cancel()
	name, body, err := open(ctx, source)
	var document []byte
	if err == nil {
		defer body.Close()
		document, err = io.ReadAll(io.LimitReader(body, maxDocument+1))
	}
	if err == nil {
		_, err = Like(document, func(*Cluster) {})
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return nil, fmt.Errorf("%s: timed out after %s; save the document with curl, and give the file", name, fetchTimeout)
	case err != nil:
		return nil, fmt.Errorf("%s: %w", name, withoutSource(err))
	}
	return document, nil
}

// open also returns a name for the source that holds no password or signature.
func open(ctx context.Context, source string) (name string, body io.ReadCloser, err error) {
	if !IsURL(source) {
		body, err = os.Open(source)
		return source, body, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, source, http.NoBody)
	if err != nil {
		return "the URL", nil, err
	}
	u := request.URL
	if root, _, isStorage := strings.Cut(u.Path+"/", "/v1/"); !strings.HasSuffix(u.Path, "/info") && (isStorage || len(u.Path) <= 1) {
		u.Path, u.RawPath = strings.TrimRight(root, "/")+"/info", ""
	}
	name = u.Scheme + "://" + u.Host + u.EscapedPath()
	request.Close = true
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return name, nil, err
	}
	if response.StatusCode != http.StatusOK {
		return name, nil, errors.Join(fmt.Errorf("it answered %s, not the document that Swift has at /info", wire.StatusLine(response.StatusCode)), response.Body.Close())
	}
	return name, response.Body, nil
}

// withoutSource drops the path or the URL that an error repeats.
func withoutSource(err error) error {
	if errors.As(err, new(*url.Error)) || errors.As(err, new(*fs.PathError)) {
		return errors.Unwrap(err)
	}
	return err
}
