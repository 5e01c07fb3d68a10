package main

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
)

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}

// terminalHandler writes a log for people: one short line a request, with its reason below it.
type terminalHandler struct {
	out    io.Writer
	level  slog.Level
	colour bool
	attrs  []slog.Attr
}

func (h *terminalHandler) Enabled(_ context.Context, level slog.Level) bool { return level >= h.level }

func (h *terminalHandler) WithGroup(string) slog.Handler { return h }

func (h *terminalHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	with := *h
	with.attrs = slices.Concat(h.attrs, attrs)
	return &with
}

func (h *terminalHandler) Handle(_ context.Context, record slog.Record) error {
	attrs := slices.Clone(h.attrs)
	record.Attrs(func(a slog.Attr) bool {
		attrs = append(attrs, a)
		return true
	})
	get := func(key string) slog.Value {
		if i := slices.IndexFunc(attrs, func(a slog.Attr) bool { return a.Key == key }); i >= 0 {
			return attrs[i].Value
		}
		return slog.StringValue("")
	}
	line := record.Time.Format(time.TimeOnly) + " "
	if took := get("took"); took.Kind() != slog.KindDuration {
		line += h.paint(record.Level, printable(record.Message))
		for _, a := range attrs {
			line += "  " + a.Key + "=" + printable(a.Value.String())
		}
	} else {
		line += fmt.Sprintf("%s %s %s  %s", h.paint(record.Level, get("status").String()), printable(get("method").String()),
			printable(get("path").String()), took.Duration().Round(100*time.Microsecond))
		for _, label := range []string{"reason", "warning"} {
			if text := get(label).String(); text != "" {
				line += "\n         " + label + ": " + printable(text)
			}
		}
	}
	_, err := io.WriteString(h.out, line+"\n")
	return err
}

func (h *terminalHandler) paint(level slog.Level, text string) string {
	switch {
	case !h.colour || level < slog.LevelWarn || runtime.GOOS == "windows":
		return text
	case level < slog.LevelError:
		return "\x1b[33m" + text + "\x1b[0m"
	}
	return "\x1b[31m" + text + "\x1b[0m"
}

// printable escapes whatever could move the cursor or fake a line.
func printable(text string) string {
	var b strings.Builder
	for _, r := range text {
		if unicode.IsPrint(r) {
			b.WriteRune(r)
		} else {
			quoted := strconv.QuoteRune(r)
			b.WriteString(quoted[1 : len(quoted)-1])
		}
	}
	return b.String()
}
