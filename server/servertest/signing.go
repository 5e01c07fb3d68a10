package servertest

import (
	"bytes"
	"crypto"
	"fmt"
	"maps"
	"mime/multipart"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/objstore/objstore/formpost"
	"github.com/objstore/objstore/internal/api/radosgw"
	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/internal/wire/pytext"
	"github.com/objstore/objstore/server"
	"github.com/objstore/objstore/tempurl"
)

// TempURL returns a link that allows one method on "container/object", for life by the server's clock.
func (s *Server) TempURL(method, name string, life time.Duration) string {
	s.t.Helper()
	link := tempurl.Link{Method: method, Path: s.signedPath(s.objectURL(name)), Expires: s.Now().Add(life), Digest: s.digest("tempurl")}
	sign := tempurl.Link.Sign
	if s.cfg.Dialect == server.Radosgw {
		sign = radosgw.Layout{AccountInURL: s.cfg.AccountInURL}.SignLink
	}
	signed, err := sign(link, s.TempURLKey)
	if err != nil {
		s.t.Fatalf("servertest: %v", err)
	}
	return s.URL + s.prefix() + signed
}

// Form is a signed upload form.
type Form struct {
	// Action is the URL to post it to, as multipart/form-data.
	Action string
	// Fields must be sent before the files.
	Fields url.Values
}

// Form returns a form that uploads under "container/prefix", for life by the
// server's clock. It allows 100 files of 1 GiB each and has no redirect, unless edits change that.
func (s *Server) Form(prefix string, life time.Duration, edits ...func(*formpost.Form)) Form {
	s.t.Helper()
	action := s.StorageURL + "/" + pytext.Quote(strings.TrimPrefix(prefix, "/"))
	form := formpost.Form{Path: s.signedPath(action), MaxFileSize: 1 << 30, MaxFileCount: 100, Expires: s.Now().Add(life), Digest: s.digest("formpost")}
	for _, edit := range edits {
		edit(&form)
	}
	sign := formpost.Form.Sign
	if s.cfg.Dialect == server.Radosgw {
		sign = radosgw.Layout{AccountInURL: s.cfg.AccountInURL}.SignForm
	}
	signature, err := sign(form, s.TempURLKey)
	if err != nil {
		s.t.Fatalf("servertest: %v", err)
	}
	return Form{action, url.Values{
		"redirect": {form.Redirect}, "max_file_size": {fmt.Sprint(form.MaxFileSize)}, "max_file_count": {fmt.Sprint(form.MaxFileCount)},
		"expires": {fmt.Sprint(form.Expires.Unix())}, "signature": {signature},
	}}
}

// Request returns the request that a browser sends when one file is chosen in the form.
func (f Form) Request(filename string, data []byte) *http.Request {
	// Nothing here can fail: it writes to memory, and Action is a URL.
	var body bytes.Buffer
	parts := multipart.NewWriter(&body)
	for _, name := range slices.Sorted(maps.Keys(f.Fields)) {
		_ = parts.WriteField(name, f.Fields.Get(name))
	}
	file, _ := parts.CreateFormFile("file", filename)
	_, _ = file.Write(data)
	_ = parts.Close()
	request, _ := http.NewRequest(http.MethodPost, f.Action, &body)
	request.Header.Set("Content-Type", parts.FormDataContentType())
	return request
}

// prefix returns the path prefix as it stands in a URL.
func (s *Server) prefix() string {
	return strings.TrimSuffix("/"+strings.Trim(s.cfg.PathPrefix, " /"), "/")
}

func (s *Server) signedPath(address string) string {
	s.t.Helper()
	u, err := url.Parse(address)
	if err != nil {
		s.t.Fatalf("servertest: %v", err)
	}
	return strings.TrimPrefix(u.Path, s.prefix())
}

// digest returns SHA-256 if a filter of the cluster takes it, and otherwise one that it does.
func (s *Server) digest(filter string) crypto.Hash {
	s.t.Helper()
	allowed := s.cfg.Digests
	if like, err := cluster.Like(s.cfg.Like, func(*cluster.Cluster) {}); err == nil && len(allowed) == 0 && s.cfg.Dialect != server.Radosgw {
		if filter == "tempurl" && like.TempURL != nil {
			allowed = like.TempURL.Hashes()
		} else if filter == "formpost" && like.FormPost != nil {
			allowed = like.FormPost.Hashes()
		}
	}
	switch {
	case slices.Contains(allowed, crypto.SHA256):
		return crypto.SHA256
	case len(allowed) > 0:
		return allowed[0]
	}
	return 0
}
