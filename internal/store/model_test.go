package store

import (
	"crypto/md5"
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/objstore/objstore/metadata"
)

// TestMain makes the property tests repeat themselves, unless -rapid.seed says otherwise.
func TestMain(m *testing.M) {
	if err := errors.Join(flag.Set("rapid.seed", "1"), flag.Set("rapid.nofailfile", "true")); err != nil {
		panic(err)
	}
	m.Run()
}

// swiftQuery is a listing's parameters as a client sends them.
type swiftQuery struct {
	Limit                                int
	Marker, EndMarker, Prefix, Delimiter string
	Path                                 string
	HasPath, Reverse                     bool
}

func (q swiftQuery) withPath() swiftQuery {
	if q.HasPath {
		if q.Prefix, q.Delimiter = q.Path, "/"; q.Path != "" {
			q.Prefix = strings.TrimRight(q.Path, "/") + "/"
		}
	}
	return q
}

func (q swiftQuery) listing() Listing {
	q = q.withPath()
	return Listing{Limit: q.Limit, Query: metadata.Query{
		Prefix: q.Prefix, Delimiter: q.Delimiter, Marker: q.Marker, EndMarker: q.EndMarker, Reverse: q.Reverse, Children: q.HasPath,
	}}
}

// list follows list_objects_iter in Swift's container/backend.py, of which
// list_containers_iter in account/backend.py is the part without a path. Swift
// selects a range of rows, and narrows the range at each subdir that it meets.
func (q swiftQuery) list(names []string) (lines []string) {
	q = q.withPath()
	if names = slices.Sorted(slices.Values(names)); q.Reverse {
		slices.Reverse(names)
		q.Marker, q.EndMarker = q.EndMarker, q.Marker
	}
	above, atLeast, below := q.Marker, "", q.EndMarker
	for _, name := range names {
		if !strings.HasPrefix(name, q.Prefix) || name <= above || name < atLeast || below != "" && name >= below || q.HasPath && name == q.Prefix {
			continue
		}
		head, tail, found := strings.Cut(name[len(q.Prefix):], q.Delimiter)
		if q.Delimiter == "" || !found || q.HasPath && tail == "" {
			lines = append(lines, name)
			continue
		}
		subdir := q.Prefix + head + q.Delimiter
		next := []rune(subdir)
		next[len(next)-1]++
		switch {
		case q.Reverse:
			below = subdir
		case q.HasPath:
			above = string(next)
		default:
			atLeast = string(next)
		}
		if !q.HasPath && subdir != q.Marker {
			lines = append(lines, subdir+" (subdir)")
		}
	}
	return lines[:min(len(lines), q.Limit)]
}

func itemLines(items []Item) (lines []string) {
	for _, item := range items {
		if item.Subdir {
			item.Name += " (subdir)"
		}
		lines = append(lines, item.Name)
	}
	return lines
}

// drawnText draws from few letters, so that names collide. Among them are the
// neighbours of the delimiters, and the ends of each length of UTF-8.
func drawnText(minRunes, maxRunes int) *rapid.Generator[string] {
	return rapid.StringOfN(rapid.RuneFrom([]rune("//a0a-.\x01\x7f¿À\U0010fffe")), minRunes, maxRunes, -1)
}

func drawQuery(t *rapid.T, names []string) swiftQuery {
	near := rapid.Custom(func(t *rapid.T) string {
		if kind := rapid.IntRange(0, 3).Draw(t, "kind"); kind < 2 || len(names) == 0 {
			return drawnText(0, 2*kind).Draw(t, "text")
		}
		name := []rune(rapid.SampledFrom(names).Draw(t, "name"))
		return string(name[:rapid.IntRange(1, len(name)).Draw(t, "cut")])
	})
	return swiftQuery{
		Limit:  rapid.SampledFrom([]int{10000, 10000, 3, 2, 1, 0}).Draw(t, "limit"),
		Marker: near.Draw(t, "marker"), EndMarker: near.Draw(t, "end_marker"), Prefix: near.Draw(t, "prefix"),
		Delimiter: rapid.SampledFrom([]string{"/", "", "-", "a/", "//", "¿", "\x7f"}).Draw(t, "delimiter"),
		Path:      near.Draw(t, "path"), HasPath: rapid.IntRange(0, 2).Draw(t, "has path") == 2, Reverse: rapid.Bool().Draw(t, "reverse"),
	}
}

func wantLines(t *rapid.T, q swiftQuery, names []string, items []Item) {
	if got, want := itemLines(items), q.list(names); !slices.Equal(got, want) {
		t.Fatalf("%+v of %q\n got %q\nwant %q", q, names, got, want)
	}
}

func newRapidRig(t *rapid.T, parent string) *rig {
	dir, err := os.MkdirTemp(parent, "")
	if err != nil {
		t.Fatal(err)
	}
	return newRigIn(t, dir)
}

func TestListingsFollowSwift(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		r := newRapidRig(t, dir)
		objects := rapid.SliceOfNDistinct(drawnText(1, 5), 10, 40, rapid.ID).Draw(t, "names")
		containers := []string{"c"}
		for _, name := range objects {
			r.putText("c/"+name, "")
			if !strings.Contains(name, "/") {
				r.putContainer(name, ContainerChange{})
				containers = append(containers, name)
			}
		}
		for range 30 {
			q := drawQuery(t, objects)
			_, items, err := r.Container(rigPath("c"), q.listing())
			r.must(err)
			wantLines(t, q, objects, items)

			q.HasPath = false
			_, items, err = r.Account(rigAccount, q.listing())
			r.must(err)
			wantLines(t, q, containers, items)
		}
	})
}

