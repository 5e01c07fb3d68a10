package radosgw

import (
	"cmp"
	"errors"
	"strconv"
	"testing"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/store"
)

// openNames returns a store with unique names, in which account "a" has container "c".
func openNames(tb testing.TB) (*store.Store, *names) {
	tb.Helper()
	st, err := store.Open(tb.TempDir(), store.Options{NoSync: true})
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { st.Close() })
	n, err := requireUniqueNames(st)
	if err != nil {
		tb.Fatal(err)
	}
	create(tb, st, "a", "c")
	return st, n
}

func create(tb testing.TB, st *store.Store, account, container string) store.Path {
	tb.Helper()
	p := store.Path{Account: account, Container: container}
	if _, err := st.As(auth.ForAccount(account)).PutContainer(p, store.ContainerChange{}); err != nil {
		tb.Fatal(err)
	}
	return p
}

func TestNamesForgetWhatIsDeleted(t *testing.T) {
	t.Parallel()
	st, n := openNames(t)
	for i := range 5 * minRoom {
		if err := st.As(auth.ForAccount("a")).DeleteContainer(create(t, st, "a", strconv.Itoa(i))); err != nil {
			t.Fatal(err)
		}
	}
	if len(n.accounts) > 2*minRoom {
		t.Errorf("the index has %d names for one container", len(n.accounts))
	}
	if _, err := n.owner(strconv.Itoa(5*minRoom-1), ""); !errors.Is(err, store.ErrNoContainer) {
		t.Errorf("a deleted container's owner: got %v", err)
	}
	if got, err := n.owner("c", ""); got != "a" {
		t.Errorf("got the owner %q and %v", got, err)
	}
}

func TestANameOutlivesAFailedHandover(t *testing.T) {
	t.Parallel()
	st, n := openNames(t)
	failure := errors.New("rolled back")
	err := st.As(auth.ForAccount("b")).Update(func(t *store.Tx) error {
		n.room = 0 // The rebuild comes at the worst moment.
		t.DeleteContainer("a", "c")
		_, err := t.EnsureContainer(store.Path{Account: "b", Container: "c"})
		return cmp.Or(err, failure)
	})
	if !errors.Is(err, failure) {
		t.Fatal(err)
	}
	if got, err := n.owner("c", ""); got != "a" {
		t.Errorf("got the owner %q and %v", got, err)
	}
}

func BenchmarkOwner(b *testing.B) {
	for _, accounts := range []int{10, 10_000} {
		b.Run(strconv.Itoa(accounts), func(b *testing.B) {
			st, n := openNames(b)
			for i := range accounts {
				create(b, st, strconv.Itoa(i), strconv.Itoa(i))
			}
			for b.Loop() {
				if _, err := n.owner("7", ""); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
