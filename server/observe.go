package server

import (
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"runtime/debug"
	"strconv"
	"strings"
	"time"

	"github.com/objstore/objstore/internal/console"
	"github.com/objstore/objstore/internal/fixture/control"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/transport"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// reasonHeader tells a client why it was refused, if control is on.
const reasonHeader = "X-Objstore-Reason"

// observer gives each request an id, survives its panic, and logs and journals it.
type observer struct {
	routes             http.Handler
	logger             *slog.Logger
	now                func() time.Time
	healthPath, prefix string
	// faulty is routes behind the faults, if control is on. Only then are there eras.
	faulty  http.Handler
	eras    *store.Eras
	journal *control.Journal // nil if none is kept
}

// exchange is one request being observed, and the writer of its response.
type exchange struct {
	http.ResponseWriter
	observer *observer
	request  *http.Request
	start    time.Time
	notes    wire.Notes
	entry    control.Request
	era      *store.Era
	body     watchedBody
	sent     int64
	// underTest means that faults and the journal apply. They pass over control
	// and the console, and the requests that servertest itself makes in process.
	underTest bool
}

func (o *observer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	ctx := r.Context()
	if o.eras != nil {
		ctx = o.eras.Enter(ctx)
	}
	_, inProcess := w.(*wire.Recorder)
	e := &exchange{ResponseWriter: w, observer: o, request: r, start: time.Now(), era: store.EraOf(ctx)}
	e.underTest = !inProcess && !strings.HasPrefix(r.URL.Path, control.Prefix) && !console.IsRefresh(r)
	e.entry = control.Request{Time: o.now().UTC(), Method: redactText(r.Method)}
	e.entry.TransID = transactionID(e.entry.Time, r.Header.Get("X-Trans-Id-Extra"))
	ids := []string{e.entry.TransID}
	w.Header()["X-Trans-Id"], w.Header()["X-Openstack-Request-Id"] = ids, ids
	if r = r.WithContext(wire.WithNotes(ctx, &e.notes)); r.ContentLength != 0 {
		e.body = watchedBody{ReadCloser: r.Body, era: e.era}
		r.Body = &e.body
	}

	defer e.log()
	defer e.finish()
	defer e.recover()
	if e.underTest {
		o.faulty.ServeHTTP(e, r)
	} else {
		o.routes.ServeHTTP(e, r)
	}
	e.WriteHeader(http.StatusOK)
}

// watchedBody counts a request's bytes, and fails once a reset has overtaken the request.
type watchedBody struct {
	io.ReadCloser
	era  *store.Era
	size int64
}

func (b *watchedBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	b.size += int64(n)
	return n, cmp.Or(b.era.Err(), err)
}

// transactionID returns an id in Swift's form: "tx", 21 random digits, and the time.
func transactionID(now time.Time, extra string) string {
	var raw [24]byte
	binary.BigEndian.PutUint64(raw[0:], rand.Uint64())
	binary.BigEndian.PutUint64(raw[8:], rand.Uint64())
	binary.BigEndian.PutUint64(raw[16:], uint64(now.Unix()))
	id := hex.AppendEncode(append(make([]byte, 0, 64), "tx"...), raw[:11])
	id[len(id)-1] = '-'
	id = hex.AppendEncode(id, raw[19:])
	if extra != "" {
		id = append(append(id, '-'), pytext.Quote(extra[:min(len(extra), 32)])...)
	}
	return string(id)
}

// WriteHeader journals the request before the client can learn that it is done.
func (e *exchange) WriteHeader(status int) {
	if e.entry.Status != 0 {
		return
	}
	e.entry.Status = status
	if e.readNotes(); e.observer.eras != nil && e.entry.Explanation() != "" {
		e.Header().Set(reasonHeader, headerText(e.entry.Explanation()))
	}
	e.record(e.promisedSize())
	e.ResponseWriter.WriteHeader(status)
}

// headerText escapes all but printable ASCII, as Go does in a string.
func headerText(s string) string {
	var b []byte
	for _, r := range s {
		if ' ' <= r && r <= '~' {
			b = append(b, byte(r))
		} else {
			quoted := strconv.QuoteRuneToASCII(r)
			b = append(b, quoted[1:len(quoted)-1]...)
		}
	}
	return string(b)
}

func (e *exchange) Write(p []byte) (int, error) {
	e.WriteHeader(http.StatusOK)
	n, err := transport.Write(e.request.Context(), e.ResponseWriter, p)
	e.sent += int64(n)
	return n, err
}

// ReadFrom keeps sendfile.
func (e *exchange) ReadFrom(r io.Reader) (int64, error) {
	e.WriteHeader(http.StatusOK)
	n, err := io.Copy(e.ResponseWriter, r)
	e.sent += n
	return n, err
}

func (e *exchange) Unwrap() http.ResponseWriter { return e.ResponseWriter }

// recover turns a panic into a 500 or, if the answer has begun, a cut connection.
func (e *exchange) recover() {
	cause := recover()
	if cause == nil {
		return
	}
	if cause != http.ErrAbortHandler { //nolint:errorlint // net/http compares it in the same way.
		e.notes.Reason = fmt.Errorf("panic: %v", cause)
		e.observer.logger.Error(redactText(e.notes.Reason.Error()), "id", e.entry.TransID, "stack", string(debug.Stack()))
		if e.entry.Status == 0 {
			wire.Page(http.StatusInternalServerError).Send(e)
			return
		}
	}
	panic(http.ErrAbortHandler)
}
