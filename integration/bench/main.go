// Bench measures objstore beside real Swift and the machine's own limits, and
// prints a Markdown table. Run it from a clone, on Linux, with wrk, nginx and strace installed:
//
//	go run ./integration/bench [-swift SCRIPT] [-only REGEXP] [-growth]
//
// Each row starts its own servers, so it measures the same alone as in a full
// run. They take turns for several rounds, and the table shows medians. A wrong
// answer ends the run with an error; a missed target only shows in the table.
//
// SCRIPT runs real Swift. "SCRIPT start" must serve an empty store to the user
// test:tester on 127.0.0.1:$REF_PORT, and return once it answers. It keeps its
// files, configuration included, in $REF_DIR, and may use the next four ports
// too. "SCRIPT stop" must end it.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"time"
)

// settings are the flags.
type settings struct {
	swift     string
	swiftPort int
	dir       string
	only      *regexp.Regexp
	rounds    int
	duration  time.Duration
	growth    bool
	objects   int
	largeMiB  int64
	hugeMiB   int64
}

func main() {
	ctx, release := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	if release(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) (err error) {
	if len(args) == 3 && args[0] == bareCommand {
		return serveBare(ctx, args[1], args[2])
	}
	s, err := parseFlags(args, stderr)
	if errors.Is(err, flag.ErrHelp) {
		return nil
	} else if err != nil {
		return err
	}
	b := &bench{settings: s, progress: stderr}
	rows, err := b.selectRows()
	if err != nil {
		return err
	}
	if b.work, err = os.MkdirTemp(s.dir, "objstore-bench-"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.work)) }()
	if err := b.buildObjstore(ctx); err != nil {
		return err
	}

	// Rows that are done are printed even if a later one fails.
	var results []result
	defer func() { b.report(stdout, results) }()
	for _, r := range rows {
		measured, err := b.measure(ctx, r)
		if err != nil {
			return fmt.Errorf("%s: %w", r.name, err)
		}
		results = append(results, measured)
	}
	return nil
}

func parseFlags(args []string, stderr io.Writer) (s settings, err error) {
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.StringVar(&s.swift, "swift", "", "`script` that takes start and stop, and runs real Swift on $REF_PORT in $REF_DIR")
	flags.IntVar(&s.swiftPort, "swift-port", 18090, "first of five free `ports` for Swift")
	flags.StringVar(&s.dir, "dir", os.TempDir(), "`folder` on the disk to measure")
	only := flags.String("only", "", "run the rows whose whole name matches this `regexp`, such as get-token or 'put.*'")
	flags.IntVar(&s.rounds, "rounds", 3, "rounds to take the median of")
	flags.DurationVar(&s.duration, "duration", 3*time.Second, "length of each server's turn in a round, in whole seconds")
	flags.BoolVar(&s.growth, "growth", false, "measure growth instead of speed")
	flags.IntVar(&s.objects, "objects", 1_000_000, "objects in the big container of -growth; the small one has a tenth")
	flags.Int64Var(&s.largeMiB, "large", 256, "`MiB` in the large GET and PUT")
	flags.Int64Var(&s.hugeMiB, "huge", 5<<10, "`MiB` in the transfers of -growth")
	switch err := flags.Parse(args); {
	case err != nil:
		return s, err
	case flags.NArg() > 0:
		return s, fmt.Errorf("unexpected argument %q; choose rows with -only", flags.Arg(0))
	case min(int64(s.rounds), s.largeMiB, s.hugeMiB) < 1:
		return s, errors.New("-rounds, -large and -huge must be 1 or more")
	case s.duration < time.Second || s.duration%time.Second != 0:
		return s, errors.New("-duration must be whole seconds, as wrk counts them")
	case s.objects < 10*pageSize || s.objects%(10*pageSize) != 0:
		return s, fmt.Errorf("-objects must be a multiple of %d", 10*pageSize)
	}
	if *only != "" {
		if s.only, err = regexp.Compile("^(?:" + *only + ")$"); err != nil {
			return s, fmt.Errorf("-only: %w", err)
		}
	}
	return s, nil
}

func (b *bench) selectRows() ([]row, error) {
	rows := b.speedRows()
	if b.growth {
		rows = b.growthRows()
	}
	var names []string
	for _, r := range rows {
		names = append(names, r.name)
	}
	rows = slices.DeleteFunc(rows, func(r row) bool { return b.only != nil && !b.only.MatchString(r.name) })
	if len(rows) == 0 {
		return nil, fmt.Errorf("-only matches none of the rows: %s", strings.Join(names, ", "))
	}
	return rows, nil
}
