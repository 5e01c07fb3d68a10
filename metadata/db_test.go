package metadata

import (
	"errors"
	"path/filepath"
	"testing"

	"github.com/google/uuid"
)

const testAccount = "AUTH_test"

// openUnaudited opens a new file that holds the container "c".
func openUnaudited(tb testing.TB) *DB {
	tb.Helper()
	db, err := Open(filepath.Join(tb.TempDir(), "metadata.db"), Options{NoSync: true})
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = db.Close() })
	mustUpdate(tb, db, func(tx *Tx) { tx.PutContainer(Container{Account: testAccount, Name: "c"}) })
	return db
}

// openAudited is openUnaudited for a test that must leave the file sound.
func openAudited(tb testing.TB) *DB {
	tb.Helper()
	db := openUnaudited(tb)
	tb.Cleanup(func() {
		for _, fault := range auditFaults(tb, db) {
			tb.Errorf("audit: %s", fault)
		}
	})
	return db
}

func auditFaults(tb testing.TB, db *DB) (faults []string) {
	tb.Helper()
	mustView(tb, db, func(tx *Tx) {
		tx.Audit(func(Object) error { return nil }, func(err error) { faults = append(faults, err.Error()) })
	})
	return faults
}

func mustUpdate(tb testing.TB, db *DB, fn func(*Tx)) []uuid.UUID {
	tb.Helper()
	freed, err := db.Update(func(tx *Tx) error { fn(tx); return nil })
	if err != nil {
		tb.Fatal(err)
	}
	return freed
}

func mustView(tb testing.TB, db *DB, fn func(*Tx)) {
	tb.Helper()
	if err := db.View(func(tx *Tx) error { fn(tx); return nil }); err != nil {
		tb.Fatal(err)
	}
}

func containerC(tx *Tx) *Container {
	c, _ := tx.Container(testAccount, "c")
	return &c
}

func putNames(tx *Tx, names ...string) {
	for _, name := range names {
		tx.PutObject(containerC(tx), Slot{Name: name}, Object{})
	}
}

func TestClear(t *testing.T) {
	t.Parallel()
	db, blob := openAudited(t), uuid.New()
	mustUpdate(t, db, func(tx *Tx) { tx.PutObject(containerC(tx), Slot{Name: "o"}, Object{Blob: blob, Size: 1, DeleteAt: 1}) })
	if err := db.Clear(); err != nil {
		t.Fatal(err)
	}
	mustView(t, db, func(tx *Tx) {
		if _, ok := tx.Container(testAccount, "c"); ok || tx.AccountNames() != nil || tx.Referenced(blob) || tx.Expired(1, 1) != nil {
			t.Error("something outlived Clear")
		}
	})
	if blank, err := db.file.Load().checkFormat(); blank || err != nil {
		t.Errorf("the format's mark is gone: %v", err)
	}
}

func TestCallsAfterClose(t *testing.T) {
	t.Parallel()
	db := openUnaudited(t)
	if err := errors.Join(db.Close(), db.Close()); err != nil {
		t.Errorf("closing twice: %v", err)
	}
	if _, err := db.Update(func(*Tx) error { return nil }); !errors.Is(err, ErrClosed) {
		t.Errorf("Update = %v, want ErrClosed", err)
	}
	if err := db.View(func(*Tx) error { return nil }); !errors.Is(err, ErrClosed) {
		t.Errorf("View = %v, want ErrClosed", err)
	}
}
