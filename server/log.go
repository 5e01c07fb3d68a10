package server

import (
	"errors"
	"log/slog"
	"net/http"
	"strings"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/console"
	"github.com/objstore/objstore/internal/fixture/control"
	"github.com/objstore/objstore/internal/wire"
)

// describe fills in what the client asked for. It is put off until someone wants it.
func (e *exchange) describe() {
	if e.entry.Path == "" {
		e.entry.Path, e.entry.Query = redactText(e.request.URL.Path), redactQuery(e.request.URL.RawQuery)
	}
}

// readNotes brings the entry up to date with the handlers' notes.
func (e *exchange) readNotes() {
	e.entry.User, e.entry.Warning = e.notes.User, redactText(strings.Join(e.notes.Warnings, "; "))
	if reason := e.notes.Reason; reason != nil {
		e.entry.Reason, e.entry.Cause = redactText(reason.Error()), ""
		if refusal := new(auth.Refusal); errors.As(reason, &refusal) {
			e.entry.Cause, e.entry.SignedText = refusal.Cause, redactText(refusal.SignedText)
		}
	}
}

// log writes the request's one line.
func (e *exchange) log() {
	entry, level, message := &e.entry, slog.LevelInfo, "request"
	switch {
	case entry.Cause != "":
		level, message = slog.LevelWarn, "refused"
	case entry.Status >= http.StatusInternalServerError:
		level, message = slog.LevelError, "failed"
	case entry.Warning != "":
		level = slog.LevelWarn
	case entry.Reason == "" && e.isRoutine():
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
		slog.Int("status", entry.Status), optional("cause", string(entry.Cause)), optional("reason", entry.Reason), optional("warning", entry.Warning),
		optional("user", entry.User), slog.Int64("bytes", e.sent), slog.Duration("took", now.Sub(e.start)), slog.String("id", entry.TransID),
	)
	_ = log.Handle(ctx, line) // There is nowhere to report a log that fails.
}

// isRoutine reports whether the request is of a kind that health checks, the console and servertest send all the time.
func (e *exchange) isRoutine() bool {
	r := e.request
	_, inProcess := e.ResponseWriter.(*wire.Recorder)
	return e.isHealthCheck() || console.IsRefresh(r) || r.Method == http.MethodGet && (inProcess || strings.HasPrefix(r.URL.Path, control.Prefix))
}

func (e *exchange) isHealthCheck() bool {
	prefix, ok := strings.CutSuffix(e.request.URL.Path, e.observer.healthPath)
	return ok && (prefix == "" || prefix == e.observer.prefix) && e.notes.Account == ""
}

// optional returns an attribute that handlers leave out if the value is empty.
func optional(key, value string) slog.Attr {
	if value == "" {
		return slog.Attr{}
	}
	return slog.String(key, value)
}
