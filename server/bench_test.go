package server_test

import (
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/objstore/objstore/server"
)

// sink is a response that keeps only its status.
type sink struct {
	header http.Header
	status int
}

func (s *sink) Header() http.Header         { return s.header }
func (s *sink) WriteHeader(status int)      { s.status = status }
func (s *sink) Write(p []byte) (int, error) { return len(p), nil }

// BenchmarkHandler measures 4 KiB requests without net/http and the network, which is the part to tune here.
func BenchmarkHandler(b *testing.B) {
	data := strings.Repeat("x", 4096)
	s, err := server.New(server.Config{
		Ephemeral: true, Journal: true, Seed: fstest.MapFS{"c/o": {Data: []byte(data)}}, TempURLKey: "key",
		Now: func() time.Time { return epoch }, Logger: slog.New(slog.NewTextHandler(io.Discard, nil)),
	})
	if err != nil {
		b.Fatal(err)
	}
	defer s.Close()
	token := serveOne(s, "/auth/v1.0", http.Header{"X-Auth-User": {"test:tester"}, "X-Auth-Key": {"testing"}}).Header().Get("X-Auth-Token")
	for _, c := range []struct {
		name, method, target, body string
		header                     http.Header
	}{
		{"put", "PUT", "/c/o", data, http.Header{"X-Auth-Token": {token}, "Content-Length": {strconv.Itoa(len(data))}}},
		{"form", "POST", "/c", form{path: "/c", size: 4096}.body("o", data), http.Header{"Content-Type": {"multipart/form-data; boundary=B"}}},
		{"get", "GET", "/c/o", "", http.Header{"X-Auth-Token": {token}}},
		{"link", "GET", "/c/o" + signed("key", "GET", account+"/c/o"), "", http.Header{}},
	} {
		b.Run(c.name, func(b *testing.B) {
			request := httptest.NewRequest(c.method, account+c.target, strings.NewReader(c.body))
			request.Header = c.header
			b.ReportAllocs()
			for b.Loop() {
				response := &sink{header: http.Header{}}
				request.Body = io.NopCloser(strings.NewReader(c.body))
				if s.ServeHTTP(response, request); response.status/100 != 2 {
					b.Fatalf("got %d", response.status)
				}
			}
		})
	}
}
