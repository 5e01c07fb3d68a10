package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// unit is what follows a figure.
type unit string

const (
	perSecond    unit = "/s"
	mibPerSecond unit = " MiB/s"
	milliseconds unit = " ms"
	mebibytes    unit = " MiB"
	syncs        unit = " syncs"
	failures     unit = " errors"
)

func (u unit) format(figure float64) string { return number(figure) + string(u) }

// advantage says how many times as good one figure is as another.
func (u unit) advantage(figure, other float64) float64 {
	if u == perSecond || u == mibPerSecond {
		return figure / other
	}
	return other / figure
}

// number writes up to three digits, or a whole number with commas.
func number(x float64) string {
	if x < 100 {
		return strconv.FormatFloat(x, 'g', 3, 64)
	}
	digits := strconv.Itoa(int(math.Round(x)))
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

func (b *bench) report(w io.Writer, results []result) {
	if len(results) == 0 {
		return
	}
	writeTable(w, results)
	fmt.Fprintf(w, "\nMedians of %d × %s, taken in turns; objstore's range is in brackets. objstore logs every request to a file.", b.rounds, b.duration)
	if b.swiftVersion != "" {
		fmt.Fprintf(w, " Swift is %s.", b.swiftVersion)
	}
	fmt.Fprintf(w, "\n\n%s\n", describeMachine(b.work))
}

func writeTable(w io.Writer, results []result) {
	withSwift := slices.ContainsFunc(results, func(r result) bool { return len(r.swift) > 0 })
	line := func(cells ...string) {
		if !withSwift {
			cells = slices.Delete(cells, 3, 4)
		}
		fmt.Fprintf(w, "| %s |\n", strings.Join(cells, " | "))
	}
	line("Row", "Work", "objstore", "Swift", "Reference", "Ratio", "Target", "Met")
	line(slices.Repeat([]string{"---"}, 8)...)
	for _, r := range results {
		u := r.row.unit
		own, swift := u.format(r.objstore.median()), ""
		if len(r.objstore) > 1 {
			own += fmt.Sprintf(" (%s–%s)", number(slices.Min(r.objstore)), number(slices.Max(r.objstore)))
		}
		if len(r.swift) > 0 {
			swift = u.format(r.swift.median())
		}
		var references []string
		for i, ref := range r.row.references {
			references = append(references, ref.name+": "+u.format(r.references[i].median()))
		}
		v := r.judge()
		line("`"+r.row.name+"`", r.row.title, own, swift,
			strings.Join(references, "; "), strings.Join(v.ratios, "; "), strings.Join(v.targets, "; "), strings.Join(v.met, "; "))
	}
}

// verdict is a row's last three cells. There is an entry in met for each of targets.
type verdict struct{ ratios, targets, met []string }

func (v *verdict) add(target string, met bool) {
	answer := "**no**"
	if met {
		answer = "yes"
	}
	v.targets, v.met = append(v.targets, target), append(v.met, answer)
}

func share(ratio float64, of string) string {
	if ratio >= 2 {
		return number(ratio) + "× as fast as " + of
	}
	return number(ratio) + " of " + of
}

func (r result) judge() (v verdict) {
	own, u := r.objstore.median(), r.row.unit
	if target := number(r.row.timesSwift) + "× Swift"; len(r.swift) > 0 {
		ratio := u.advantage(own, r.swift.median())
		if v.ratios = append(v.ratios, number(ratio)+"× Swift"); r.row.timesSwift > 0 {
			v.add(target, ratio >= r.row.timesSwift)
		}
	} else if r.row.timesSwift > 0 {
		v.targets, v.met = append(v.targets, target), append(v.met, "not measured")
	}
	if len(r.references) > 0 {
		var ratio float64
		var worst string
		for i, ref := range r.references {
			if advantage := u.advantage(own, ref.median()); advantage > ratio {
				ratio, worst = advantage, r.row.references[i].name
			}
		}
		v.ratios = append(v.ratios, share(ratio, worst))
		v.add(share(r.row.ofReference, worst), ratio >= r.row.ofReference)
	}
	if u == failures {
		v.add("no errors", own == 0)
	} else if r.row.under > 0 {
		v.add("under "+u.format(r.row.under), own < r.row.under)
	}
	return v
}
