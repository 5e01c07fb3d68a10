package swift

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
	"github.com/objstore/objstore/metadata"
)

// The starts of the headers that carry users' metadata.
const (
	accountMeta   = "X-Account-Meta-"
	containerMeta = "X-Container-Meta-"
	objectMeta    = "X-Object-Meta-"
)

// removal returns the header that removes the value of name.
func removal(name string) string { return "X-Remove-" + strings.TrimPrefix(name, "X-") }

// readMeta returns the headers that start with prefix, under the rest of their names.
func readMeta(h http.Header, prefix string) (meta metadata.Pairs) {
	for header, values := range h {
		if name, ok := strings.CutPrefix(header, prefix); ok {
			meta = append(meta, metadata.Pair{Name: pytext.Title(name), Value: values[0]})
		}
	}
	slices.SortFunc(meta, func(a, b metadata.Pair) int { return strings.Compare(a.Name, b.Name) })
	return meta
}

// readMetaChanges is readMeta for an account or a container, where X-Remove-…
// stands for an empty value unless a value is sent too.
func readMetaChanges(h http.Header, prefix string) metadata.Pairs {
	changes := maps.Clone(h)
	for header := range h {
		if name, ok := strings.CutPrefix(header, removal(prefix)); ok && name != "" && h[prefix+name] == nil {
			changes[prefix+name] = []string{""}
		}
	}
	return readMeta(changes, prefix)
}

// setting returns the new value of a header that X-Remove-… can clear, or nil if neither was sent.
func (c *call) setting(name string) *string {
	if value, ok := c.lookup(name); ok || c.has(removal(name)) {
		return &value
	}
	return nil
}

func (r *reply) addMeta(prefix string, meta metadata.Pairs) *reply {
	for _, item := range meta {
		r.add(prefix+item.Name, item.Value)
	}
	return r
}

func (r *reply) addLastModified(t metadata.Timestamp) *reply {
	return r.add("Last-Modified", wire.Date(store.RoundUp(t)))
}

// addSwitch shows a setting in Python's spelling, if it was ever set.
func (r *reply) addSwitch(name string, s metadata.Switch) *reply {
	switch s {
	case metadata.On:
		return r.add(name, "True")
	case metadata.Off:
		return r.add(name, "False")
	}
	return r
}
