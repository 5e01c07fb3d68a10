package transport

import (
	"bytes"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"testing"
	"time"
)

// maxHead is small, so that tests can pass it.
const maxHead = 16 << 10

// server is a [Server], or bare net/http to compare it with.
type server interface {
	Serve(net.Listener) error
	Close() error
}

type plain struct{ *Server }

func (s plain) Serve(l net.Listener) error { return s.Server.Serve(l, nil) }

func adapted(h http.Handler) server {
	return plain{NewServer(Admit(h), Config{Idle: time.Minute, MaxHead: maxHead, Logger: slog.New(slog.DiscardHandler)})}
}

func unadapted(h http.Handler) server {
	return &http.Server{Handler: h, ReadHeaderTimeout: time.Minute, IdleTimeout: time.Minute}
}

func listen(tb testing.TB) net.Listener {
	tb.Helper()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	return l
}

func run(tb testing.TB, s server, l net.Listener) {
	tb.Helper()
	go func() { _ = s.Serve(l) }()
	tb.Cleanup(func() { s.Close() })
}

// script is a client that sends its input in pieces of the given sizes, over and over, and then hangs up.
type script struct {
	net.Conn
	input  []byte
	sizes  []int
	reads  int
	output bytes.Buffer

	once   sync.Once
	closed chan struct{}
}

func (s *script) Read(p []byte) (int, error) {
	if len(s.input) == 0 {
		return 0, io.EOF
	}
	if s.reads++; len(s.sizes) > 0 {
		p = p[:min(len(p), s.sizes[s.reads%len(s.sizes)])]
	}
	n := copy(p, s.input)
	s.input = s.input[n:]
	return n, nil
}

func (s *script) Write(p []byte) (int, error)    { return s.output.Write(p) }
func (*script) LocalAddr() net.Addr              { return &net.TCPAddr{} }
func (*script) RemoteAddr() net.Addr             { return &net.TCPAddr{} }
func (*script) SetReadDeadline(time.Time) error  { return nil }
func (*script) SetWriteDeadline(time.Time) error { return nil }

func (s *script) Close() error {
	s.once.Do(func() { close(s.closed) })
	return nil
}

// play returns all that a server answers to input.
func play(s server, input string, sizes ...int) string {
	client := &script{input: []byte(input), sizes: sizes, closed: make(chan struct{})}
	l := &oneConn{conns: make(chan net.Conn, 1)}
	l.conns <- client
	var wg sync.WaitGroup
	wg.Go(func() { _ = s.Serve(l) })
	<-client.closed
	s.Close()
	wg.Wait()
	return client.output.String()
}

// seen is a request as a handler saw it.
type seen struct {
	Method, Target, Path, Query, Proto, Host string
	Header                                   http.Header
	Length                                   int64
	Codings                                  []string
	Close                                    bool
	Body                                     string
	Broken                                   bool
}

// witness records requests. It reads no body if the query is "skip". It answers with the request's headers, each with a prefix.
type witness struct {
	requests []seen
}

func (w *witness) ServeHTTP(out http.ResponseWriter, r *http.Request) {
	s := seen{
		Method: r.Method, Target: r.RequestURI, Path: r.URL.Path, Query: r.URL.RawQuery, Proto: r.Proto, Host: r.Host,
		Header: r.Header, Length: r.ContentLength, Codings: r.TransferEncoding, Close: r.Close,
	}
	if s.Query != "skip" {
		body, err := io.ReadAll(r.Body)
		s.Body, s.Broken = string(body), err != nil
	}
	w.requests = append(w.requests, s)
	for name, values := range r.Header {
		out.Header()["Echo-"+name] = values
	}
	out.Header().Set("Date", "today")
	out.Header().Set("Content-Length", "2")
	fmt.Fprint(out, "ok")
}

// observe returns the requests that input brings to a handler, and the answers.
func observe(newServer func(http.Handler) server, input string, sizes ...int) ([]seen, string) {
	w := new(witness)
	output := play(newServer(LimitBodies(w, time.Minute)), input, sizes...)
	return w.requests, output
}
