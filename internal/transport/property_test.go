package transport

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// smuggled is a request that must stay part of a body.
const smuggled = "DELETE /smuggled% HTTP/1.1\r\nHost: h\r\nCafé: 1\r\n\r\n"

// dice makes requests that net/http takes by itself.
type dice struct{ *rand.Rand }

func (d dice) pick(choices ...string) string { return choices[d.IntN(len(choices))] }

func (d dice) body() string {
	var b strings.Builder
	for range d.IntN(6) {
		b.WriteString(d.pick(smuggled, "\r\n", "\n", "0\r\n\r\n", "\x00\x16\xff", "GET * HTTP/1.1\r\n\r\n", strings.Repeat("x", d.IntN(6000))))
	}
	return b.String()
}

func (d dice) request() string {
	fields := []string{d.pick("Host: h", "host:[::1]:80", "HOST:  store.example ")}
	for range d.IntN(5) {
		fields = append(fields, d.pick("X-A: 1", "x-a:2", "X_B: é\xff", "Empty:", "Tab: a\tb ", "Connection: keep-alive", "Long: "+strings.Repeat("y", d.IntN(3000))))
	}
	body := d.body()
	switch d.IntN(3) {
	case 0:
		body = ""
	case 1:
		fields = append(fields, fmt.Sprintf(d.pick("Content-Length: %d", "content-length:%04d"), len(body)))
	default:
		fields, body = append(fields, "Transfer-Encoding: chunked"), d.chunks(body)
	}
	if body != "" && d.IntN(5) == 0 {
		fields = append(fields, "Expect: 100-continue")
	}
	if d.IntN(20) == 0 {
		fields = append(fields, "Connection: close")
	}
	d.Shuffle(len(fields), func(i, j int) { fields[i], fields[j] = fields[j], fields[i] })
	line := d.pick("GET", "HEAD", "PUT", "POST", "COPY") + " " + d.pick("/", "/a/../b//c", "/caf%C3%a9%2F", "/é#x") + d.pick("", "?", "?a=%&b=+", "?skip") + " HTTP/1.1"
	end := d.pick("\r\n", "\r\n", "\r\n", "\n")
	return line + end + strings.Join(fields, end) + end + end + body
}

func (d dice) chunks(body string) string {
	var b strings.Builder
	for body != "" {
		n := 1 + d.IntN(len(body))
		fmt.Fprintf(&b, d.pick("%x", "%X", "%04x", "%x;a=b", "%x ")+"\r\n%s\r\n", n, body[:n])
		body = body[n:]
	}
	return b.String() + "0\r\n" + d.pick("", "", "A: b\r\nC: d\r\n") + "\r\n"
}

func (d dice) pipeline() string {
	var b strings.Builder
	for range 1 + d.IntN(6) {
		b.WriteString(d.request())
	}
	return b.String()
}

func (d dice) sizes() (sizes []int) {
	for range d.IntN(8) {
		sizes = append(sizes, 1+d.IntN(1<<d.IntN(14)))
	}
	return sizes
}

func TestOrdinaryRequestsArriveAsWithoutTheAdapter(t *testing.T) {
	t.Parallel()
	for seed := range uint64(500) {
		d := dice{rand.New(rand.NewPCG(seed, 0))}
		input, sizes := d.pipeline(), d.sizes()
		want, wantOutput := observe(unadapted, input)
		got, output := observe(adapted, input, sizes...)
		if diff := cmp.Diff(want, got) + cmp.Diff(wantOutput, output); diff != "" || len(got) == 0 {
			t.Fatalf("seed %d, in pieces of %v (-net/http +adapter):\n%s", seed, sizes, diff)
		}
	}
}

// hesitant times out before each piece that it reads.
type hesitant struct {
	io.Reader
	ready bool
}

func (h *hesitant) Read(p []byte) (int, error) {
	if h.ready = !h.ready; h.ready {
		return 0, os.ErrDeadlineExceeded
	}
	return h.Reader.Read(p)
}

func TestAReadThatTimesOutLosesNothing(t *testing.T) {
	t.Parallel()
	for seed := range uint64(200) {
		d := dice{rand.New(rand.NewPCG(seed, 1))}
		input := d.pipeline()
		want, _ := io.ReadAll(newRequests(strings.NewReader(input), maxHead))
		r := newRequests(&hesitant{Reader: &script{input: []byte(input), sizes: d.sizes()}}, maxHead)
		var got []byte
		for err := os.ErrDeadlineExceeded; os.IsTimeout(err); {
			var part []byte
			part, err = io.ReadAll(r)
			got = append(got, part...)
		}
		if string(got) != string(want) {
			t.Fatalf("seed %d:\n%s", seed, cmp.Diff(string(want), string(got)))
		}
	}
}

// answers matches the witness's answers, and then perhaps a refusal, which has an exact Content-Length where net/http's own have none.
var answers = regexp.MustCompile(`^((HTTP/1\.1 100 Continue\r\n\r\n)?HTTP/1\.[01] 200 OK\r\n((Echo-[^:\r\n]+|Date|Content-Length|Content-Type|Connection): [^\r\n]*\r\n)+\r\n(ok)?)*` +
	`(HTTP/1\.1 [45]\d\d [ -~]+\r\nConnection: close\r\nContent-Length: \d+\r\n(?s:.*))?$`)

// FuzzConnection sends any bytes, split anywhere.
func FuzzConnection(f *testing.F) {
	for _, c := range takenHeads() {
		f.Add(c.input+smuggled, uint8(3))
	}
	for _, c := range doubtfulFraming() {
		f.Add(c.input+smuggled, uint8(0))
	}
	f.Add("POST /a HTTP/1.0\r\nHost: h\r\nConnection: keep-alive\r\nContent-Length: 1\r\n\r\nx"+put+chunks+"1;a\r\nx\r\n0\r\nA: b\r\n\r\n"+smuggled, uint8(7))
	f.Fuzz(func(t *testing.T, input string, size uint8) {
		if len(input) > maxHead {
			t.Skip("where a long head is cut off depends on its pieces")
		}
		got, output := observe(adapted, input)
		if !answers.MatchString(output) || strings.Count(output, "\r\nDate: today\r\n") != len(got) {
			t.Fatalf("net/http refused a head, or an answer was split or lost: %q", output)
		}
		if split, _ := observe(adapted, input, int(size)+1); !cmp.Equal(got, split) {
			t.Fatalf("the pieces matter (-whole +split):\n%s", cmp.Diff(got, split))
		}
		for _, r := range got {
			for name, values := range r.Header {
				if !IsField("Echo-"+name, strings.Join(values, "")) {
					t.Fatalf("the handler got the header %q: %q", name, values)
				}
			}
		}
		// As far as both serve, they must find the same requests with the same bodies.
		want, _ := observe(unadapted, input)
		for i := range min(len(got), len(want)) {
			g, w := got[i], want[i]
			if g.Proto == "HTTP/1.0" && g.Length == chunked || strings.Contains(input, "OPTIONS *") {
				break // net/http ignores those chunks, and answers that request itself.
			}
			if g.Method != w.Method || g.Length != w.Length || !g.Broken && !w.Broken && g.Body != w.Body {
				t.Fatalf("request %d (-net/http +adapter):\n%s", i, cmp.Diff(w, g))
			}
		}
	})
}
