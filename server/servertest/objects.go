package servertest

import (
	"bytes"
	"net/http"
	"strconv"
	"strings"

	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// Token returns a token of the owner that is good now.
func (s *Server) Token() string {
	s.t.Helper()
	token, _ := s.login()
	return token
}

// Put stores an object, named as "container/object", and creates the container if need be.
func (s *Server) Put(name string, data []byte) {
	s.t.Helper()
	container, _, _ := strings.Cut(strings.TrimPrefix(name, "/"), "/")
	header := http.Header{"X-Auth-Token": {s.Token()}}
	object := s.objectURL(name)
	s.call(http.MethodPut, s.StorageURL+"/"+pytext.Quote(container), header, nil)
	s.call(http.MethodPut, object, header, data)
}

// Get returns the bytes of an object, named as "container/object".
func (s *Server) Get(name string) []byte {
	s.t.Helper()
	return s.call(http.MethodGet, s.objectURL(name), http.Header{"X-Auth-Token": {s.Token()}}, nil).Body.Bytes()
}

func (s *Server) objectURL(name string) string {
	s.t.Helper()
	name = strings.TrimPrefix(name, "/")
	if container, object, _ := strings.Cut(name, "/"); container == "" || object == "" {
		s.t.Fatalf(`servertest: name an object as "container/object", not as %q`, name)
	}
	return s.StorageURL + "/" + pytext.Quote(name)
}

// call serves a request in process, and fails the test unless it succeeds. It
// works during clean-up too, when the test's own context has ended.
func (s *Server) call(method, url string, header http.Header, body []byte) *wire.Recorder {
	s.t.Helper()
	request, err := http.NewRequest(method, url, bytes.NewReader(body))
	if err != nil {
		s.t.Fatalf("servertest: %v", err)
	}
	request.Header = header.Clone()
	request.Header.Set("Content-Length", strconv.Itoa(len(body)))
	response := new(wire.Recorder)
	s.handler.ServeHTTP(response, request)
	if !wire.Success(response.Status) {
		s.t.Fatalf("servertest: %s %q got %d: %s", method, request.URL.Path, response.Status, response.Header().Get("X-Objstore-Reason"))
	}
	if length := response.Header().Get("Content-Length"); length != "" && length != strconv.Itoa(response.Body.Len()) {
		s.t.Fatalf("servertest: %s %q broke off after %d of %s bytes", method, request.URL.Path, response.Body.Len(), length)
	}
	return response
}
