package swift

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/objstore/objstore/internal/store"
)

// longestWrite is a buffer that remembers how much it was given at once.
type longestWrite struct {
	bytes.Buffer
	longest int
}

func (w *longestWrite) Write(p []byte) (int, error) {
	w.longest = max(w.longest, len(p))
	return w.Buffer.Write(p)
}

func TestALongListingIsNeverHeldWhole(t *testing.T) {
	t.Parallel()
	items := make([]store.Item, 5000)
	for i := range items {
		items[i].Name, items[i].Subdir = fmt.Sprintf("%04d%s", i, strings.Repeat("é&", 340)), true
	}
	objects := slices.Clone(items)
	for i := range objects {
		objects[i].Subdir = false
	}
	listing := func(container, mediaType string, items []store.Item) speller {
		l := listingWriter{path: store.Path{Account: "a", Container: container}}
		return l.speller(mediaType, items)
	}
	web := site{call: &call{request: httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/", nil)}}
	for name, spell := range map[string]speller{
		"text":           listing("c", typeText, objects),
		"JSON":           listing("c", typeJSON, objects),
		"XML":            listing("c", typeXML, objects),
		"an account":     listing("", typeXML, items),
		"a page":         web.listingPage("", objects),
		"a page of dirs": web.listingPage("", items),
	} {
		want := spell(nil, func(b []byte) []byte { return b })
		r := new(reply).setSpelledBody(0, spell)
		var got longestWrite
		if err := r.write(&got); err != nil || r.length != int64(len(want)) || !bytes.Equal(got.Bytes(), want) {
			t.Errorf("%s: promised %d bytes and sent %d, want %d: %v", name, r.length, got.Len(), len(want), err)
		}
		if got.longest > heldBody+16<<10 {
			t.Errorf("%s: %d bytes were held", name, got.longest)
		}
	}
}
