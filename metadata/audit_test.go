package metadata

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"
)

func flipStored(tx *Tx, bucket string, key []byte) {
	b := tx.bolt.Bucket([]byte(bucket))
	stored := bytes.Clone(b.Get(key))
	stored[0] ^= 1
	tx.put(bucket, key, nil) // so that the update counts as a change
	tx.fail(b.Put(key, stored))
}

func TestAuditNamesWhatIsDamaged(t *testing.T) {
	t.Parallel()
	blob, object, version := uuid.UUID{1}, Slot{Name: "o"}, Slot{"o", 170000000000000}
	expiry := Expiry{9, testAccount, "c", object}
	const objectPath, versionPath = `"/v1/AUTH_test/c/o": `, `"/v1/AUTH_test/c/o?version-id=1700000000.00000": `
	tests := map[string]struct {
		damage func(*Tx, *Container)
		want   []string
	}{
		"object record":    {func(tx *Tx, c *Container) { flipStored(tx, objectsBucket, object.key(c)) }, []string{objectPath + "corrupt"}},
		"version record":   {func(tx *Tx, c *Container) { flipStored(tx, versionsBucket, version.key(c)) }, []string{versionPath + "corrupt"}},
		"malformed record": {func(tx *Tx, c *Container) { tx.put(objectsBucket, object.key(c), []byte{1, 9}) }, []string{objectPath + "corrupt"}},
		"object name": {func(tx *Tx, c *Container) {
			b := tx.bolt.Bucket([]byte(objectsBucket))
			tx.fail(b.Put(Slot{Name: "p"}.key(c), bytes.Clone(b.Get(object.key(c)))))
			tx.put(objectsBucket, object.key(c), nil)
		}, []string{`"/v1/AUTH_test/c/p": corrupt`}},
		"container record": {
			func(tx *Tx, _ *Container) { flipStored(tx, containersBucket, containerKey(testAccount, "c")) },
			[]string{`"/v1/AUTH_test/c": corrupt`, `"o": the object is in no container`},
		},
		"account record": {func(tx *Tx, _ *Container) { flipStored(tx, accountsBucket, []byte(testAccount)) }, []string{`"/v1/AUTH_test": corrupt`}},
		"account missing": {
			func(tx *Tx, _ *Container) { tx.put(accountsBucket, []byte(testAccount), nil) },
			[]string{`"/v1/AUTH_test": the account has containers but no record`},
		},
		"counters": {
			func(tx *Tx, c *Container) { tx.addToContainer(c, Usage{Bytes: 1}) },
			[]string{`"/v1/AUTH_test/c": the counters say`, `"/v1/AUTH_test": the counters say`},
		},
		"container ID": {func(tx *Tx, _ *Container) {
			tx.put(infoBucket, []byte(lastContainerIDKey), binary.AppendVarint(nil, 0))
		}, []string{`"/v1/AUTH_test/c": its ID 1`}},
		"too few references": {
			func(tx *Tx, _ *Container) { tx.addReferences(blob, -1) },
			[]string{objectPath + "its blob " + blob.String() + " has a reference count of 1, not 2", versionPath + "its blob"},
		},
		"corrupt reference count": {func(tx *Tx, _ *Container) { flipStored(tx, blobsBucket, blob[:]) }, []string{objectPath + "its blob"}},
		"stray reference":         {func(tx *Tx, _ *Container) { tx.addReferences(uuid.UUID{2}, 1) }, []string{uuid.UUID{2}.String() + " has a reference count, but no object"}},
		"expiry missing":          {func(tx *Tx, _ *Container) { tx.AbandonExpiry(expiry) }, []string{objectPath + "the object expires, but"}},
		"stray expiry":            {func(tx *Tx, _ *Container) { tx.indexExpiry(Expiry{At: 1}, true) }, []string{"an entry for no object"}},
		"policy counters": {func(tx *Tx, _ *Container) {
			tx.put(policiesBucket, containerKey(testAccount, "gold"), encode(&Usage{Objects: 1}))
		}, []string{`"/v1/AUTH_test": the counters of policy "gold" say`}},
		"policy counters missing": {func(tx *Tx, _ *Container) {
			tx.PutContainer(Container{Account: testAccount, Name: "d", Policy: "gold"})
			tx.put(policiesBucket, containerKey(testAccount, "gold"), nil)
		}, []string{`"/v1/AUTH_test": the counters of policy "gold" say`}},
		"policy record": {func(tx *Tx, _ *Container) {
			tx.PutContainer(Container{Account: testAccount, Name: "d", Policy: "gold"})
			flipStored(tx, policiesBucket, containerKey(testAccount, "gold"))
		}, []string{`policy "gold": checksum mismatch`}},
		"key pair": {func(tx *Tx, _ *Container) {
			tx.PutKeyPair(KeyPair{AccessKey: "k", Secret: "s", Account: testAccount})
			flipStored(tx, keyPairsBucket, []byte("k"))
		}, []string{`in "key-pairs": checksum mismatch`}},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			db := openUnaudited(t)
			mustUpdate(t, db, func(tx *Tx) {
				tx.PutObject(containerC(tx), object, Object{Blob: blob, Size: 3, DeleteAt: expiry.At})
				tx.PutObject(containerC(tx), version, Object{Blob: blob, Size: 3})
			})
			if faults := auditFaults(t, db); faults != nil {
				t.Fatalf("before the damage: %q", faults)
			}
			mustUpdate(t, db, func(tx *Tx) { tt.damage(tx, containerC(tx)) })
			faults := strings.Join(auditFaults(t, db), "\n")
			for _, want := range tt.want {
				if !strings.Contains(faults, want) {
					t.Errorf("no fault has %s:\n%s", want, faults)
				}
			}
		})
	}
}

