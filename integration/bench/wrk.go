package main

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"time"
)

//go:embed wrk.lua
var wrkScript string

var errNoAnswer = errors.New("wrk got no answer")

// wrkJob is one GET to repeat. A Go client would use up the cores before the server does.
type wrkJob struct {
	url     string
	token   string // empty sends none
	clients int
	want    []byte
}

// wrkTotals is what wrk.lua prints.
type wrkTotals struct {
	Requests, Bytes, Microseconds int64
	Refused                       int64 // statuses of 400 and up
	Broken                        int64 // socket errors and timeouts
	Matched                       int64 // answers of 200 with the right body, if bodies were compared
}

// wrkTrial warms the server up for a second, comparing every body. That would
// slow wrk down, so a timed turn checks statuses, sockets and the bytes received.
func (b *bench) wrkTrial(ctx context.Context, s *stage, job wrkJob) (trial, error) {
	script, want := filepath.Join(s.dir, "wrk.lua"), filepath.Join(s.dir, "want")
	if err := errors.Join(os.WriteFile(script, []byte(wrkScript), 0o600), os.WriteFile(want, job.want, 0o600)); err != nil {
		return nil, err
	}
	sample, err := job.run(ctx, time.Second, script, want)
	if err != nil {
		return nil, err
	}
	if sample.Matched != sample.Requests {
		return nil, fmt.Errorf("only %d of %d answers had the right body", sample.Matched, sample.Requests)
	}
	return func(ctx context.Context) (float64, error) {
		totals, err := job.run(ctx, b.duration, script)
		return float64(totals.Requests) / float64(totals.Microseconds) * 1e6, err
	}, nil
}

func (j wrkJob) run(ctx context.Context, d time.Duration, script string, scriptArgs ...string) (totals wrkTotals, err error) {
	args := []string{"-t", "1", "-c", strconv.Itoa(j.clients), "-d", strconv.Itoa(int(d.Seconds())), "--timeout", "10", "-s", script}
	if j.token != "" {
		args = append(args, "-H", "X-Auth-Token: "+j.token)
	}
	out, err := exec.CommandContext(ctx, "wrk", append(append(args, j.url), scriptArgs...)...).CombinedOutput()
	if err == nil {
		_, line, _ := bytes.Cut(out, []byte("\ntotals "))
		err = json.Unmarshal(line, &totals)
	}
	if err != nil {
		return totals, fmt.Errorf("wrk: %w\n%s", err, out)
	}
	return totals, j.check(totals)
}

func (j wrkJob) check(t wrkTotals) error {
	const maxHeader = 1 << 10
	size := int64(len(j.want))
	switch {
	case t.Refused > 0 || t.Broken > 0:
		return fmt.Errorf("wrk had %d error statuses and %d socket errors in %d requests", t.Refused, t.Broken, t.Requests)
	case t.Requests == 0:
		return errNoAnswer
	// When time is up, each client may have part of one more answer.
	case t.Bytes < t.Requests*size || t.Bytes > (t.Requests+int64(j.clients))*(size+maxHeader):
		return fmt.Errorf("wrk got %d bytes, which is not %d answers of %d", t.Bytes, t.Requests, size)
	}
	return nil
}
