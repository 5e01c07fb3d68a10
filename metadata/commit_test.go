package metadata

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"

	"github.com/google/uuid"
	bolterrors "go.etcd.io/bbolt/errors"
)

// updateTogether runs fns as one group, in order. It must be called in a synctest bubble.
func updateTogether(t *testing.T, db *DB, fns ...func(*Tx) error) (freed [][]uuid.UUID, errs []error) {
	t.Helper()
	busy := make(chan struct{})
	go func() { _, _ = db.Update(func(*Tx) error { <-busy; return nil }) }()
	synctest.Wait()
	freed, errs = make([][]uuid.UUID, len(fns)), make([]error, len(fns))
	var ids []int
	for i, fn := range fns {
		go func() {
			freed[i], errs[i] = db.Update(func(tx *Tx) error {
				ids = append(ids, tx.bolt.ID())
				return fn(tx)
			})
		}()
		synctest.Wait()
	}
	close(busy)
	synctest.Wait()
	if len(ids) != len(fns) || len(slices.Compact(ids)) != 1 {
		t.Fatalf("the updates ran in transactions %v, not once each in one", ids)
	}
	return freed, errs
}

func TestOneFailingUpdateDoesNotFailItsGroup(t *testing.T) {
	t.Parallel()
	tests := map[string]struct {
		fail func(*Tx) error
		want string
	}{
		"returns an error":    {func(*Tx) error { return errors.New("refused") }, "refused"},
		"panics":              {func(*Tx) error { panic("oops") }, "panicked: oops"},
		"breaks a rule":       {func(tx *Tx) error { tx.DeleteContainer(testAccount, "c"); return nil }, "not empty"},
		"is refused by bbolt": {func(tx *Tx) error { putNames(tx, strings.Repeat("x", 1<<16)); return nil }, "key too large"},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			synctest.Test(t, func(t *testing.T) {
				db, blob := openAudited(t), uuid.New()
				freed, errs := updateTogether(t, db,
					func(tx *Tx) error {
						tx.PutObject(containerC(tx), Slot{Name: "before"}, Object{Blob: blob, Size: 3, DeleteAt: 9})
						return nil
					},
					func(tx *Tx) error {
						tx.DeleteObject(containerC(tx), Slot{Name: "before"})
						tx.PutContainer(Container{Account: "AUTH_other", Name: "d"})
						putNames(tx, "undone")
						return tt.fail(tx)
					},
					func(tx *Tx) error { putNames(tx, "after"); return nil },
				)
				if errs[0] != nil || errs[2] != nil || !strings.Contains(fmt.Sprint(errs[1]), tt.want) {
					t.Errorf("errors = %v, want only the second, with %q", errs, tt.want)
				}
				if got := slices.Concat(freed...); len(got) != 0 {
					t.Errorf("freed %v, which is still in use", got)
				}
				mustView(t, db, func(tx *Tx) {
					got := append(listNames(tx.Objects(containerC(tx), Query{}, nil)), tx.AccountNames()...)
					if want := []string{"after", "before", testAccount}; !slices.Equal(got, want) {
						t.Errorf("the file holds %q, want %q", got, want)
					}
				})
			})
		})
	}
}

func TestAFailedCommitFailsItsWholeGroup(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		db := openAudited(t)
		mustUpdate(t, db, func(tx *Tx) { tx.PutObject(containerC(tx), Slot{Name: "old"}, Object{Blob: uuid.New(), Size: 1}) })
		db.file.Load().bolt.MaxSize = 1 // The file cannot grow.
		freed, errs := updateTogether(t, db,
			func(tx *Tx) error { tx.DeleteObject(containerC(tx), Slot{Name: "old"}); return nil },
			func(tx *Tx) error {
				tx.PutObject(containerC(tx), Slot{Name: "new"}, Object{Manifest: strings.Repeat("x", 1<<20)})
				return nil
			},
			func(*Tx) error { return errors.New("new exists") }, // which turns out to be untrue
		)
		for i, err := range errs {
			if !errors.Is(err, bolterrors.ErrMaxSizeReached) || freed[i] != nil {
				t.Errorf("update %d = %v, %v; want the commit's error", i, freed[i], err)
			}
		}
		db.file.Load().bolt.MaxSize = 0
		mustUpdate(t, db, func(tx *Tx) { putNames(tx, "later") })
		mustView(t, db, func(tx *Tx) {
			if got := listNames(tx.Objects(containerC(tx), Query{}, nil)); !slices.Equal(got, []string{"later", "old"}) {
				t.Errorf("the container holds %q", got)
			}
		})
	})
}

func TestAGroupThatChangesNothingIsNotCommitted(t *testing.T) {
	t.Parallel()
	db := openAudited(t)
	var before, after int
	mustView(t, db, func(tx *Tx) { before = tx.bolt.ID() })
	mustUpdate(t, db, func(tx *Tx) { tx.DeleteObject(containerC(tx), Slot{Name: "absent"}) })
	mustView(t, db, func(tx *Tx) { after = tx.bolt.ID() })
	if before != after {
		t.Errorf("transaction %d was committed", after)
	}
}

func TestTryUndoesOnlyItsOwnChanges(t *testing.T) {
	t.Parallel()
	db, refused := openAudited(t), errors.New("refused")
	mustUpdate(t, db, func(tx *Tx) {
		putNames(tx, "a")
		err := tx.Try(func() error {
			putNames(tx, "b")
			_ = tx.Try(func() error { putNames(tx, "c"); return nil })
			return refused
		})
		putNames(tx, "d")
		if got := listNames(tx.Objects(containerC(tx), Query{}, nil)); !errors.Is(err, refused) || !slices.Equal(got, []string{"a", "d"}) {
			t.Errorf("Try = %v, and left %q", err, got)
		}
	})
}

func TestRestoreErrno(t *testing.T) {
	t.Parallel()
	tests := map[string]struct {
		err  error
		full bool
	}{
		"only the text":   {errors.New("file sync error: " + syscall.ENOSPC.Error()), true},
		"already wrapped": {fmt.Errorf("write: %w", syscall.ENOSPC), true},
		"another error":   {fmt.Errorf("write: %w", syscall.EIO), false},
	}
	for name, tt := range tests {
		if got := restoreErrno(tt.err); errors.Is(got, syscall.ENOSPC) != tt.full || got.Error() != tt.err.Error() {
			t.Errorf("%s: restoreErrno(%q) = %q, want full to be %v", name, tt.err, got, tt.full)
		}
	}
}
