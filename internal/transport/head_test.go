package transport

import (
	"net/http"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

const (
	put    = "PUT /o HTTP/1.1\r\nHost: h\r\n"
	chunks = "Transfer-Encoding: chunked\r\n\r\n"
	oneX   = "1\r\nx\r\n0\r\n\r\n"
)

type takenHead struct {
	name, input string
	// edit turns a PUT of /o with no headers into what the handler must see.
	edit func(*seen)
}

func takenHeads() []takenHead {
	target := func(target, path, query string) takenHead {
		return takenHead{"target " + target, "PUT " + target + " HTTP/1.1\r\nHost: h\r\n\r\n", func(s *seen) { s.Target, s.Path, s.Query = target, path, query }}
	}
	field := func(lines, name string, values ...string) takenHead {
		return takenHead{"header " + lines, put + lines + "\r\n\r\n", func(s *seen) { s.Header = http.Header{name: values} }}
	}
	inChunks := func(s *seen) { s.Length, s.Codings, s.Body = chunked, []string{"chunked"}, "x" }
	return []takenHead{
		target("/100%", "/100%", ""), target("/50%off%41?a=%", "/50%offA", "a=%"), target("/a\x01\t\r\x7f?\x00", "/a\x01\t\r\x7f", "\x00"),
		target("*", "*", ""), target("a:b", "a:b", ""), target("", "", ""),
		field("café: 1", "Café", "1"), field("a b: 1\r\nA B: 2", "A B", "1", "2"), field("a/b[0]@c : 1", "A/B[0]@C ", "1"), field("a\x00b: 1", "A\x00B", "1"),
		field("A: \x1b\x00\x7f\v", "A", "\x1b\x00\x7f\v"), field("A: b\r", "A", "b"), field("A:\r\n b \r\n\tc", "A", "b c"), field(": x\r\nA: b", "A", "b"),
		field("Pragma: no-cache", "Pragma", "no-cache"), field("Transfer-Encoding: identity", "Transfer-Encoding", "identity"),
		field("Expect: 100-Continue", "Expect", "100-Continue"), field("Content-Length: 0\r\nContent-Length: 0", "Content-Length", "0"),
		{"another expectation", put + "Expect: more\r\n\r\n", func(*seen) {}},
		{"a leading fold", "PUT /o HTTP/1.1\r\n a: b\r\nHost: h\r\n\r\n", func(*seen) {}},
		{"an absolute target", "PUT http://x:y%/o HTTP/1.1\r\nHost: h\r\n\r\n", func(*seen) {}},
		{"the stand-in's own text", "GET * HTTP/1.1\r\nHost: objstore\r\nContent-Length: 0\r\n\r\n", func(s *seen) {
			s.Method, s.Target, s.Path, s.Host, s.Header = "GET", "*", "*", "objstore", http.Header{"Content-Length": {"0"}}
		}},
		{"no host", "PUT /o HTTP/1.1\r\n\r\n", func(s *seen) { s.Host = "" }},
		{"two hosts", put + "Host: é b\r\n\r\n", func(s *seen) { s.Host = "h,é b" }},
		{"an odd method", "P(T /o HTTP/1.1\r\nHost: h\r\n\r\n", func(s *seen) { s.Method = "P(T" }},
		{"no version", "GET /o\r\nHost: h\r\n\r\n", func(s *seen) { s.Method, s.Proto, s.Close = "GET", "HTTP/1.0", true }},
		{"an odd version", "PUT /o HTTP/01.10\r\nHost: h\r\n\r\n", func(s *seen) { s.Proto, s.Close = "HTTP/1.0", true }},
		{"a line with no colon", put + "a\r\nB: c\r\n\r\n", func(s *seen) { s.Close = true }},
		{"an unknown coding", put + "Transfer-Encoding: xchunked\r\n\r\n", func(s *seen) {
			s.Header, s.Close = http.Header{"Transfer-Encoding": {"xchunked"}}, true
		}},
		{"chunks and a length", put + "Content-Length: 3\r\n" + chunks + oneX, func(s *seen) { inChunks(s); s.Close = true }},
		{"chunks in HTTP/1.0", "PUT /o HTTP/1.0\r\nHost: h\r\n" + chunks + oneX, func(s *seen) { inChunks(s); s.Proto, s.Close = "HTTP/1.0", true }},
	}
}

func TestHeadsThatSwiftTakes(t *testing.T) {
	t.Parallel()
	for _, c := range takenHeads() {
		first := seen{Method: "PUT", Target: "/o", Path: "/o", Proto: "HTTP/1.1", Host: "h"}
		c.edit(&first)
		want := []seen{first}
		if !first.Close { // The connection goes on, and each request gets its own head.
			want = append(want, first, seen{Method: "PUT", Target: "/o", Path: "/o", Proto: "HTTP/1.1", Host: "h"}, first)
		}
		for _, size := range []int{1, 4096} {
			got, _ := observe(adapted, c.input+c.input+put+"\r\n"+c.input, size)
			if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
				t.Errorf("%q, in pieces of %d (-want +got):\n%s", c.name, size, diff)
			}
		}
	}
}

type doubtful struct {
	input string
	// status starts the only answer. It is 200 if the fault is in the body, which then fails to read.
	status string
}

