package integration

import (
	"bytes"
	"crypto/md5"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"slices"
	"testing"
)

// The containers, one for each way of treating an object's past.
const (
	crashPlain     = "plain"
	crashVersioned = "versioned"
	crashStacked   = "stacked" // X-Versions-Location: a PUT pushes to crashArchive, and a DELETE pops.
	crashArchive   = "archive"
)

// crashMaxVersions bounds what has to be read back after each kill.
const crashMaxVersions = 4

type crashName struct{ container, object string }

func (n crashName) path() string { return "/" + n.container + "/" + n.object }

func crashNames(writer int) (names []crashName) {
	for i, container := range []string{crashPlain, crashPlain, crashPlain, crashVersioned, crashVersioned, crashStacked} {
		names = append(names, crashName{container, fmt.Sprintf("w%d-%d", writer, i)})
	}
	return names
}

// crashCutOff names the upload that is never finished.
func crashCutOff() crashName { return crashName{crashPlain, "cut-off"} }

// crashContent tells one write from every other. The zero value is a delete marker.
type crashContent struct {
	md5  string
	size int
	tag  string // the object's metadata
}

type crashVersion struct {
	crashContent
	id string // empty until the server has told it
}

// crashHistory is all that is kept under a name, newest first.
type crashHistory []crashVersion

func (h crashHistory) current() (crashContent, bool) {
	if len(h) == 0 {
		return crashContent{}, false
	}
	return h[0].crashContent, h[0].md5 != ""
}

func (h crashHistory) describes(stored crashHistory) bool {
	return slices.EqualFunc(h, stored, func(want, got crashVersion) bool {
		return want.crashContent == got.crashContent && (want.id == "" || want.id == got.id)
	})
}

// crashWrite is a request, and what its name holds once it has taken effect.
type crashWrite struct {
	name          crashName
	method, query string
	header        http.Header
	body          []byte
	status        int
	after         crashHistory
}

// crashWriter is a client that alone writes its names, so it knows what each must hold.
type crashWriter struct {
	bytes  *rand.ChaCha8
	random *rand.Rand
	names  []crashName
	known  map[crashName]crashHistory
	// unanswered is the write that the last kill cut off.
	unanswered   crashWrite
	acknowledged int
}

func newCrashWriter(number int, seed uint64) *crashWriter {
	var key [32]byte
	copy(key[:], fmt.Sprint(seed, number))
	w := &crashWriter{bytes: rand.NewChaCha8(key), names: crashNames(number), known: map[crashName]crashHistory{}}
	w.random = rand.New(w.bytes)
	return w
}

// writeUntilCutOff returns the error that cut it off, or fails the test at a wrong answer.
func (w *crashWriter) writeUntilCutOff(a crashAccount, answered func()) error {
	transport := &http.Transport{}
	defer transport.CloseIdleConnections()
	for {
		write := w.next()
		w.unanswered = write
		request, err := http.NewRequestWithContext(a.t.Context(), write.method, a.url+write.name.path()+write.query, bytes.NewReader(write.body))
		if err != nil {
			return err
		}
		request.Header = write.header
		request.Header.Set("X-Auth-Token", a.token)
		answer, err := transport.RoundTrip(request)
		if err != nil {
			return err
		}
		text, _ := io.ReadAll(answer.Body) // The status alone is the acknowledgement.
		answer.Body.Close()
		if answer.StatusCode != write.status {
			a.t.Errorf("%s %s%s got %d, want %d: %s", write.method, write.name.path(), write.query, answer.StatusCode, write.status, text)
			return nil
		}
		if write.name.container == crashVersioned && write.query == "" {
			write.after[0].id = answer.Header.Get("X-Object-Version-Id")
		}
		w.known[write.name] = write.after
		w.acknowledged++
		answered()
	}
}

func (w *crashWriter) next() crashWrite {
	name, source := w.names[w.random.IntN(len(w.names))], w.names[w.random.IntN(len(w.names))]
	history := w.known[name]
	_, exists := history.current()
	copied, copyable := w.known[source].current()
	full := len(history) >= crashMaxVersions
	switch draw := w.random.IntN(4); {
	case full && name.container == crashVersioned:
		return w.deleteOldest(name)
	case full, draw == 0 && exists:
		return w.delete(name)
	case draw == 1 && copyable:
		return w.store(name, copied, http.Header{"X-Copy-From": {source.path()}}, nil)
	}
	return w.put(name)
}

func (w *crashWriter) put(name crashName) crashWrite {
	limits := []int{0, 100, 4 << 10, 4 << 10, 64 << 10, *crashSize}
	body := make([]byte, w.random.IntN(min(limits[w.random.IntN(len(limits))], *crashSize)+1))
	_, _ = w.bytes.Read(body) // It never fails.
	content := crashContent{fmt.Sprintf("%x", md5.Sum(body)), len(body), fmt.Sprint(w.random.Uint64())}
	return w.store(name, content, http.Header{"X-Object-Meta-Tag": {content.tag}}, body)
}

func (w *crashWriter) store(name crashName, content crashContent, header http.Header, body []byte) crashWrite {
	after := crashHistory{{crashContent: content}}
	if name.container != crashPlain {
		after = append(after, w.known[name]...)
	}
	return crashWrite{name: name, method: http.MethodPut, header: header, body: body, status: http.StatusCreated, after: after}
}

func (w *crashWriter) delete(name crashName) crashWrite {
	after := w.known[name][1:]
	if name.container == crashVersioned {
		after = append(crashHistory{{}}, w.known[name]...)
	}
	return crashWrite{name: name, method: http.MethodDelete, header: http.Header{}, status: http.StatusNoContent, after: after}
}

func (w *crashWriter) deleteOldest(name crashName) crashWrite {
	write, history := w.delete(name), w.known[name]
	oldest := len(history) - 1
	write.query, write.after = "?version-id="+history[oldest].id, history[:oldest]
	return write
}

// reconcile takes the writer's names out of stored. Each must be as last
// acknowledged, or just as the unanswered write would leave it.
func (w *crashWriter) reconcile(t *testing.T, stored map[crashName]crashHistory) (landed bool) {
	t.Helper()
	for _, name := range w.names {
		switch got := stored[name]; {
		case w.known[name].describes(got):
		case name == w.unanswered.name && w.unanswered.after.describes(got):
			landed = true
		default:
			t.Fatalf("%s holds %+v\nacknowledged: %+v\nunanswered: %s %s, to leave %+v",
				name.path(), got, w.known[name], w.unanswered.method, w.unanswered.name.path(), w.unanswered.after)
		}
		w.known[name] = stored[name]
		delete(stored, name)
	}
	return landed
}
