package store

import (
	"errors"
	"strconv"
	"testing"

	"github.com/objstore/objstore/auth"
)

func TestTheOwnersIndexForgetsWhatIsDeleted(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.must(r.store.RequireUniqueNames())
	for i := range 5 * minRoom {
		r.putContainer(strconv.Itoa(i), ContainerChange{})
		r.must(r.DeleteContainer(rigPath(strconv.Itoa(i))))
	}
	if n := len(r.store.owners.byName); n > 2*minRoom {
		t.Errorf("the index has %d names for one container", n)
	}
	if _, err := r.store.Owner(strconv.Itoa(5*minRoom-1), ""); !errors.Is(err, ErrNoContainer) {
		t.Errorf("a deleted container's owner: got %v", err)
	}
	if got, err := r.store.Owner("c", ""); got != rigAccount {
		t.Errorf("got the owner %q and %v", got, err)
	}
}

func TestANameOutlivesAFailedHandover(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.must(r.store.RequireUniqueNames())
	failure := errors.New("rolled back")
	err := r.update(func(t *txn) error {
		t.store.owners.room = 0 // The rebuild comes at the worst moment.
		t.DeleteContainer(rigAccount, "c")
		if _, err := t.enterTree(Path{Account: "AUTH_other", Container: "c"}); err != nil {
			return err
		}
		return failure
	})
	if !errors.Is(err, failure) {
		t.Fatal(err)
	}
	if got, err := r.store.Owner("c", ""); got != rigAccount {
		t.Errorf("got the owner %q and %v", got, err)
	}
}

func BenchmarkOwner(b *testing.B) {
	for _, accounts := range []int{10, 10_000} {
		b.Run(strconv.Itoa(accounts), func(b *testing.B) {
			s, err := Open(b.TempDir(), Options{NoSync: true})
			if err != nil {
				b.Fatal(err)
			}
			defer s.Close()
			if err := s.RequireUniqueNames(); err != nil {
				b.Fatal(err)
			}
			for i := range accounts {
				p := Path{Account: "AUTH_" + strconv.Itoa(i), Container: strconv.Itoa(i)}
				if _, err := s.As(auth.ForAccount(p.Account)).PutContainer(p, ContainerChange{}); err != nil {
					b.Fatal(err)
				}
			}
			for b.Loop() {
				if _, err := s.Owner("7", ""); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
