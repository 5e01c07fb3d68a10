package store

import (
	"slices"
	"strings"
	"testing"
)

// The deletes of one transaction empty whole pages of the archive, which is read in reverse.
func TestManyDeletesInOneTransactionEachRestoreAVersion(t *testing.T) {
	t.Parallel()
	r, name := newRig(t), "c/"+strings.Repeat("o", 500)
	r.putContainer("old", ContainerChange{})
	r.putContainer("c", ContainerChange{Archive: &Archive{Container: "old"}})
	const overwrites = 30
	r.putText(name, "first")
	for range overwrites {
		r.putText(name, "later")
	}
	r.DeleteEach(slices.Repeat([]Deletion{{Path: rigPath(name)}}, overwrites), func(i int, err error) bool {
		if err != nil {
			t.Errorf("delete %d: %v", i, err)
		}
		return true
	})
	r.wantText(name, "first")
}
