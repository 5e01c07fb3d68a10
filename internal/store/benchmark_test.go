package store

import (
	"bytes"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/objstore/objstore/metadata"
)

// benchmarkStore opens a store on the real disk, whose container "c" holds
// count empty objects, a hundred to a subdir.
func benchmarkStore(b *testing.B, opts Options, count int) (r *rig) {
	b.Helper()
	r = &rig{t: b, dir: b.TempDir()}
	s, err := Open(r.dir, opts)
	r.must(err)
	b.Cleanup(func() { r.must(s.Close()) })
	r.Handle = s.As(resellerGrant())
	r.putContainer("c", ContainerChange{})
	const batch = 1000
	for first := 0; first < count; first += batch {
		r.must(r.Update(func(t *Tx) error {
			c, _ := t.Container(rigAccount, "c")
			for i := first; i < first+batch; i++ {
				t.write(&c, fmt.Sprintf("%06d/photo-%02d.jpg", i/100, i%100), metadata.Object{
					MD5: metadata.MD5{1}, ContentType: "image/jpeg", Meta: metaOf("Mtime", "1700000000.000000"),
				})
			}
			return nil
		}))
	}
	b.ReportAllocs()
	b.ResetTimer()
	return r
}

func BenchmarkPut4KiB(b *testing.B) {
	body := make([]byte, 4<<10)
	for _, noSync := range []bool{false, true} {
		for _, writers := range []int{1, 16} {
			b.Run(fmt.Sprintf("sync=%v/writers=%d", !noSync, writers), func(b *testing.B) {
				r := benchmarkStore(b, Options{NoSync: noSync}, 0)
				var next atomic.Int64
				var done sync.WaitGroup
				for range writers {
					done.Go(func() {
						for i := next.Add(1); i <= int64(b.N); i = next.Add(1) {
							if _, err := r.Put(rigPath(fmt.Sprint("c/", i)), Upload{}, bytes.NewReader(body)); err != nil {
								b.Error(err)
							}
						}
					})
				}
				done.Wait()
			})
		}
	}
}

func BenchmarkOpenAndRead4KiB(b *testing.B) {
	r := benchmarkStore(b, Options{NoSync: true}, 100_000)
	r.putText("c/o", string(make([]byte, 4<<10)))
	for b.Loop() {
		c, _, err := r.Open(rigPath("c/o"), Reading{})
		if err != nil || c.WriteRange(io.Discard, c.Whole()) != nil || c.Length != 4<<10 {
			b.Fatal(c, err)
		}
		c.Close()
	}
}

func BenchmarkOpenFolder(b *testing.B) {
	for _, count := range []int{0, 100_000} {
		b.Run(fmt.Sprint("objects=", count), func(b *testing.B) {
			r := benchmarkStore(b, Options{NoSync: true}, count)
			r.must(r.store.Close())
			for b.Loop() {
				s, err := Open(r.dir, Options{})
				r.must(err)
				r.must(s.Close())
			}
		})
	}
}

func BenchmarkListingOf1000(b *testing.B) {
	r := benchmarkStore(b, Options{NoSync: true}, 100_000)
	for name, q := range map[string]metadata.Query{
		"forward": {Marker: "000500"}, "reverse": {Marker: "000500", Reverse: true}, "subdirs": {Delimiter: "/"},
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, items, err := r.Container(rigPath("c"), Listing{Query: q, Limit: 1000}); err != nil || len(items) != 1000 {
					b.Fatal(len(items), err)
				}
			}
		})
	}
}
