package metadata

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/uuid"
)

func TestCountersAndReferencesFollowTheObjects(t *testing.T) {
	t.Parallel()
	db := openAudited(t)
	small, big := Object{Blob: uuid.New(), Size: 3}, Object{Blob: uuid.New(), Size: 50}
	a, b, kept := Slot{Name: "a"}, Slot{Name: "b"}, Slot{"a", 7}
	steps := []struct {
		name  string
		do    func(*Tx, *Container)
		usage Usage
		freed []uuid.UUID
	}{
		{"put", func(tx *Tx, c *Container) { tx.PutObject(c, a, small) }, Usage{Objects: 1, Bytes: 3}, nil},
		{"put the same blob", func(tx *Tx, c *Container) { tx.PutObject(c, a, small) }, Usage{Objects: 1, Bytes: 3}, nil},
		{"overwrite", func(tx *Tx, c *Container) { tx.PutObject(c, a, big) }, Usage{Objects: 1, Bytes: 50}, []uuid.UUID{small.Blob}},
		{"move", func(tx *Tx, c *Container) { tx.DeleteObject(c, a); tx.PutObject(c, b, big) }, Usage{Objects: 1, Bytes: 50}, nil},
		{"keep a version", func(tx *Tx, c *Container) { tx.PutObject(c, kept, big) }, Usage{Objects: 1, Versions: 1, Bytes: 100}, nil},
		{"delete one of two", func(tx *Tx, c *Container) { tx.DeleteObject(c, b) }, Usage{Versions: 1, Bytes: 50}, nil},
		{"delete nothing", func(tx *Tx, c *Container) { tx.DeleteObject(c, b) }, Usage{Versions: 1, Bytes: 50}, nil},
		{"store other counters", func(tx *Tx, _ *Container) {
			tx.PutAccount(Account{Name: testAccount, Usage: Usage{Bytes: 1}})
			tx.PutContainer(Container{Account: testAccount, Name: "c", Usage: Usage{Bytes: 1}})
		}, Usage{Versions: 1, Bytes: 50}, nil},
		{"delete the last", func(tx *Tx, c *Container) { tx.DeleteObject(c, kept) }, Usage{}, []uuid.UUID{big.Blob}},
	}
	for _, step := range steps {
		if freed := mustUpdate(t, db, func(tx *Tx) { step.do(tx, containerC(tx)) }); !slices.Equal(freed, step.freed) {
			t.Errorf("%s: freed %v, want %v", step.name, freed, step.freed)
		}
		mustView(t, db, func(tx *Tx) {
			account, _ := tx.Account(testAccount)
			total := step.usage
			total.Containers = 1
			if got := containerC(tx).Usage; got != step.usage || account.Usage != total {
				t.Errorf("%s: the container has %+v and the account %+v, want %+v", step.name, got, account.Usage, total)
			}
		})
	}
}

func TestAnObjectNeedsItsContainer(t *testing.T) {
	t.Parallel()
	tests := map[string]func(*Tx) Container{
		"missing": func(tx *Tx) Container {
			c, _ := tx.Container(testAccount, "absent")
			return c
		},
		"looked up before it was made": func(tx *Tx) Container {
			c, _ := tx.Container(testAccount, "new")
			tx.PutContainer(c)
			return c
		},
		"deleted and made again": func(tx *Tx) Container {
			c := *containerC(tx)
			tx.DeleteContainer(testAccount, "c")
			tx.PutContainer(c)
			return c
		},
	}
	for name, container := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, err := openAudited(t).Update(func(tx *Tx) error {
				c := container(tx)
				tx.PutObject(&c, Slot{Name: "o"}, Object{})
				return nil
			})
			if err == nil {
				t.Error("the object was stored where no lookup would find it")
			}
		})
	}
}

func TestExpired(t *testing.T) {
	t.Parallel()
	db := openAudited(t)
	due := []Expiry{{10, testAccount, "c", Slot{"version", 5}}, {20, testAccount, "c", Slot{Name: "moved"}}, {300, testAccount, "c", Slot{Name: "last"}}}
	mustUpdate(t, db, func(tx *Tx) {
		for _, name := range []string{"moved", "spared", "deleted"} {
			tx.PutObject(containerC(tx), Slot{Name: name}, Object{DeleteAt: 1})
		}
		putNames(tx, "spared")
		tx.DeleteObject(containerC(tx), Slot{Name: "deleted"})
		for _, e := range due {
			tx.PutObject(containerC(tx), e.Slot, Object{DeleteAt: e.At})
		}
	})
	mustView(t, db, func(tx *Tx) {
		got := [][]Expiry{tx.Expired(9, 5), tx.Expired(20, 5), tx.Expired(300, 5), tx.Expired(300, 1), tx.Expired(300, 0)}
		if diff := cmp.Diff([][]Expiry{nil, due[:2], due, due[:1], nil}, got); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
	})
}
