package transport

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// oneConn is a listener with one connection.
type oneConn struct {
	net.Listener
	conns chan net.Conn
	once  sync.Once
}

func (l *oneConn) Accept() (net.Conn, error) {
	if c, ok := <-l.conns; ok {
		return c, nil
	}
	return nil, net.ErrClosed
}

func (l *oneConn) Close() error {
	l.once.Do(func() { close(l.conns) })
	return nil
}

func TestBodies(t *testing.T) {
	t.Parallel()
	for pause, want := range map[time.Duration]string{59 * time.Second: "100 <nil>", 61 * time.Second: "1 timeout"} {
		synctest.Test(t, func(t *testing.T) {
			client, accepted := net.Pipe()
			listener := &oneConn{conns: make(chan net.Conn, 1)}
			listener.conns <- accepted
			server := &http.Server{Handler: LimitBodies(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				n, err := io.Copy(io.Discard, r.Body)
				if errors.Is(err, os.ErrDeadlineExceeded) {
					err = errors.New("timeout")
				}
				fmt.Fprint(w, n, " ", err)
			}), time.Minute)}
			var wg sync.WaitGroup
			defer wg.Wait()
			defer server.Close()
			wg.Go(func() { _ = server.Serve(listener) })
			wg.Go(func() {
				_, err := fmt.Fprint(client, "PUT / HTTP/1.1\r\nHost: h\r\nContent-Length: 100\r\n\r\n")
				for i := 0; i < 100 && err == nil; i++ {
					_, err = fmt.Fprint(client, "x")
					time.Sleep(pause) // on the bubble's clock
				}
			})
			response, err := http.ReadResponse(bufio.NewReader(client), nil)
			if err != nil {
				t.Fatal(err)
			}
			defer response.Body.Close()
			if got, _ := io.ReadAll(response.Body); string(got) != want {
				t.Errorf("with pauses of %s the handler read %q, want %q", pause, got, want)
			}
		})
	}
}

// connect returns both ends of a connection.
func connect(t *testing.T, limit time.Duration) (server *idleConn, client net.Conn) {
	t.Helper()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer l.Close()
	if client, err = net.Dial("tcp", l.Addr().String()); err != nil {
		t.Fatal(err)
	}
	accepted, err := l.Accept()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		client.Close()
		accepted.Close()
	})
	return &idleConn{accepted.(*net.TCPConn), limit}, client
}

func TestAWriteEndsSoonAfterItsBytesStop(t *testing.T) {
	t.Parallel()
	const second = time.Second
	// These are the times at which the kernel finds room for one more byte.
	for name, room := range map[string][]time.Duration{
		"a client that never reads": {0, second / 2},
		"a slow client":             {0, 59 * second, 119 * second, 179 * second, 180 * second},
		"a client that was full":    {60 * second},
	} {
		c, _ := connect(t, time.Minute)
		synctest.Test(t, func(t *testing.T) {
			start := time.Now()
			done, err := c.persist(func(done int64) (n int64, _ error) {
				if int(done) < len(room) && time.Since(start) >= room[done] {
					n = 1
				}
				time.Sleep(c.try()) // on the bubble's clock
				return n, os.ErrDeadlineExceeded
			})
			stalled := time.Since(start) - room[len(room)-1]
			if int(done) != len(room) || !errors.Is(err, os.ErrDeadlineExceeded) || stalled < time.Minute || stalled > 63*second {
				t.Errorf("%s: stopped with %v after %d of %d bytes, and a stall of %s", name, err, done, len(room), stalled)
			}
		})
		if _, err := c.Write([]byte("x")); !errors.Is(err, net.ErrClosed) {
			t.Errorf("%s: a later write gave %v", name, err)
		}
	}
}

func TestAStalledPeerTimesOutAndLosesNoBytes(t *testing.T) {
	t.Parallel()
	data := make([]byte, 48<<20) // more than the kernel buffers
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	path := filepath.Join(t.TempDir(), "data")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	for name, source := range map[string]io.Reader{"memory": io.LimitReader(bytes.NewReader(data), 1<<30), "file": io.LimitReader(file, 1<<30)} {
		server, client := connect(t, 20*time.Millisecond)
		n, err := server.ReadFrom(source)
		server.Close()
		if got, _ := io.ReadAll(client); !errors.Is(err, os.ErrDeadlineExceeded) || !bytes.Equal(got, data[:n]) {
			t.Errorf("%s: sent %d bytes with %v, and %d arrived", name, n, err, len(got))
		}
	}
}
