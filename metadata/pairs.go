package metadata

import (
	"slices"
	"strings"
)

// Pair is one item of metadata.
type Pair struct{ Name, Value string }

// Pairs is metadata in order of name, with no name twice. Its methods never
// change the slice that they are called on.
type Pairs []Pair

func (p Pairs) find(name string) (int, bool) {
	return slices.BinarySearchFunc(p, name, func(pair Pair, name string) int { return strings.Compare(pair.Name, name) })
}

// Get returns the value of name, or "".
func (p Pairs) Get(name string) string {
	if i, ok := p.find(name); ok {
		return p[i].Value
	}
	return ""
}

// With returns the pairs with name set to value.
func (p Pairs) With(name, value string) Pairs {
	i, _ := p.find(name)
	return slices.Concat(p[:i], Pairs{{name, value}}, p[i:].Without(name))
}

// Without returns the pairs with name left out.
func (p Pairs) Without(name string) Pairs {
	if i, ok := p.find(name); ok {
		return slices.Concat(p[:i], p[i+1:])
	}
	return p
}

func appendPairs(b []byte, tag byte, pairs Pairs) []byte {
	var list []byte
	for _, pair := range pairs {
		list = appendSized(appendSized(list, pair.Name), pair.Value)
	}
	return appendText(b, tag, list)
}

func readPairs(dst *Pairs, list []byte) error {
	text := string(list) // One copy serves every name and value.
	next := func() (string, bool) {
		item, rest, ok := cutSized(list)
		list = rest
		end := len(text) - len(rest)
		return text[end-len(item) : end], ok
	}
	for *dst = nil; len(list) > 0; {
		name, _ := next()
		value, ok := next()
		if !ok {
			return errMalformed
		}
		*dst = append(*dst, Pair{name, value})
	}
	return nil
}
