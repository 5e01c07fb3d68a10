package pytext_test

import (
	"testing"

	"github.com/objstore/objstore/internal/wire/pytext"
)

func TestLowerReadsBytesAsLatin1(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{"@AZ[": "@az[", "Café": "caf\xe3\xa9", "א中": "א中", "\xbf\xc0\xde\xdf": "\xbf\xe0\xfe\xdf"} {
		if got := pytext.Lower(text); got != want {
			t.Errorf("Lower(%q) is %q, want %q", text, got, want)
		}
	}
}
