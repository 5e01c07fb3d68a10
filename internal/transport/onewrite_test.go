package transport

import (
	"bytes"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"sync/atomic"
	"testing"
)

// counter is a listener that counts the calls on its sockets.
type counter struct {
	net.Listener
	reads, writes, fileBytes atomic.Int64
}

func (l *counter) Accept() (net.Conn, error) {
	c, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return countingConn{c.(*net.TCPConn), l}, nil
}

type countingConn struct {
	*net.TCPConn
	counter *counter
}

// Read counts only reads with bytes. net/http also waits for a hang-up with one.
func (c countingConn) Read(p []byte) (int, error) {
	n, err := c.TCPConn.Read(p)
	c.counter.reads.Add(int64(min(n, 1)))
	return n, err
}

func (c countingConn) Write(p []byte) (int, error) {
	c.counter.writes.Add(1)
	return c.TCPConn.Write(p)
}

// ReadFrom counts what comes in the one form for which package net calls sendfile.
func (c countingConn) ReadFrom(r io.Reader) (int64, error) {
	if part, ok := r.(*io.LimitedReader); ok {
		if _, ok := part.R.(*os.File); ok {
			c.counter.fileBytes.Add(part.N)
		}
	}
	return c.TCPConn.ReadFrom(r)
}

// serveCounted returns a function that GETs a query from handler.
func serveCounted(t *testing.T, handler http.HandlerFunc) (calls *counter, get func(query string) []byte) {
	t.Helper()
	calls = &counter{Listener: listen(t)}
	run(t, adapted(handler), calls)
	client := &http.Client{Transport: &http.Transport{}}
	t.Cleanup(client.CloseIdleConnections)
	return calls, func(query string) []byte {
		response, err := client.Get("http://" + calls.Addr().String() + "?" + query)
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		body, _ := io.ReadAll(response.Body)
		return body
	}
}

func TestASmallGetTakesOneReadAndOneWrite(t *testing.T) {
	t.Parallel()
	text := bytes.Repeat([]byte("0123456789"), largest)
	calls, get := serveCounted(t, func(w http.ResponseWriter, r *http.Request) {
		size, _ := strconv.Atoi(r.URL.RawQuery)
		w.Header().Set("Content-Length", r.URL.RawQuery)
		w.Header()["Odd Name"] = []string{"v"}
		if n, err := Write(r.Context(), w, text[:size]); n != size || err != nil {
			t.Errorf("wrote %d of %d bytes: %v", n, size, err)
		}
	})
	for size, want := range map[int]int64{1: 1, smallest: 1, 4096: 1, largest: 1, largest + 1: 2} {
		body := get(strconv.Itoa(size))
		if reads, writes := calls.reads.Swap(0), calls.writes.Swap(0); reads != 1 || writes != want || !bytes.Equal(body, text[:size]) {
			t.Errorf("%d bytes came as %d, after %d reads and %d writes; want %d writes", size, len(body), reads, writes, want)
		}
	}
}

func TestALargeGetKeepsSendfile(t *testing.T) {
	t.Parallel()
	text, path := bytes.Repeat([]byte("0123456789"), 100_000), filepath.Join(t.TempDir(), "data")
	if err := os.WriteFile(path, text, 0o600); err != nil {
		t.Fatal(err)
	}
	calls, get := serveCounted(t, sendFile(path, int64(len(text))))
	const sniffed = 512 // net/http copies these itself.
	if body := get(""); !bytes.Equal(body, text) || calls.fileBytes.Load() < int64(len(text)-sniffed) {
		t.Errorf("%d bytes came, and the socket was handed %d as a file; want %d", len(body), calls.fileBytes.Load(), len(text))
	}
}

func sendFile(path string, size int64) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		file, err := os.Open(path)
		if err != nil {
			panic(err)
		}
		defer file.Close()
		w.Header().Set("Content-Length", strconv.FormatInt(size, 10))
		_, _ = io.Copy(w, io.LimitReader(file, size))
	}
}