// Whichever page is damaged, the process lives, and either it is told or no record is lost.
func TestDamagedPages(t *testing.T) {
	t.Parallel()
	db := openUnaudited(t)
	var names []string
	for i := range 200 {
		names = append(names, fmt.Sprintf("%040d", i))
	}
	mustUpdate(t, db, func(tx *Tx) { putNames(tx, names...) })
	mustUpdate(t, db, func(tx *Tx) { putNames(tx, names[0]) }) // bbolt falls back on the commit before if a meta page is bad.
	sound, err := os.ReadFile(db.path)
	if err != nil {
		t.Fatal(err)
	}
	const header = 16
	pageSize := os.Getpagesize()
	damages := map[string]func(page []byte){
		"zeroed":      func(page []byte) { clear(page) },
		"bad offsets": func(page []byte) { copy(page[header:], bytes.Repeat([]byte{0x71}, 64)) },
		"bad body":    func(page []byte) { copy(page[header:], bytes.Repeat([]byte{0x07}, len(page))) },
	}
	for name, damage := range damages {
		for at := 0; at < len(sound); at += pageSize {
			t.Run(fmt.Sprint(name, " ", at/pageSize), func(t *testing.T) {
				t.Parallel()
				path, file := filepath.Join(t.TempDir(), "metadata.db"), bytes.Clone(sound)
				damage(file[at:][:pageSize])
				if err := os.WriteFile(path, file, 0o600); err != nil {
					t.Fatal(err)
				}
				db, err := Open(path, Options{NoSync: true})
				if err != nil {
					return
				}
				defer db.Close()
				if auditFaults(t, db) == nil {
					mustView(t, db, func(tx *Tx) {
						if !slices.Equal(listNames(tx.Objects(containerC(tx), Query{}, nil)), names) {
							t.Error("records are lost, and the audit finds nothing")
						}
					})
				}
				_, _ = db.Update(func(tx *Tx) error { putNames(tx, "new"); return nil }) // It may fail, but must return.
			})
		}
	}
}
