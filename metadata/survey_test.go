package metadata

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"testing"
)

// bbolt would recurse until the process dies, or write over live records.
func TestOpenRefusesPagesThatWouldLeadBboltAstray(t *testing.T) {
	t.Parallel()
	put := binary.NativeEndian.PutUint64
	for name, damage := range map[string]func(branch, freelist, lastMeta page){
		"a branch that leads to itself": func(branch, _, _ page) { put(branch[headerSize+elementSize+8:], branch.id()) },
		"a live page on the free list":  func(branch, freelist, _ page) { put(freelist[headerSize:], u64(branch[headerSize+elementSize+8:])) },
		"an endless free list":          func(_, freelist, _ page) { copy(freelist[10:], "\xff\xff"); put(freelist[headerSize:], 1<<40) },
		"the last commit's meta":        func(_, _, lastMeta page) { lastMeta[headerSize+20] ^= 1 },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			db := openUnaudited(t)
			mustUpdate(t, db, func(tx *Tx) {
				for i := range 200 {
					tx.PutObject(containerC(tx), Slot{Name: fmt.Sprintf("%0200d", i)}, Object{Modified: 1})
				}
			})
			var root uint64
			mustView(t, db, func(tx *Tx) { root = uint64(tx.bolt.Bucket([]byte(objectsBucket)).Root()) })
			m, _ := lastCommit(db.file.Load().raw)
			image, err := os.ReadFile(db.path)
			if err != nil {
				t.Fatal(err)
			}
			damage(image[root*m.pageSize:], image[m.freelist*m.pageSize:], image[m.commit%2*m.pageSize:])
			if err := errors.Join(db.Close(), os.WriteFile(db.path, image, fileMode)); err != nil {
				t.Fatal(err)
			}
			if _, err := Open(db.path, Options{NoSync: true}); !errors.Is(err, ErrCorrupt) {
				t.Fatalf("Open = %v, want ErrCorrupt", err)
			}
			mustView(t, repaired(t, db), func(tx *Tx) {
				if n := containerC(tx).Usage.Objects; n != 200 {
					t.Errorf("the repair kept %d objects", n)
				}
			})
		})
	}
}
