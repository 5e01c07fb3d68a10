package main

import (
	"context"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"
)

const (
	// logBacklog is how many bytes of log may wait for a slow reader.
	logBacklog = 1 << 20
	// logPause lets the lines of a busy server share one write.
	logPause = 10 * time.Millisecond
	// flushTime is how long a reader gets to take the last lines.
	flushTime = time.Second
)

// logPipe stands between the log and stderr, whose reader may stall or go away.
// A write never waits for it: a line that does not fit is dropped, and counted.
type logPipe struct {
	out io.Writer
	// tell is called with the number of lines that were dropped, once there is room again.
	tell func(dropped int)
	// hurry ends a pause.
	hurry chan struct{}

	mu      sync.Mutex
	waiting []byte
	dropped int
	// drained is closed when all has been written. It is nil while nothing waits.
	drained chan struct{}
}

// Write takes one whole line.
func (p *logPipe) Write(line []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.waiting)+len(line) > logBacklog {
		p.dropped++
	} else {
		p.waiting = append(p.waiting, line...)
	}
	if p.drained == nil {
		p.drained = make(chan struct{})
		go p.drain()
	}
	return len(line), nil
}

func (p *logPipe) drain() {
	var batch []byte
	for {
		p.mu.Lock()
		dropped := p.dropped
		batch, p.waiting, p.dropped = p.waiting, batch[:0], 0
		if len(batch) == 0 && dropped == 0 {
			close(p.drained)
			p.drained = nil
			p.mu.Unlock()
			return
		}
		p.mu.Unlock()
		if dropped > 0 {
			p.tell(dropped)
		}
		_, _ = p.out.Write(batch) // If the reader is gone, there is nobody to tell.
		select {
		case <-time.After(logPause):
		case <-p.hurry:
		}
	}
}

// flush waits until every line so far has been written, or for flushTime.
func (p *logPipe) flush() {
	p.mu.Lock()
	drained := p.drained
	p.mu.Unlock()
	for timeout := time.After(flushTime); drained != nil; {
		select {
		case p.hurry <- struct{}{}:
		case <-drained:
			return
		case <-timeout:
			return
		}
	}
}

// logger returns the server's log, and the function that flushes it.
func (f *serverFlags) logger(env *environment) (*slog.Logger, func()) {
	// With a handler for it, a closed pipe is a failed write and not the end of
	// the process. To ignore the signal would pass that on to exec's command.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)

	pipe, options := &logPipe{out: env.stderr, hurry: make(chan struct{})}, &slog.HandlerOptions{Level: slog.Level(f.LogLevel)}
	var handler slog.Handler = slog.NewTextHandler(pipe, options)
	if f.LogFormat == "json" {
		handler = slog.NewJSONHandler(pipe, options)
	} else if f.LogFormat == "" && isTerminal(env.stderr) {
		handler = &terminalHandler{out: pipe, level: options.Level.Level(), colour: variables(env.variables).get("NO_COLOR") == ""}
	}
	pipe.tell = func(dropped int) { // It is said at any level of the log.
		record := slog.NewRecord(time.Now(), slog.LevelWarn, "dropped log lines, because nothing was reading stderr", 0)
		record.AddAttrs(slog.Int("dropped", dropped))
		_ = handler.Handle(context.Background(), record)
	}
	return slog.New(handler), pipe.flush
}
