package store

import (
	"bytes"
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/objstore/objstore/internal/wire/byterange"
	"github.com/objstore/objstore/metadata"
)

// segmentsRig returns a rig with objects for manifests to name.
func segmentsRig(f *testing.F) *rig {
	f.Helper()
	r := newRigIn(f, f.TempDir())
	r.putText("c/a", "0123456789")
	r.putText("c/é\"", "abc")
	r.putText("c/empty", "")
	r.putManifest("c/large", `[{"path": "c/a", "range": "2-5"}, {"data": "eHl6"}]`)
	return r
}

// FuzzManifest checks that a client's manifest is refused with a reason, or is
// stored, reads as long as it says, and comes out in a form that goes back in.
func FuzzManifest(f *testing.F) {
	for _, seed := range []string{
		`[{"path": "/c/a", "etag": "781e5e245d69b566979b86e28d23f2c7", "size_bytes": 10}]`,
		`[{"path": "c/a", "range": "-3"}, {"data": "aGk="}, {"path": "c/\u00e9\"", "size_bytes": "3", "etag": null}]`,
		`[{"path": "c/large", "range": "3-"}, {"path": "c/empty", "range": "-1"}]`,
		"\xef\xbb\xbf[{\"path\": \"c/a\", \"size_bytes\": 1e1}]\r\n",
		`[{"path": "c/m"}, {"path": "c"}, {"data": ""}, 1, {"x": 1}]`, `[]`, `{}`, "\xff\xfe[\x00]\x00",
	} {
		f.Add([]byte(seed))
	}
	r, self := segmentsRig(f), rigPath("c/m")
	store := func(text []byte) (Stored, error) {
		m, err := r.ReadManifest(self, bytes.NewReader(text))
		if err != nil {
			return Stored{}, err
		}
		return r.PutManifest(self, Upload{}, m)
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		stored, err := store(text)
		if errors.As(err, new(InvalidError)) || errors.As(err, new(SegmentsError)) || errors.As(err, new(LimitError)) {
			return
		} else if err != nil {
			t.Fatalf("refused with no reason for the client: %v", err)
		}
		c, _, err := r.Open(self, Reading{})
		if err != nil {
			t.Fatal(err)
		}
		defer c.Close()
		var whole, middle strings.Builder
		part := byterange.Range{Start: c.Length / 3, Length: c.Length / 2}
		if err := errors.Join(c.WriteRange(&whole, c.Whole()), c.WriteRange(&middle, part)); err != nil || int64(whole.Len()) != c.Length {
			t.Fatalf("read %d of %d bytes: %v", whole.Len(), c.Length, err)
		}
		if want := whole.String()[part.Start:part.End()]; middle.String() != want {
			t.Errorf("%+v reads as %q, want %q", part, middle.String(), want)
		}
		raw, err := c.RawManifest()
		if again, storeErr := store(raw); err != nil || storeErr != nil || again.ETag != stored.ETag {
			t.Errorf("%s is stored with the ETag %q, want %q: %v, %v", raw, again.ETag, stored.ETag, err, storeErr)
		}
	})
}

// FuzzStoredManifest checks that whatever is stored as a manifest gives an error
// or as many bytes as were asked for, and never a panic.
func FuzzStoredManifest(f *testing.F) {
	for _, seed := range []string{
		`[{"name": "/c/a", "bytes": 10, "hash": "781e5e245d69b566979b86e28d23f2c7", "range": "1-8"}, {"data": "eHl6"}]`,
		`[{"name": "/c/large", "bytes": 7, "sub_slo": true}, {"name": "/c/m", "bytes": 5, "sub_slo": true}]`,
		`[{"name": "/c/a", "bytes": 10, "range": "9-1"}, {"name": "/c/empty", "range": "0-20"}]`,
		`[{"bytes": -9223372036854775800}, {"bytes": -7}, {"data": ""}]`, `null`,
	} {
		f.Add([]byte(seed), uint8(1), uint8(10))
	}
	r := segmentsRig(f)
	f.Fuzz(func(t *testing.T, text []byte, start, length uint8) {
		part := byterange.Range{Start: int64(start), Length: int64(length)}
		if _, err := r.put(rigPath("c/m"), Upload{}, bytes.NewReader(text), &metadata.Large{Size: part.End()}); err != nil {
			t.Fatal(err)
		}
		c, _, err := r.Open(rigPath("c/m"), Reading{})
		if err != nil {
			t.Fatal(err)
		}
		defer c.Close()
		var got bytes.Buffer
		if err := c.WriteRange(&got, part); err == nil && int64(got.Len()) != part.Length || int64(got.Len()) > part.Length {
			t.Errorf("%+v gives %d bytes, %v", part, got.Len(), err)
		}
	})
}

func TestAManifestThatRottedIsNotFollowed(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.putText("c/a", "0123456789")
	r.putManifest("c/large", `[{"path": "c/a", "range": "2-5"}]`)
	_, file := r.blobOf("c/large")
	manifest, err := os.ReadFile(file)
	r.must(err)
	r.must(os.WriteFile(file, bytes.Replace(manifest, []byte(`"2-5"`), []byte(`"0-5"`), 1), 0o600))
	if got, err := r.read("c/large"); !errors.Is(err, ErrDamaged) {
		t.Errorf("it reads as %q, %v; want ErrDamaged", got, err)
	}
	r.must(r.deleteObject("c/large"))
}
