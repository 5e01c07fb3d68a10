package transport

import (
	"bytes"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strconv"
	"sync/atomic"
	"testing"
)

type countingListener struct {
	net.Listener
	writes *atomic.Int64
}

func (l countingListener) Accept() (net.Conn, error) {
	c, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return &gatheringConn{tcpConn: countingConn{c.(*net.TCPConn), l.writes}}, nil
}

type countingConn struct {
	*net.TCPConn
	writes *atomic.Int64
}

func (c countingConn) Write(p []byte) (int, error) {
	c.writes.Add(1)
	return c.TCPConn.Write(p)
}

func TestSmallResponsesTakeOneWrite(t *testing.T) {
	t.Parallel()
	text := bytes.Repeat([]byte("0123456789"), largest)
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		size, _ := strconv.Atoi(r.URL.RawQuery)
		w.Header().Set("Content-Length", r.URL.RawQuery)
		if n, err := Write(r.Context(), w, text[:size]); n != size || err != nil {
			t.Errorf("wrote %d of %d bytes: %v", n, size, err)
		}
	}))
	var writes atomic.Int64
	server.Listener, server.Config.ConnContext = countingListener{server.Listener, &writes}, connContext
	server.Start()
	defer server.Close()
	for size, want := range map[int]int64{1: 1, smallest: 1, 4096: 1, largest: 1, largest + 1: 2} {
		response, err := server.Client().Get(server.URL + "?" + strconv.Itoa(size))
		if err != nil {
			t.Fatal(err)
		}
		body, _ := io.ReadAll(response.Body)
		response.Body.Close()
		if got := writes.Swap(0); got != want || !bytes.Equal(body, text[:size]) {
			t.Errorf("%d bytes came as %d, in %d writes; want %d writes", size, len(body), got, want)
		}
	}
}
