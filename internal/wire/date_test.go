package wire

import (
	"math/rand/v2"
	"net/http"
	"testing"
	"time"
)

func TestDateAgreesWithFormat(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		at := time.Unix(random.Int64N(1<<39)-1<<37, 0).In(time.FixedZone("", 3600))
		if got, want := Date(at), at.UTC().Format(http.TimeFormat); got != want {
			t.Fatalf("got %q, want %q", got, want)
		}
	}
}
