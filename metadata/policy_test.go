package metadata

import (
	"maps"
	"testing"
)

func wantPolicyUsage(t *testing.T, db *DB, want map[string]Usage) {
	t.Helper()
	mustView(t, db, func(tx *Tx) {
		a, _ := tx.Account(testAccount)
		if got := tx.PolicyUsage(&a); !maps.Equal(got, want) {
			t.Errorf("PolicyUsage = %+v, want %+v", got, want)
		}
	})
}

func putGold(tx *Tx, account string, size int64) {
	tx.PutContainer(Container{Account: account, Name: "g", Policy: "gold"})
	c, _ := tx.Container(account, "g")
	tx.PutObject(&c, Slot{Name: "o"}, Object{Size: size})
}

func TestUsageIsCountedByPolicy(t *testing.T) {
	t.Parallel()
	db := openAudited(t)
	mustUpdate(t, db, func(tx *Tx) {
		putNames(tx, "plain")
		putGold(tx, testAccount, 3)
		putGold(tx, testAccount+"2", 5)
		tx.PutContainer(Container{Account: testAccount, Name: "g", Policy: "silver"}) // A policy never changes.
	})
	plain := Usage{Containers: 1, Objects: 1}
	wantPolicyUsage(t, db, map[string]Usage{"": plain, "gold": {Containers: 1, Objects: 1, Bytes: 3}})
	mustUpdate(t, db, func(tx *Tx) {
		c, _ := tx.Container(testAccount, "g")
		tx.DeleteObject(&c, Slot{Name: "o"})
		tx.DeleteContainer(testAccount, "g")
	})
	wantPolicyUsage(t, db, map[string]Usage{"": plain})
}
