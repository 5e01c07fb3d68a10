package store

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/objstore/objstore/internal/wire/byterange"
	"github.com/objstore/objstore/metadata"
)

// allocatedBy returns the bytes that fn allocates. A test that calls it must not be parallel.
func allocatedBy(fn func()) int {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	fn()
	runtime.ReadMemStats(&after)
	return int(after.TotalAlloc - before.TotalAlloc)
}

func inlineEntry(data string) string {
	return `{"data":"` + base64.StdEncoding.EncodeToString([]byte(data)) + `"}`
}

func (r *rig) openLarge(name string) *Content {
	c, _, err := r.Open(rigPath(name), Reading{})
	r.must(err)
	r.t.Cleanup(c.Close)
	return c
}

func TestReadingAManifestTakesLittleMemory(t *testing.T) {
	r := newRig(t)
	r.putText("c/0", "s")
	for level := range maxNesting {
		inline := inlineEntry(strings.Repeat("x", 1<<20))
		if level == 0 {
			inline += strings.Repeat(","+inlineEntry("x"), 50_000)
		}
		r.putManifest(fmt.Sprint("c/", level+1), fmt.Sprintf(`[%s, {"path": "c/%d"}]`, inline, level))
	}
	c := r.openLarge(fmt.Sprint("c/", maxNesting))
	if n := allocatedBy(func() { r.must(c.WriteRange(io.Discard, c.Whole())) }); n > 1<<20 {
		t.Errorf("reading %d bytes allocates %d", c.Length, n)
	}
}

func TestManyRangesOfAManifestCostLittleMoreThanOne(t *testing.T) {
	r := newRig(t)
	r.putWith("c/s", "s", Attributes{ContentType: strings.Repeat("t", 2000)})
	for _, name := range []string{"c/a", "c/b"} {
		r.putManifest(name, "["+strings.Repeat(`{"path":"c/s"},`, 999)+`{"path":"c/s"}]`)
	}
	const both = `{"path":"c/a","range":"-1"},{"path":"c/b","range":"-1"}`
	r.putManifest("c/nested", "["+strings.Repeat(both+",", 24)+both+"]")
	a, nested, last := r.openLarge("c/a"), r.openLarge("c/nested"), byterange.Range{Start: 999, Length: 1}
	one := allocatedBy(func() { r.must(a.WriteRange(io.Discard, last)) })
	for name, read := range map[string]func(){
		"named by a manifest": func() { r.must(nested.WriteRange(io.Discard, nested.Whole())) },
		"asked for at once": func() {
			write := a.RangeWriter()
			for range 50 {
				r.must(write(io.Discard, last))
			}
		},
	} {
		if fifty := allocatedBy(read); fifty > 10*one {
			t.Errorf("50 ranges %s allocate %d bytes, and one %d", name, fifty, one)
		}
	}
}

func TestParsingAManifestTakesAFewTimesItsSize(t *testing.T) {
	r := newRig(t)
	for name, entries := range map[string]string{
		"long data":    inlineEntry(strings.Repeat("x", 1<<20)),
		"many entries": strings.Repeat(inlineEntry("x")+",", 80_000) + inlineEntry("x"),
		"many ranges":  `{"path":"c/s","range":"` + strings.Repeat("1000-2000,", 100_000) + `0-0"}`,
	} {
		text := `[{"path":"c/s"},` + entries + "]"
		var err error
		n := allocatedBy(func() { _, err = r.ReadManifest(rigPath("c/m"), strings.NewReader(text)) })
		n -= allocatedBy(func() { _, _ = io.ReadAll(strings.NewReader(text)) }) // This differs between releases of Go.
		refused, times := name == "many ranges", 2
		if refused {
			times = 6 // Each range is parsed and dropped.
		}
		if (err != nil) != refused || n > times*len(text) {
			t.Errorf("%s: %d bytes allocate %d, with the error %v", name, len(text), n, err)
		}
	}
}

