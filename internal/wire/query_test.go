package wire_test

import (
	"testing"

	"github.com/objstore/objstore/internal/wire"
)

func TestQuery(t *testing.T) {
	t.Parallel()
	const q wire.Query = "a=1&&a=2&flag&semi=x;y=z&percent=100%&sp+ace=a+b%2B%C3%A9"
	for name, want := range map[string]struct {
		first, last string
		given       bool
	}{
		"a":       {"1", "2", true},
		"flag":    {"", "", true},
		"semi":    {"x;y=z", "x;y=z", true},
		"percent": {"100%", "100%", true},
		"sp ace":  {"a b+é", "a b+é", true},
		"A":       {},
		"y":       {},
		"":        {},
	} {
		first, _ := q.First(name)
		if _, ok := q.Lookup(name); first != want.first || q.Get(name) != want.last || ok != want.given || q.Has(name) != want.given {
			t.Errorf("%q is first %q and last %q (given: %t), want %+v", name, first, q.Get(name), ok, want)
		}
	}
}

func TestQueryWith(t *testing.T) {
	t.Parallel()
	if got, want := wire.Query("").With("a", "/x:y").With("b", "&= +#%"), wire.Query("a=/x:y&b=%26%3D%20%2B%23%25"); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestTrue(t *testing.T) {
	t.Parallel()
	for value, want := range map[string]bool{
		"TRUE": true, "1": true, "Yes": true, "on": true, "t": true, "y": true, "": false, "2": false, "false": false, "\ttrue": false,
	} {
		if got := wire.True(value); got != want {
			t.Errorf("True(%q) = %t", value, got)
		}
	}
}
