package metadata

import (
	"errors"
	"slices"
	"testing"

	"github.com/google/uuid"

	"github.com/objstore/objstore/internal/store/upkeep"
)

// repaired closes db, repairs its file, and opens that again. It must then pass an audit.
func repaired(t *testing.T, db *DB) *DB {
	t.Helper()
	err := errors.Join(db.Close(), Repair(t.Context(), db.path, func(Object) error { return nil }, func(upkeep.Findings) error { return nil }))
	if err == nil {
		db, err = Open(db.path, Options{NoSync: true})
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	if err := db.Upkeep().Verify(); err != nil {
		t.Error(err)
	}
	return db
}

func TestRepairRebuildsAllThatIsDerived(t *testing.T) {
	t.Parallel()
	db, blob, expiry := openUnaudited(t), uuid.New(), Expiry{9, testAccount, "c", Slot{Name: "o"}}
	mustUpdate(t, db, func(tx *Tx) {
		tx.PutObject(containerC(tx), expiry.Slot, Object{Blob: blob, Size: 1, DeleteAt: expiry.At})
		putGold(tx, testAccount, 3)
		tx.addToContainer(containerC(tx), Usage{Bytes: 7})
		tx.addReferences(blob, -1)
		tx.AbandonExpiry(expiry)
		flipStored(tx, policiesBucket, containerKey(testAccount, "gold"))
	})
	if err := db.Upkeep().Verify(); !errors.Is(err, ErrCorrupt) {
		t.Fatalf("Verify = %v, want ErrCorrupt", err)
	}
	db = repaired(t, db)
	wantPolicyUsage(t, db, map[string]Usage{"": {Containers: 1, Objects: 1, Bytes: 1}, "gold": {Containers: 1, Objects: 1, Bytes: 3}})
	mustView(t, db, func(tx *Tx) {
		if due := tx.Expired(expiry.At, 9); !tx.Referenced(blob) || !slices.Equal(due, []Expiry{expiry}) {
			t.Errorf("the blob is referenced: %v; these expire: %v", tx.Referenced(blob), due)
		}
	})
}

func TestRepairNeverLetsASignatureBeUsedTwice(t *testing.T) {
	t.Parallel()
	used := Signature{AccessKey: "k", Expiry: 1_700_000_000}
	for _, damaged := range []bool{false, true} {
		db := openUnaudited(t)
		mustUpdate(t, db, func(tx *Tx) {
			tx.PutKeyPair(KeyPair{AccessKey: "k", Secret: "s", Account: testAccount})
			if tx.UseSignature(used); damaged {
				flipStored(tx, signaturesBucket, used.key())
			}
		})
		mustUpdate(t, repaired(t, db), func(tx *Tx) {
			if _, hasPair := tx.KeyPair("k"); hasPair == damaged || hasPair && tx.UseSignature(used) {
				t.Errorf("damaged: %v; the pair is kept: %v", damaged, hasPair)
			}
		})
	}
}

// Damage may hide a count while the file is open, after its audit.
func TestAMovedBlobWhoseCountIsMissingIsNotFreed(t *testing.T) {
	t.Parallel()
	db, o := openUnaudited(t), Object{Blob: uuid.New(), Size: 1}
	mustUpdate(t, db, func(tx *Tx) {
		tx.PutObject(containerC(tx), Slot{Name: "o"}, o)
		tx.put(blobsBucket, o.Blob[:], nil)
	})
	freed := mustUpdate(t, db, func(tx *Tx) {
		tx.PutObject(containerC(tx), Slot{"o", 1}, o)
		tx.DeleteObject(containerC(tx), Slot{Name: "o"})
	})
	if len(freed) > 0 {
		t.Errorf("%v was freed, though a version names it", freed)
	}
}

func TestDamageThatIsMetEndsTheTrustInAFile(t *testing.T) {
	t.Parallel()
	db := openUnaudited(t)
	mustUpdate(t, db, func(tx *Tx) { flipStored(tx, accountsBucket, []byte(testAccount)) })
	before := db.Upkeep().Verified()
	_ = db.View(func(tx *Tx) error { tx.Account(testAccount); return nil })
	if after := db.Upkeep().Verified(); before != nil || !errors.Is(after, ErrCorrupt) {
		t.Errorf("Verified = %v, and then %v", before, after)
	}
}
