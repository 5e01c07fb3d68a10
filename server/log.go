package server

import (
	"log/slog"
	"net/http"
	"strings"
	"time"

	"github.com/objstore/objstore/internal/control"
	"github.com/objstore/objstore/internal/radosgw"
	"github.com/objstore/objstore/internal/redact"
)

// describe fills in what the client asked for. It is put off until someone wants it.
func (e *exchange) describe() {
	if e.entry.Path == "" {
		e.entry.Path, e.entry.Query = redact.Text(e.request.URL.Path), redact.Query(e.request.URL.RawQuery)
	}
}

// record brings the journal up to date.
func (e *exchange) record() {
	if journal := e.observer.journal; journal != nil && e.unjournaled && !control.IsExempt(e.request) {
		e.describe()
		journal.Record(&e.entry)
	}
	e.unjournaled = false
}

// log writes the request's one line.
func (e *exchange) log() {
	entry, level, message := &e.entry, slog.LevelInfo, "request"
	switch {
	case entry.Cause != "":
		level, message = slog.LevelWarn, "refused"
	case entry.Status >= http.StatusInternalServerError:
		level, message = slog.LevelError, "failed"
	case entry.Reason == "" && isRoutine(e.request):
		level = slog.LevelDebug
	}
	ctx, log := e.request.Context(), e.observer.logger.Handler()
	if !log.Enabled(ctx, level) {
		return
	}
	e.describe()
	now := time.Now()
	line := slog.NewRecord(now, level, message, 0)
	line.AddAttrs(
		slog.String("method", entry.Method), slog.String("path", entry.Path), optional("query", entry.Query),
		slog.Int("status", entry.Status), optional("cause", string(entry.Cause)), optional("reason", entry.Reason),
		optional("user", entry.User), slog.Int64("bytes", e.sent), slog.Duration("took", now.Sub(e.start)), slog.String("id", entry.TransID),
	)
	_ = log.Handle(ctx, line) // There is nowhere to report a log that fails.
}

// isRoutine reports whether r is of a kind that health checks and the console send all the time.
func isRoutine(r *http.Request) bool {
	return strings.TrimPrefix(r.URL.Path, radosgw.Prefix) == "/healthcheck" || r.Method == http.MethodGet && control.IsExempt(r)
}

// optional returns an attribute that handlers leave out if the value is empty.
func optional(key, value string) slog.Attr {
	if value == "" {
		return slog.Attr{}
	}
	return slog.String(key, value)
}
