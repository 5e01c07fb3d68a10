package wire

import (
	"iter"
	"slices"
	"strings"

	"github.com/objstore/objstore/internal/wire/pytext"
)

// Query is a raw query string. Unlike url.Values it keeps a pair that holds a
// ";" or a stray "%", as Swift does.
type Query string

// All yields the decoded pairs in order.
func (q Query) All() iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for pair := range strings.SplitSeq(string(q), "&") {
			name, value, _ := strings.Cut(pair, "=")
			if pair != "" && !yield(decode(name), decode(value)) {
				return
			}
		}
	}
}

func decode(s string) string { return pytext.Unquote(strings.ReplaceAll(s, "+", " ")) }

// Lookup returns the last value given for name, which is the one that the API uses.
func (q Query) Lookup(name string) (value string, ok bool) {
	for n, v := range q.All() {
		if n == name {
			value, ok = v, true
		}
	}
	return value, ok
}

// First returns the first value given for name, which is the one that a temp URL uses.
func (q Query) First(name string) (value string, ok bool) {
	for n, v := range q.All() {
		if n == name {
			return v, true
		}
	}
	return "", false
}

// Get returns the last value given for name, or "".
func (q Query) Get(name string) string {
	value, _ := q.Lookup(name)
	return value
}

// Has reports whether name is given, with or without a value.
func (q Query) Has(name string) bool {
	_, ok := q.First(name)
	return ok
}

// With returns q with one more pair.
func (q Query) With(name, value string) Query {
	if q != "" {
		q += "&"
	}
	return q + Query(name+"="+pytext.QuoteExcept(value, "/:"))
}

// Without returns q without the pairs of one name.
func (q Query) Without(name string) Query {
	return Query(strings.Join(slices.DeleteFunc(strings.Split(string(q), "&"), func(pair string) bool { return Query(pair).Has(name) }), "&"))
}

// True reports whether a header or parameter value is one of Swift's words for yes.
func True(value string) bool {
	switch strings.ToLower(value) {
	case "true", "1", "yes", "on", "t", "y":
		return true
	}
	return false
}
