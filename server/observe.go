package server

import (
	"context"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"runtime/debug"
	"strconv"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/control"
	"github.com/objstore/objstore/internal/cork"
	"github.com/objstore/objstore/internal/pytext"
	"github.com/objstore/objstore/internal/redact"
	"github.com/objstore/objstore/internal/wire"
)

// reasonHeader tells a client why it was refused, if control is on.
const reasonHeader = "X-Objstore-Reason"

// observer gives each request an id, survives its panic, and logs and journals it.
type observer struct {
	next    http.Handler
	logger  *slog.Logger
	now     func() time.Time
	journal *control.Journal // nil unless control is on
}

// exchange is one request being observed, and the writer of its response.
type exchange struct {
	http.ResponseWriter
	observer *observer
	request  *http.Request
	start    time.Time
	entry    control.Request
	sent     int64
	// unjournaled means that entry has changed since the journal last had it.
	unjournaled bool
}

type exchangeKey struct{}

func (o *observer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	e := &exchange{ResponseWriter: w, observer: o, request: r, start: time.Now(), unjournaled: true}
	e.entry = control.Request{Time: o.now().UTC(), Method: redact.Text(r.Method)}
	e.entry.TransID = transactionID(e.entry.Time, r.Header.Get("X-Trans-Id-Extra"))
	ids := []string{e.entry.TransID}
	w.Header()["X-Trans-Id"], w.Header()["X-Openstack-Request-Id"] = ids, ids

	defer e.log()
	defer e.record()
	defer e.recover()
	o.next.ServeHTTP(e, r.WithContext(context.WithValue(r.Context(), exchangeKey{}, e)))
	e.WriteHeader(http.StatusOK)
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

// explain records why r failed. Every filter and handler reports to it.
func explain(r *http.Request, reason error) {
	e, ok := r.Context().Value(exchangeKey{}).(*exchange)
	if !ok {
		return
	}
	e.entry.Reason, e.entry.Cause, e.unjournaled = redact.Text(reason.Error()), "", true
	if refusal := new(auth.Refusal); errors.As(reason, &refusal) {
		e.entry.Cause = refusal.Cause
	}
}

// noteUser records who a request's grant belongs to.
func noteUser(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		grant, _ := auth.FromContext(r.Context())
		if user, ok := grant.User(); ok {
			r.Context().Value(exchangeKey{}).(*exchange).entry.User = user.ID()
		}
		next.ServeHTTP(w, r)
	})
}

// WriteHeader journals the request before the client can learn that it is done.
func (e *exchange) WriteHeader(status int) {
	if e.entry.Status != 0 {
		return
	}
	e.entry.Status = status
	if e.observer.journal != nil && e.entry.Reason != "" {
		e.Header().Set(reasonHeader, headerText(e.entry.Reason))
	}
	e.record()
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
	n, err := cork.Write(e.request.Context(), e.ResponseWriter, p)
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
		e.entry.Reason, e.unjournaled = redact.Text(fmt.Sprint("panic: ", cause)), true
		e.observer.logger.Error(e.entry.Reason, "id", e.entry.TransID, "stack", string(debug.Stack()))
		if e.entry.Status == 0 {
			wire.Page(http.StatusInternalServerError).Send(e)
			return
		}
	}
	panic(http.ErrAbortHandler)
}
