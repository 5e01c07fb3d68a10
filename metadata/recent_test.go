package metadata

import (
	"errors"
	"path/filepath"
	"testing"
)

func TestAViewNeverSeesAStaleOrSharedRecord(t *testing.T) {
	t.Parallel()
	db, err := Open(filepath.Join(t.TempDir(), "db"), Options{NoSync: true})
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	put := func(value string) error {
		_, err := db.Update(func(tx *Tx) error {
			meta := Pairs{{"k", value}}
			tx.PutAccount(Account{Name: "a", Meta: meta})
			tx.PutContainer(Container{Account: "a", Name: "c", Meta: meta})
			c, _ := tx.Container("a", "c")
			tx.PutObject(&c, Slot{Name: "o"}, Object{Meta: meta})
			return nil
		})
		return err
	}
	// expect scribbles on what it has read, and then reads again.
	expect := func(want string) error {
		return db.View(func(tx *Tx) error {
			for range 2 {
				a, _ := tx.Account("a")
				c, _ := tx.Container("a", "c")
				o, _ := tx.Object(&c, Slot{Name: "o"})
				for _, meta := range []Pairs{a.Meta, c.Meta, o.Meta} {
					if got := meta.Get("k"); got != want {
						t.Errorf("got %q, want %q", got, want)
					}
					clear(meta)
				}
			}
			return nil
		})
	}
	if err := errors.Join(expect(""), put("1"), expect("1"), put("2"), expect("2"), db.Clear(), expect(""), put("3"), expect("3")); err != nil {
		t.Fatal(err)
	}
}
