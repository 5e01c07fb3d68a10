package transport

import (
	"bufio"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const usualHead = "GET /v1/AUTH_test/photos/2030/cat%20one.jpg HTTP/1.1\r\nHost: 127.0.0.1:8080\r\nUser-Agent: python-swiftclient-4.1.0\r\n" +
	"Accept-Encoding: identity\r\nX-Auth-Token: AUTH_tk0123456789abcdef0123456789abcdef\r\n\r\n"

// endless repeats its text, one copy a read.
type endless string

func (e endless) Read(p []byte) (int, error) { return copy(p, e), nil }

func TestAnOrdinaryHeadCostsNoAllocation(t *testing.T) {
	r, p := newRequests(endless(strings.Replace(usualHead, "\r\n", "\r\nContent-Length: 0\r\n", 1)), maxHead), make([]byte, 4096)
	if n := testing.AllocsPerRun(100, func() { _, _ = r.Read(p) }); n != 0 || len(r.aside) != 0 {
		t.Errorf("%v allocations, and %d heads set aside", n, len(r.aside))
	}
}

// BenchmarkHead measures all that the adapter does to read one request.
func BenchmarkHead(b *testing.B) {
	for name, text := range map[string]string{"ordinary": usualHead, "adapted": strings.Replace(usualHead, "%20", "%", 1)} {
		b.Run(name, func(b *testing.B) {
			r, p := newRequests(endless(text), maxHead), make([]byte, 4096)
			b.ReportAllocs()
			for b.Loop() {
				_, _ = r.Read(p)
				r.aside = r.aside[:0]
			}
		})
	}
}

// BenchmarkGet measures whole requests over loopback, with and without the adapter.
func BenchmarkGet(b *testing.B) {
	const large = 16 << 20
	path := filepath.Join(b.TempDir(), "data")
	if err := os.WriteFile(path, make([]byte, large), 0o600); err != nil {
		b.Fatal(err)
	}
	small := make([]byte, 1024)
	sendSmall := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(small) })
	for _, c := range []struct {
		name   string
		server server
	}{
		{"1KiB/bare", unadapted(sendSmall)}, {"1KiB/transport", adapted(sendSmall)},
		{"16MiB/bare", unadapted(sendFile(path, large))}, {"16MiB/transport", adapted(sendFile(path, large))},
	} {
		l := listen(b)
		run(b, c.server, l)
		b.Run(c.name, func(b *testing.B) { benchmarkGets(b, l.Addr()) })
	}
}

func benchmarkGets(b *testing.B, address net.Addr) {
	b.Helper()
	client, err := net.Dial("tcp", address.String())
	if err != nil {
		b.Fatal(err)
	}
	defer client.Close()
	answers, request := bufio.NewReaderSize(client, 256<<10), []byte(usualHead)
	b.ReportAllocs()
	for b.Loop() {
		if _, err := client.Write(request); err != nil {
			b.Fatal(err)
		}
		response, err := http.ReadResponse(answers, nil)
		if err != nil {
			b.Fatal(err)
		}
		n, _ := io.Copy(io.Discard, response.Body)
		response.Body.Close()
		b.SetBytes(n)
	}
}
