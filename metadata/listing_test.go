package metadata

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"testing"
)

// listNames spells a subdir as "name*" and a version as "name@version".
func listNames[R Object | Container](entries iter.Seq[Entry[R]]) (names []string) {
	for e := range entries {
		switch {
		case e.Subdir:
			e.Name += "*"
		case e.Version != 0:
			e.Name += fmt.Sprintf("@%d", int64(e.Version))
		}
		names = append(names, e.Name)
	}
	return names
}

func TestObjects(t *testing.T) {
	t.Parallel()
	db := openAudited(t)
	mustUpdate(t, db, func(tx *Tx) {
		putNames(tx, "a", "d/", "d/e/f", "d/x", "d0", "d1", "é")
		tx.PutObject(containerC(tx), Slot{Name: "hidden/o"}, Object{DeleteMarker: true})
		tx.PutContainer(Container{Account: testAccount, Name: "next"})
		next, _ := tx.Container(testAccount, "next")
		tx.PutObject(&next, Slot{Name: "neighbour"}, Object{})
	})
	tests := map[string]struct {
		query Query
		want  string
	}{
		"all":                   {Query{}, "a d/ d/e/f d/x d0 d1 é"},
		"reverse":               {Query{Reverse: true}, "é d1 d0 d/x d/e/f d/ a"},
		"prefix":                {Query{Prefix: "d/"}, "d/ d/e/f d/x"},
		"prefix of nothing":     {Query{Prefix: "b", Reverse: true}, ""},
		"markers are left out":  {Query{Marker: "d/", EndMarker: "d1"}, "d/e/f d/x d0"},
		"markers in reverse":    {Query{Marker: "d1", EndMarker: "d/", Reverse: true}, "d0 d/x d/e/f"},
		"crossed markers":       {Query{Marker: "d1", EndMarker: "a"}, ""},
		"delimiter":             {Query{Delimiter: "/"}, "a d/* d0 d1 é"},
		"delimiter in reverse":  {Query{Delimiter: "/", Reverse: true}, "é d1 d0 d/* a"},
		"delimiter and prefix":  {Query{Delimiter: "/", Prefix: "d/"}, "d/ d/e/* d/x"},
		"long delimiter":        {Query{Delimiter: "/e/"}, "a d/ d/e/* d/x d0 d1 é"},
		"marker on a subdir":    {Query{Delimiter: "/", Marker: "d/"}, "d0 d1 é"},
		"marker in a subdir":    {Query{Delimiter: "/", Marker: "d/e"}, "d/* d0 d1 é"},
		"children":              {Query{Delimiter: "/", Prefix: "d/", Children: true}, "d/x"},
		"children lose d0":      {Query{Delimiter: "/", Children: true}, "a d/ d1 é"},                // as in Swift 2.38.1
		"reversed they lose d/": {Query{Delimiter: "/", Children: true, Reverse: true}, "é d1 d0 a"}, // likewise
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			mustView(t, db, func(tx *Tx) {
				got := listNames(tx.Objects(containerC(tx), tt.query, func(o *Object) bool { return !o.DeleteMarker }))
				if !slices.Equal(got, strings.Fields(tt.want)) {
					t.Errorf("got %q, want %s", got, tt.want)
				}
			})
		})
	}
}

func TestVersions(t *testing.T) {
	t.Parallel()
	db := openAudited(t)
	mustUpdate(t, db, func(tx *Tx) {
		putNames(tx, "current")
		for _, s := range []Slot{{"a", 9}, {"a", 10}, {"a", 1}, {"a!", 5}, {"d/x", 2}} {
			tx.PutObject(containerC(tx), s, Object{})
		}
	})
	tests := map[string]struct {
		query  Query
		marker Timestamp
		want   string
	}{
		"newest first":    {Query{}, 0, "a@10 a@9 a@1 a!@5 d/x@2"},
		"reverse":         {Query{Reverse: true}, 0, "d/x@2 a!@5 a@1 a@9 a@10"},
		"one name":        {Query{Prefix: "a\x00"}, 0, "a@10 a@9 a@1"},
		"after a name":    {Query{Marker: "a"}, 0, "a!@5 d/x@2"},
		"after a version": {Query{Marker: "a"}, 9, "a@1 a!@5 d/x@2"},
		"before them all": {Query{Marker: "a"}, 1 << 62, "a@10 a@9 a@1 a!@5 d/x@2"},
		"delimiter":       {Query{Delimiter: "/", Marker: "a"}, 0, "a!@5 d/*"},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			mustView(t, db, func(tx *Tx) {
				if got := listNames(tx.Versions(containerC(tx), tt.query, tt.marker, nil)); !slices.Equal(got, strings.Fields(tt.want)) {
					t.Errorf("got %q, want %s", got, tt.want)
				}
			})
		})
	}
}

func TestContainersStayWithinTheirAccount(t *testing.T) {
	t.Parallel()
	mustUpdate(t, openAudited(t), func(tx *Tx) {
		for _, account := range []string{"AUTH_tes", testAccount, "AUTH_test2"} {
			tx.PutContainer(Container{Account: account, Name: "in-" + account})
		}
		got := slices.Concat(listNames(tx.Containers(testAccount, Query{})), listNames(tx.Containers(testAccount, Query{Reverse: true})))
		if want := []string{"c", "in-AUTH_test", "in-AUTH_test", "c"}; !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	})
}

// Until it commits, a transaction keeps the pages that its deletes have emptied.
func TestListingAcrossEmptiedPages(t *testing.T) {
	t.Parallel()
	var names []string
	for i := range 400 {
		names = append(names, fmt.Sprintf("%03d/%s", i, strings.Repeat("x", 100)))
	}
	tests := map[string]struct{ from, to int }{
		"at the start": {0, 300}, "in the middle": {50, 350}, "at the end": {100, 400}, "everywhere": {0, 400},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			db := openAudited(t)
			mustUpdate(t, db, func(tx *Tx) { putNames(tx, names...) })
			mustUpdate(t, db, func(tx *Tx) {
				for _, name := range names[tt.from:tt.to] {
					tx.DeleteObject(containerC(tx), Slot{Name: name})
				}
				for _, q := range []Query{{}, {Reverse: true}, {Reverse: true, Delimiter: "/"}} {
					if got, want := len(listNames(tx.Objects(containerC(tx), q, nil))), len(names)-(tt.to-tt.from); got != want {
						t.Errorf("%+v lists %d names, want %d", q, got, want)
					}
				}
			})
		})
	}
}
