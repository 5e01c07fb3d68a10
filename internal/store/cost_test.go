package store

import (
	"crypto/md5"
	"fmt"
	"io"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/objstore/objstore/internal/wire/byterange"
	"github.com/objstore/objstore/metadata"
)

// heldBy returns how many more bytes of the heap are live while what open returns is.
func heldBy[T any](open func() T) int64 {
	live := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	before := live()
	held := open()
	defer runtime.KeepAlive(held)
	return live() - before
}

// It is not parallel, because it weighs the heap.
func TestAnOpenLargeObjectHoldsFewOfItsSegments(t *testing.T) {
	const segments = 20_500
	r := newRig(t)
	r.putText("c/s", "s")
	r.putManifest("c/manifest", `[{"path":"c/s"}`+strings.Repeat(`,{"data":"eA=="}`, segments)+"]")
	r.must(r.Update(func(t *Tx) error {
		c, _ := t.Container(rigAccount, "c")
		s, _ := t.Object(&c, metadata.Slot{Name: "s"})
		for i := range segments {
			t.PutObject(&c, metadata.Slot{Name: fmt.Sprintf("s%05d", i)}, s)
		}
		return nil
	}))
	r.putWith("c/dynamic", "", Attributes{Manifest: "c/s"})
	for name, want := range map[string]string{"c/manifest": "s" + strings.Repeat("x", segments), "c/dynamic": strings.Repeat("s", segments+1)} {
		held := heldBy(func() *Content {
			c, _, err := r.Open(rigPath(name), Reading{})
			r.must(err)
			defer c.Close()
			r.must(c.WriteRange(io.Discard, byterange.Range{Start: segments, Length: 1}))
			return c
		})
		if held > 512<<10 {
			t.Errorf("%s holds %d bytes", name, held)
		}
		r.wantText(name, want)
	}
}

// BenchmarkVersionsOfOneName should take ten times as long for ten times the versions.
func BenchmarkVersionsOfOneName(b *testing.B) {
	for _, each := range []int{500, 5000} {
		b.Run(strconv.Itoa(each), func(b *testing.B) {
			r := newRigIn(b, b.TempDir())
			r.must(r.Update(func(t *Tx) error {
				c, _ := t.Container(rigAccount, "c")
				for i := range 2 * each {
					t.PutObject(&c, metadata.Slot{Name: "o", Version: metadata.Timestamp(i + 1)}, metadata.Object{MD5: md5.Sum(nil), DeleteMarker: i < each})
				}
				return nil
			}))
			for b.Loop() {
				_, _, err := r.Container(rigPath("c"), Listing{Limit: 10000, Versions: true})
				r.must(err)
			}
		})
	}
}