func TestEveryRangeAndPartOfALongManifest(t *testing.T) {
	t.Parallel()
	r, random := newRig(t), rand.New(rand.NewPCG(1, 2))
	const awkward = `c/}, {"data": "\`
	r.putText(awkward, "object")
	path, _ := json.Marshal(awkward)
	var entries, parts []string
	for i := range 300 {
		entry, part := `{"path":`+string(path)+`}`, "object"
		if i%4 != 0 { // Lengths lie around whole numbers of pieces.
			data := make([]byte, max(1, random.IntN(3)*inlinePiece/4*3+random.IntN(7)-3))
			for i := range data {
				data[i] = byte(random.Uint32())
			}
			entry, part = inlineEntry(string(data)), string(data)
		}
		entries, parts = append(entries, entry), append(parts, part)
	}
	r.putManifest("c/m", "["+strings.Join(entries, ",")+"]")
	c, whole := r.openLarge("c/m"), strings.Join(parts, "")
	write := c.RangeWriter()
	for range 100 {
		n := random.IntN(len(parts))
		part, count, err := c.Part(int64(n + 1))
		if err != nil || int(count) != len(parts) || whole[part.Start:part.End()] != parts[n] {
			t.Fatalf("part %d of %d is %+v: %v", n+1, count, part, err)
		}
		span := byterange.Range{Start: part.Start + random.Int64N(part.Length)}
		span.Length = min(random.Int64N(3*bookmarkGap), c.Length-span.Start)
		var got strings.Builder
		if err := write(&got, span); err != nil || got.String() != whole[span.Start:span.End()] {
			t.Fatalf("%+v reads wrong: %v", span, err)
		}
	}
	raw, err := c.RawManifest()
	r.must(err)
	r.putManifest("c/again", string(raw))
	if again := r.openLarge("c/again"); again.MD5 != c.MD5 {
		t.Error("the raw manifest is stored as another")
	}
}

// FuzzJSONParts compares jsonParts with encoding/json.
func FuzzJSONParts(f *testing.F) {
	for _, seed := range []string{` [ ] `, `[1, "a,\"]:\\", {"b": [2, {}]} , null]`, "[\r\n[[]],\t\"\"]\n"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		var want []json.RawMessage
		if json.Unmarshal(text, &want) != nil {
			return
		}
		parts, _ := openJSON(text, '[')
		for _, element := range want {
			if got := parts.next(); !bytes.Equal(got, element) {
				t.Fatalf("got %s, want %s", got, element)
			}
		}
		if parts.more() {
			t.Errorf("%s is left", parts)
		}
	})
}

func TestLongWorkEndsWithItsClient(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	left, leave := context.WithCancel(t.Context())
	leave()
	r.putText("c/0", strings.Repeat("x", 1<<20))
	for level := range 3 { // 1000 TiB
		entry := fmt.Sprintf(`{"path":"c/%d"}`, level)
		r.putManifest(fmt.Sprint("c/", level+1), "["+strings.Repeat(entry+",", 999)+entry+"]")
	}
	c, _, err := r.For(left).Open(rigPath("c/3"), Reading{})
	r.must(err)
	defer c.Close()
	if err := c.Feed(io.Discard); !errors.Is(err, ErrIncomplete) {
		t.Errorf("feeding a hash ends with %v", err)
	}

	r.putText("c/s", "s")
	r.must(r.Update(func(t *Tx) error {
		c, _ := t.Container(rigAccount, "c")
		s, _ := t.Object(&c, metadata.Slot{Name: "s"})
		for i := range dynamicPage {
			t.PutObject(&c, metadata.Slot{Name: fmt.Sprint("s", i)}, s)
		}
		return nil
	}))
	r.putWith("c/dynamic", "", Attributes{Manifest: "c/s"})
	if _, err := r.For(left).describeSegment(rigPath("c/dynamic"), time.Now().Add(-time.Hour)); !errors.Is(err, ErrIncomplete) {
		t.Errorf("checking a manifest's segments goes on, with %v", err)
	}
}
