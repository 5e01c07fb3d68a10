package control

import (
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
)

// The routes are tested through a whole server, in package server.

func TestGlobAgreesWithRegexp(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	word := func(letters string) string {
		b := make([]byte, random.IntN(7))
		for i := range b {
			b[i] = letters[random.IntN(len(letters))]
		}
		return string(b)
	}
	for range 5000 {
		pattern, text := word("ab/**"), word("ab/")
		want := regexp.MustCompile("^" + strings.ReplaceAll(pattern, "*", ".*") + "$").MatchString(text)
		if got := glob(pattern, text); got != want {
			t.Fatalf("glob(%q, %q) = %t", pattern, text, got)
		}
	}
}

func TestJournalKeepsTheLatest(t *testing.T) {
	t.Parallel()
	var j Journal
	var first, last Request
	j.Record(&first)
	for range journalSize + 9 {
		last = Request{}
		j.Record(&last)
	}
	first.Reason, last.Reason = "too late", "amended"
	j.Record(&first)
	j.Record(&last)
	kept := j.after(0)
	if len(kept) != journalSize || kept[0].ID != 11 || kept[journalSize-1] != last {
		t.Fatalf("kept %d, from %+v to %+v", len(kept), kept[0], kept[len(kept)-1])
	}
	j.clear()
	j.Record(&last)
	j.Record(new(Request))
	if kept = j.after(0); len(kept) != 1 || kept[0].ID != last.ID+1 {
		t.Errorf("after a clear, kept %+v", kept)
	}
}