type modelObject struct {
	text, color string
	deleteAt    int64
}

// storeModel is a store beside a plain map of what its container "c" should hold.
// Each exported method is one action.
type storeModel struct {
	r       *rig
	objects map[string]modelObject
	deleted bool // the container
}

func (m *storeModel) names() []string { return slices.Sorted(maps.Keys(m.objects)) }

// drawName returns a name, and the error that looking for it should give.
func (m *storeModel) drawName(t *rapid.T) (string, error) {
	if len(m.objects) > 0 && rapid.Bool().Draw(t, "existing") {
		return rapid.SampledFrom(m.names()).Draw(t, "name"), nil
	}
	name := drawnText(1, 3).Draw(t, "name")
	if _, exists := m.objects[name]; exists {
		return name, nil
	} else if m.deleted {
		return name, ErrNoContainer
	}
	return name, ErrNoObject
}

func (m *storeModel) drawAttributes(t *rapid.T, o *modelObject) Attributes {
	o.color, o.deleteAt = rapid.SampledFrom([]string{"red", "blue"}).Draw(t, "color"), 0
	if life := rapid.Int64Range(0, 2).Draw(t, "life"); life > 0 {
		o.deleteAt = m.r.clock.Load() + life
	}
	return Attributes{Meta: metaOf("Color", o.color), DeleteAt: o.deleteAt}
}

func succeedsAs(t *rapid.T, got, want error) bool {
	if !errors.Is(got, want) {
		t.Fatalf("got the error %v, want %v", got, want)
	}
	return got == nil
}

func (m *storeModel) Put(t *rapid.T) {
	name, found := m.drawName(t)
	o := modelObject{text: drawnText(0, 4).Draw(t, "text")}
	u := Upload{Attributes: m.drawAttributes(t, &o), IfAbsent: rapid.Bool().Draw(t, "if absent"), ETag: rapid.SampledFrom([]string{"", "", "", "wrong"}).Draw(t, "etag")}
	var want error
	switch {
	case m.deleted:
		want = ErrNoContainer
	case u.IfAbsent && found == nil:
		want = ErrExists
	case u.ETag != "":
		want = ErrChecksum
	}
	if _, err := m.r.Put(rigPath("c/"+name), u, strings.NewReader(o.text)); succeedsAs(t, err, want) {
		m.objects[name] = o
	}
}

func (m *storeModel) Copy(t *rapid.T) {
	from, want := m.drawName(t)
	to, _ := m.drawName(t)
	if succeedsAs(t, m.r.copyObject("c/"+from, "c/"+to), want) {
		m.objects[to] = modelObject{text: m.objects[from].text}
	}
}

func (m *storeModel) Post(t *rapid.T) {
	name, want := m.drawName(t)
	o := m.objects[name]
	if _, err := m.r.Post(rigPath("c/"+name), m.drawAttributes(t, &o)); succeedsAs(t, err, want) {
		m.objects[name] = o
	}
}

func (m *storeModel) Delete(t *rapid.T) {
	name, want := m.drawName(t)
	succeedsAs(t, m.r.deleteObject("c/"+name), want)
	delete(m.objects, name)
}

func (m *storeModel) Tick(*rapid.T) {
	now := m.r.clock.Add(1)
	maps.DeleteFunc(m.objects, func(_ string, o modelObject) bool { return o.deleteAt == now })
}

func (m *storeModel) Restart(*rapid.T) {
	m.r.must(m.r.store.Close())
	m.r.start()
}

func (m *storeModel) DeleteOrMakeContainer(t *rapid.T) {
	switch {
	case m.deleted:
		m.r.putContainer("c", ContainerChange{})
		m.deleted = false
	case len(m.objects) > 0:
		succeedsAs(t, m.r.DeleteContainer(rigPath("c")), ErrNotEmpty)
	default:
		m.deleted = succeedsAs(t, m.r.DeleteContainer(rigPath("c")), nil)
	}
}

// Check runs after every action.
func (m *storeModel) Check(t *rapid.T) {
	want := metadata.Usage{Objects: int64(len(m.objects))}
	for name, o := range m.objects {
		want.Bytes += int64(len(o.text))
		c, _, err := m.r.Open(rigPath("c/"+name), Reading{})
		m.r.must(err)
		var text strings.Builder
		m.r.must(c.WriteRange(&text, c.Whole()))
		c.Close()
		if got := (modelObject{text.String(), c.Meta.Get("Color"), c.DeleteAt}); got != o || c.ETag != fmt.Sprintf("%x", md5.Sum([]byte(o.text))) {
			t.Fatalf("%q is %+v with the ETag %s, want %+v", name, got, c.ETag, o)
		}
	}
	if !m.deleted {
		q := drawQuery(t, m.names())
		c, items, err := m.r.Container(rigPath("c"), q.listing())
		m.r.must(err)
		wantLines(t, q, m.names(), items)
		if diff := cmp.Diff(want, c.Usage); diff != "" {
			t.Fatalf("the container's counters (-want +got):\n%s", diff)
		}
		want.Containers = 1
	}
	if a, _, err := m.r.Account(rigAccount, Listing{}); err != nil || a.Usage != want {
		t.Fatalf("the account holds %+v, %v; want %+v", a.Usage, err, want)
	}
}

func TestTheStoreBehavesAsAMap(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		m := &storeModel{r: newRapidRig(t, dir), objects: map[string]modelObject{}}
		actions := rapid.StateMachineActions(m)
		actions["Put again"], actions["Put once more"] = m.Put, m.Put // so that the container fills
		t.Repeat(actions)
	})
}
