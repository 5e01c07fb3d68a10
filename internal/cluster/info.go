package cluster

import (
	"bytes"
	"encoding/json"
	"iter"
	"maps"
	"slices"
	"strings"
)

// settings are an /info document, by section and key.
type settings map[string]section

type section map[string]json.RawMessage

// wholeSection, as a key of Cluster.unsaid, marks a section that the document left out.
const wholeSection = ""

func (c *Cluster) settings() (s settings) {
	text, _ := json.Marshal(c) // A Cluster has no type that can fail.
	_ = json.Unmarshal(text, &s)
	return s
}

func (s settings) set(name, key string, value json.RawMessage) {
	if s[name] == nil {
		s[name] = section{}
	}
	s[name][key] = value
}

// all yields each value in order, under a name such as "swift.max_file_size".
func (s settings) all() iter.Seq2[string, json.RawMessage] {
	return func(yield func(string, json.RawMessage) bool) {
		for _, name := range slices.Sorted(maps.Keys(s)) {
			for _, key := range slices.Sorted(maps.Keys(s[name])) {
				if !yield(name+"."+key, s[name][key]) {
					return
				}
			}
		}
	}
}

// Info returns the document for /info. Clients take a missing key to mean an
// older Swift, so what the cluster's own document left out stays out, unless it
// has been changed since.
func (c *Cluster) Info() []byte {
	if c.unsaid == nil {
		text, _ := json.Marshal(c)
		return text
	}
	s := c.settings()
	for name, assumed := range c.unsaid {
		maps.DeleteFunc(s[name], func(key string, value json.RawMessage) bool { return bytes.Equal(value, assumed[key]) })
		if _, unlisted := assumed[wholeSection]; unlisted && len(s[name]) == 0 {
			delete(s, name)
		}
	}
	text, _ := json.Marshal(s)
	return text
}

// Differences returns how c differs from [Default]: the filters that it lacks,
// and the settings that it has changed, each as "slo.max_manifest_size=2097152".
func (c *Cluster) Differences() (lacks, changed []string) {
	own, usual := c.settings(), Default().settings()
	for _, name := range slices.Sorted(maps.Keys(usual)) {
		if own[name] == nil {
			lacks = append(lacks, name)
		}
	}
	for name, value := range own.all() {
		switch filter, key, _ := strings.Cut(name, "."); {
		case usual[filter] == nil || bytes.Equal(value, usual[filter][key]) || key == "deprecated_digests" || key == "version":
		case key == "policies":
			changed = append(changed, "policies="+c.describePolicies())
		default:
			changed = append(changed, strings.TrimPrefix(name, "swift.")+"="+strings.ReplaceAll(string(value), `"`, ""))
		}
	}
	return lacks, changed
}

func (c *Cluster) describePolicies() string {
	described := make([]string, len(c.Policies))
	for i, p := range c.Policies {
		aliases := slices.DeleteFunc(p.names(), func(name string) bool { return name == p.Name })
		if described[i] = strings.Join(append([]string{p.Name}, aliases...), "/"); p.Default && len(c.Policies) > 1 {
			described[i] += "(default)"
		}
	}
	return "[" + strings.Join(described, ",") + "]"
}

// Gaps returns what the cluster's document has that objstore cannot imitate.
func (c *Cluster) Gaps() []string { return c.gaps }

// AddGap adds to those.
func (c *Cluster) AddGap(gap string) { c.gaps = append(c.gaps, gap) }
