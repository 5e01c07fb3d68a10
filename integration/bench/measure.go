package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
)

// bench is one run.
type bench struct {
	settings
	progress io.Writer
	// work holds all that the run writes.
	work   string
	binary string
	// swiftVersion is known once Swift has run.
	swiftVersion string
}

// row is a line of the table: some work, who does it, and the targets.
type row struct {
	name, title string
	unit        unit
	objstore    setup
	swift       setup // nil if Swift takes no part
	references  []reference
	// once marks a figure that is no speed, and needs no rounds.
	once bool

	// The targets. Zero sets none.
	timesSwift  float64 // this many times as good as Swift
	ofReference float64 // this share of the worst reference
	under       float64 // a figure below this
}

// reference is something other than Swift that objstore is held against.
type reference struct {
	name  string
	setup setup
}

// setup starts what a trial needs, and leaves the cleaning up to the stage.
type setup func(context.Context, *stage) (trial, error)

// trial is one turn in a round. It returns a figure in its row's unit.
type trial func(context.Context) (float64, error)

// stage is the folder and the clean-ups of something that is running. The folder
// stays until the run ends: for a while after many files are deleted, ext4
// without a journal is slow to create more, and the next row would pay for that.
type stage struct {
	dir      string
	cleanups []func() error
}

func newStage(parent string) (*stage, error) {
	dir, err := os.MkdirTemp(parent, "stage-")
	return &stage{dir: dir}, err
}

func (s *stage) onClose(cleanup func() error) { s.cleanups = append(s.cleanups, cleanup) }

func (s *stage) close() (err error) {
	for _, cleanup := range slices.Backward(s.cleanups) {
		err = errors.Join(err, cleanup())
	}
	return err
}

// result holds a row's figures, one for each round.
type result struct {
	row        row
	objstore   figures
	swift      figures // empty without Swift
	references []figures
}

type figures []float64

func (f figures) median() float64 {
	sorted := slices.Sorted(slices.Values(f))
	return (sorted[(len(f)-1)/2] + sorted[len(f)/2]) / 2
}

// entrant is a setup on its way to figures.
type entrant struct {
	name    string
	setup   setup
	figures *figures
	trial   trial
}

func (b *bench) measure(ctx context.Context, r row) (res result, err error) {
	res = result{row: r, references: make([]figures, len(r.references))}
	entrants := []*entrant{{name: "objstore", setup: r.objstore, figures: &res.objstore}}
	if r.swift != nil && b.swift != "" {
		entrants = append(entrants, &entrant{name: "Swift", setup: r.swift, figures: &res.swift})
	}
	for i, ref := range r.references {
		entrants = append(entrants, &entrant{name: ref.name, setup: ref.setup, figures: &res.references[i]})
	}
	var stages []*stage
	defer func() {
		for _, s := range stages {
			err = errors.Join(err, s.close())
		}
	}()
	for _, e := range entrants {
		s, err := newStage(b.work)
		if err != nil {
			return res, err
		}
		stages = append(stages, s)
		if e.trial, err = e.setup(ctx, s); err != nil {
			return res, fmt.Errorf("setting up %s: %w", e.name, err)
		}
	}
	return res, b.takeTurns(ctx, r, entrants)
}

// takeTurns lets another entrant go first in each round, so that drift in the machine falls on all alike.
func (b *bench) takeTurns(ctx context.Context, r row, entrants []*entrant) error {
	rounds := b.rounds
	if r.once {
		rounds = 1
	}
	for round := range rounds {
		for turn := range entrants {
			e := entrants[(round+turn)%len(entrants)]
			// Nobody should pay for the write-back of the turn before.
			if err := exec.CommandContext(ctx, "sync", "-f", b.work).Run(); err != nil {
				return fmt.Errorf("sync: %w", err)
			}
			figure, err := e.trial(ctx)
			if err != nil {
				return fmt.Errorf("%s: %w", e.name, err)
			}
			*e.figures = append(*e.figures, figure)
			fmt.Fprintf(b.progress, "%s, round %d of %d: %s %s\n", r.name, round+1, rounds, e.name, r.unit.format(figure))
		}
	}
	return nil
}
