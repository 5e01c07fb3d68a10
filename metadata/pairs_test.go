package metadata

import (
	"slices"
	"testing"
)

func TestPairsStayInOrderAndAreNeverChanged(t *testing.T) {
	t.Parallel()
	pairs := slices.Grow(Pairs{{"b", "1"}, {"d", "2"}}, 4)
	tests := map[string]struct{ got, want Pairs }{
		"first":          {pairs.With("a", "x"), Pairs{{"a", "x"}, {"b", "1"}, {"d", "2"}}},
		"between":        {pairs.With("c", "x"), Pairs{{"b", "1"}, {"c", "x"}, {"d", "2"}}},
		"last":           {pairs.With("e", "x"), Pairs{{"b", "1"}, {"d", "2"}, {"e", "x"}}},
		"replaced":       {pairs.With("b", "x"), Pairs{{"b", "x"}, {"d", "2"}}},
		"without":        {pairs.Without("b"), Pairs{{"d", "2"}}},
		"without absent": {pairs.Without("c"), Pairs{{"b", "1"}, {"d", "2"}}},
		"the original":   {pairs[:3], Pairs{{"b", "1"}, {"d", "2"}, {}}},
	}
	for name, tt := range tests {
		if !slices.Equal(tt.got, tt.want) {
			t.Errorf("%s: got %v, want %v", name, tt.got, tt.want)
		}
	}
}