func doubtfulFraming() (cases []doubtful) {
	for _, lines := range []string{
		"Content-Length: 1\r\nContent-Length: 2", "Content-Length: 1, 1", "Content-Length: +1", "Content-Length: -1", "Content-Length: 0x1", "Content-Length:",
		"Content-Length : 1", "Content_Length: 1", "Content-Length\x00: 1", "Content-Length:\r\n 1", "Content-\r\n Length: 1", "a\r\nContent-Length: 1",
		"Transfer-Encoding : chunked", "Transfer_Encoding: chunked", "\vTransfer-Encoding: chunked", "Transfer-Encoding:\r\n chunked",
		"A: b\rContent-Length: 1", "Content-Length: x\r\nTransfer-Encoding: chunked",
	} {
		cases = append(cases, doubtful{put + lines + "\r\n\r\n", "400"})
	}
	for _, body := range []string{
		"z\r\n", "\r\n", "+1\r\nx\r\n", " 1\r\nx\r\n", "0x1\r\nx\r\n", "1\nx\r\n", "1;a\nb\r\nx\r\n", "1\rx\r\n", "1\r\nxy\r\n", "1\r\nx\n", "8000000000000000\r\n",
		"00000000000000001\r\nx\r\n", "0\r\nA: b\n\n", "0\r\nno colon\r\n\r\n", "1;" + strings.Repeat("a", 5000) + "\r\nx\r\n",
	} {
		cases = append(cases, doubtful{put + chunks + body + "0\r\n\r\n", "200"})
	}
	return append(cases,
		doubtful{"PUT /o HTTP/1.1\r\n Content-Length: 1\r\n\r\n", "400"},
		doubtful{put + "Transfer-Encoding: gzip, chunked\r\n\r\n", "501"},
		doubtful{put + "Transfer-Encoding: identity\r\n" + chunks, "501"},
		doubtful{"\r\n", "400 Bad request syntax"},
		doubtful{"PUT /a b HTTP/1.1\r\n", "400 Bad request syntax"},
		doubtful{"PUT /o\r\n", "400 Bad HTTP/0.9 request type"},
		doubtful{"PUT /o http/1.1\r\n", "400 Bad request version"},
		doubtful{"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n", "505"},
		doubtful{"\x16\x03\x01", "400"},
	)
}

func TestWhereFramingIsInDoubtNothingMoreIsRead(t *testing.T) {
	t.Parallel()
	cases := append(doubtfulFraming(),
		doubtful{"PUT /" + strings.Repeat("x", maxHead), "414 Request URI Too Long"},
		doubtful{put + "A: " + strings.Repeat("x", maxHead), "400 Header Line Too Long"},
		doubtful{put + strings.Repeat("A: b\r\n", maxHead), "400 Headers Too Large"},
	)
	for _, c := range cases {
		for _, size := range []int{1, 4096} {
			got, output := observe(adapted, c.input+smuggled+smuggled, size)
			served := len(got) > 1 || len(got) == 1 && !got[0].Broken
			if served || !strings.HasPrefix(output, "HTTP/1.1 "+c.status) || strings.Count(output, "\r\nDate: ") != 1 {
				t.Errorf("%.100q: the handler saw %+v, and the answer is %.200q; want only a %s", c.input, got, output, c.status)
			}
		}
	}
}

func TestAnOldClientIsSentNoChunks(t *testing.T) {
	t.Parallel()
	output := play(adapted(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_ = http.NewResponseController(w).Flush()
		_, _ = w.Write([]byte("text"))
	})), "PUT /o HTTP/1.0\r\n"+chunks+oneX)
	if !strings.HasSuffix(output, "\r\n\r\ntext") || strings.Contains(output, "Transfer-Encoding") {
		t.Errorf("got %q", output)
	}
}

func TestNoHeaderCanSplitAnAnswer(t *testing.T) {
	t.Parallel()
	const body = "HTTP/1.1 200 OK\r\n\r\n"
	output := play(adapted(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		for name, value := range map[string]string{
			"Café": "\x1b", "A b\r\nEvil": "1", "Evil: a b": "1", " Evil": "1", "A b": "1\nEvil: 1", "A c": "1\rEvil: 1", "": "Evil", "Content-Length ": "1",
		} {
			w.Header()[name] = []string{value}
		}
		w.Header()["Date"], w.Header()["Content-Type"] = nil, nil
		_, _ = r.Body.Read(make([]byte, 1))
		_, _ = w.Write([]byte(body))
	})), strings.Repeat(put+"Expect: 100-continue\r\n\r\n", 2))
	if want := strings.Repeat("HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\nContent-Length: 19\r\nCafé: \x1b\r\n\r\n"+body, 2); output != want {
		t.Errorf("got %q, want %q", output, want)
	}
}

func TestOddNamesEndAHeadOfAnySize(t *testing.T) {
	t.Parallel()
	for size := 4040; size < 4100; size++ { // The head's end falls on each side of the end of net/http's buffer.
		long := strings.Repeat("x", size)
		output := play(adapted(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header()["A b"], w.Header()["Long"], w.Header()["Date"] = []string{"1"}, []string{long}, nil
		})), put+"\r\n")
		if want := "HTTP/1.1 200 OK\r\nLong: " + long + "\r\nContent-Length: 0\r\nA b: 1\r\n\r\n"; output != want {
			t.Fatalf("with %d bytes: %s", size, cmp.Diff(want, output))
		}
	}
}
