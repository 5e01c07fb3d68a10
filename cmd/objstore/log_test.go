package main

import (
	"io"
	"log/slog"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"
)

func TestALogThatNobodyReadsDropsLinesAndSaysSo(t *testing.T) {
	t.Parallel()
	reader, writer := io.Pipe()
	log, flush := new(serverFlags).logger(&environment{stderr: writer})
	const lines = 30_000
	for range lines { // This would hang if the log waited for its reader.
		log.Info(strings.Repeat("x", 100))
	}
	read := make(chan []byte)
	go func() {
		text, _ := io.ReadAll(reader)
		read <- text
	}()
	flush()
	writer.Close()
	text := string(<-read)
	accounted := strings.Count(text, "xxx\n")
	for _, match := range regexp.MustCompile(`dropped=(\d+)`).FindAllStringSubmatch(text, -1) {
		n, _ := strconv.Atoi(match[1])
		accounted += n
	}
	if accounted != lines || len(text) > 3*logBacklog {
		t.Errorf("%d of %d lines were written or counted, in %d bytes", accounted, lines, len(text))
	}
}

func TestATerminalGetsShortLines(t *testing.T) {
	t.Parallel()
	var out strings.Builder
	log := slog.New(&terminalHandler{out: &out})
	log.Debug("hidden")
	log.Info("listening", "address", "127.0.0.1:8080")
	log.Warn("refused", "method", "GET", "path", "/v1/a/c/é\n\x1b[2J", "status", 401, "reason", "the link expired", "took", 1234*time.Microsecond, "id", "tx1")
	want := "listening  address=127.0.0.1:8080\n401 GET /v1/a/c/é\\n\\x1b[2J  1.2ms\n         reason: the link expired\n"
	if got := regexp.MustCompile(`\d\d:\d\d:\d\d `).ReplaceAllString(out.String(), ""); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
