package metadata

import (
	"encoding/binary"
	"fmt"
	"strings"

	"github.com/google/uuid"
)

// Audit checks the file's pages, every record, the counters, the reference
// counts and the expiry index, and calls report with each fault. It passes each
// object and version to visit, and reports the error that visit returns.
func (tx *Tx) Audit(visit func(Object) error, report func(error)) {
	sound := true
	for err := range tx.bolt.Check() {
		sound = false
		report(fmt.Errorf("metadata file: %w", err))
	}
	if !sound {
		return // Records in damaged pages cannot be trusted to even end.
	}
	a := audit{
		tx: tx, visit: visit, report: report,
		containers: map[uint64]*auditedContainer{}, references: map[uuid.UUID]int64{}, expiries: map[string]string{},
	}
	a.readContainers()
	a.readObjects(objectsBucket)
	a.readObjects(versionsBucket)
	a.checkCounters()
	a.checkReferences()
	a.checkExpiries()
}

// audit recomputes from the objects all that is derived from them.
type audit struct {
	tx     *Tx
	visit  func(Object) error
	report func(error)

	order      []*auditedContainer
	containers map[uint64]*auditedContainer // by ID
	references map[uuid.UUID]int64
	expiries   map[string]string // from index key to the object's path
}

type auditedContainer struct {
	Container
	counted Usage
}

func (c *auditedContainer) path() string { return "/v1/" + c.Account + "/" + c.Name }

func (a *audit) faultf(path, format string, args ...any) {
	a.report(fmt.Errorf("%q: "+format, append([]any{path}, args...)...))
}

func (a *audit) readContainers() {
	a.tx.each(containersBucket, nil, func(key, value []byte) bool {
		c := new(auditedContainer)
		c.Account, c.Name, _ = strings.Cut(string(key), separator)
		if err := decode(value, &c.Container); err != nil {
			a.faultf(c.path(), "%w: %w", ErrCorrupt, err)
			return true
		}
		a.order, a.containers[uint64(c.id)] = append(a.order, c), c
		return true
	})
}

func (a *audit) readObjects(bucket string) {
	a.tx.each(bucket, nil, func(key, value []byte) bool {
		if len(key) <= 8 || a.containers[binary.BigEndian.Uint64(key)] == nil {
			a.faultf(string(key[min(8, len(key)):]), "the object is in no container")
			return true
		}
		a.checkObject(a.containers[binary.BigEndian.Uint64(key)], parseSlot(string(key[8:])), value)
		return true
	})
}

func (a *audit) checkObject(c *auditedContainer, s Slot, value []byte) {
	path := c.path() + "/" + s.Name
	if s.Version != 0 {
		path += "?version-id=" + s.Version.String()
	}
	var o Object
	if err := decode(value, &o); err != nil {
		a.faultf(path, "%w: %w", ErrCorrupt, err)
		return
	}
	c.counted.add(s.usage(1, o.Size))
	if o.Blob != uuid.Nil {
		a.references[o.Blob]++
	}
	if o.DeleteAt != 0 {
		a.expiries[string(Expiry{o.DeleteAt, c.Account, c.Name, s}.key())] = path
	}
	if err := a.visit(o); err != nil {
		a.faultf(path, "%w", err)
	}
}

func (a *audit) checkCounters() {
	counted := map[string]Usage{}
	for _, c := range a.order {
		if c.Usage != c.counted {
			a.faultf(c.path(), "the counters say %+v, but it holds %+v", c.Usage, c.counted)
		}
		total := counted[c.Account]
		total.add(c.counted)
		total.Containers++
		counted[c.Account] = total
	}
	a.tx.each(accountsBucket, nil, func(key, value []byte) bool {
		var account Account
		if err := decode(value, &account); err != nil {
			a.faultf("/v1/"+string(key), "%w: %w", ErrCorrupt, err)
		} else if want := counted[string(key)]; account.Usage != want {
			a.faultf("/v1/"+string(key), "the counters say %+v, but it holds %+v", account.Usage, want)
		}
		delete(counted, string(key))
		return true
	})
	for name := range counted {
		a.faultf("/v1/"+name, "the account has containers but no record")
	}
}

func (a *audit) checkReferences() {
	a.tx.each(blobsBucket, nil, func(key, _ []byte) bool {
		if blob, err := uuid.FromBytes(key); err != nil || a.references[blob] == 0 {
			a.report(fmt.Errorf("blob %x has a reference count, but no object names it", key))
		}
		return true
	})
	for blob, want := range a.references {
		if got := a.tx.references(blob); got != want {
			a.report(fmt.Errorf("blob %s has a reference count of %d, but %d objects name it", blob, got, want))
		}
	}
}

func (a *audit) checkExpiries() {
	a.tx.each(expiryBucket, nil, func(key, _ []byte) bool {
		if _, ok := a.expiries[string(key)]; !ok {
			a.report(fmt.Errorf("the expiry index has an entry for no object: %q", key))
		}
		delete(a.expiries, string(key))
		return true
	})
	for _, path := range a.expiries {
		a.faultf(path, "the object expires, but is not in the expiry index")
	}
}
