package metadata

import (
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"
)

// Audit checks the file's pages, every record, the counters, the reference
// counts and the expiry index, and calls report with each fault. It passes each
// object and version to visit, and reports the error that visit returns. If the
// pages are damaged it goes no further, and returns false.
func (tx *Tx) Audit(visit func(Object) error, report func(error)) (complete bool) {
	a := audit{
		tx: tx, report: report,
		containers: map[uint64]*auditedContainer{}, references: map[uuid.UUID]int64{}, expiries: map[string]string{},
	}
	if !a.checkPages() {
		return false
	}
	a.checkOtherValues()
	a.readContainers()
	a.eachObject(report, func(c *auditedContainer, s Slot, o Object) {
		a.count(c, s, &o)
		if err := visit(o); err != nil {
			report(faultf(c.objectPath(s), "%w", err))
		}
	})
	a.checkCounters()
	a.checkPolicies()
	a.checkReferences()
	a.checkExpiries()
	return true
}

// audit recomputes from the objects all that is derived from them.
type audit struct {
	tx     *Tx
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

func (c *Container) path() string { return "/v1/" + c.Account + "/" + c.Name }

func (c *Container) objectPath(s Slot) string {
	if s.Version != 0 {
		return c.path() + "/" + s.Name + "?version-id=" + s.Version.String()
	}
	return c.path() + "/" + s.Name
}

func faultf(path, format string, args ...any) error {
	return fmt.Errorf("%q: %w", path, fmt.Errorf(format, args...))
}

func (a *audit) checkPages() (sound bool) {
	btx := a.tx.bolt
	m, _ := lastCommit(a.tx.file.raw)
	if m.commit != uint64(btx.ID()) { // Later commits have taken the place of its meta.
		size := uint64(btx.DB().Info().PageSize)
		m = meta{pageSize: size, root: uint64(btx.Cursor().Bucket().Root()), freelist: noFreelist, pages: uint64(btx.Size()) / size}
	}
	err := checkPages(a.tx.file.raw, m, false)
	if err != nil {
		a.report(err)
	}
	return err == nil
}

// checkOtherValues verifies the checksums in the buckets that no other step decodes.
func (a *audit) checkOtherValues() {
	c := a.tx.bolt.Cursor()
	for name, _ := c.First(); name != nil; name, _ = c.Next() {
		bucket := string(name)
		if slices.Contains([]string{accountsBucket, containersBucket, objectsBucket, policiesBucket, versionsBucket, blobsBucket}, bucket) {
			continue
		}
		a.tx.eachStored(bucket, nil, func(key, stored []byte) bool {
			if _, err := unseal(key, stored); err != nil && (bucket != infoBucket || string(key) != formatKey) {
				a.report(fmt.Errorf("%w in %q: %w", ErrCorrupt, bucket, err)) // Some of these keys are signatures.
			}
			return true
		})
	}
}

func (a *audit) readContainers() {
	lastID := a.number(infoBucket, []byte(lastContainerIDKey))
	a.tx.eachStored(containersBucket, nil, func(key, stored []byte) bool {
		c := new(auditedContainer)
		c.Account, c.Name, _ = strings.Cut(string(key), separator)
		if err := decode(key, stored, &c.Container); err != nil {
			a.report(faultf(c.path(), "%w: %w", ErrCorrupt, err))
			return true
		}
		if c.id > lastID || a.containers[uint64(c.id)] != nil {
			a.report(faultf(c.path(), "its ID %d is another container's, or will be", c.id))
		}
		a.order, a.containers[uint64(c.id)] = append(a.order, c), c
		return true
	})
}

// number returns a stored number, or zero if it is missing or corrupt.
func (a *audit) number(bucket string, key []byte) int64 {
	lenient := Tx{bolt: a.tx.bolt}
	n, _ := binary.Varint(lenient.get(bucket, key))
	return n
}

// eachObject passes every object and version to fn, or to unreadable what is wrong with it.
func (a *audit) eachObject(unreadable func(error), fn func(*auditedContainer, Slot, Object)) {
	for _, bucket := range []string{objectsBucket, versionsBucket} {
		a.tx.eachStored(bucket, nil, func(key, stored []byte) bool {
			if len(key) <= 8 || a.containers[binary.BigEndian.Uint64(key)] == nil {
				unreadable(faultf(string(key[min(8, len(key)):]), "the object is in no container"))
				return true
			}
			c, s := a.containers[binary.BigEndian.Uint64(key)], parseSlot(string(key[8:]))
			var o Object
			if err := decode(key, stored, &o); err != nil {
				unreadable(faultf(c.objectPath(s), "%w: %w", ErrCorrupt, err))
			} else {
				fn(c, s, o)
			}
			return true
		})
	}
}

func (a *audit) count(c *auditedContainer, s Slot, o *Object) {
	c.counted.add(s.usage(1, o.Size))
	if o.Blob != uuid.Nil {
		a.references[o.Blob]++
	}
	if o.DeleteAt != 0 {
		a.expiries[string(Expiry{o.DeleteAt, c.Account, c.Name, s}.key())] = c.objectPath(s)
	}
}

func (a *audit) checkCounters() {
	counted := map[string]Usage{}
	for _, c := range a.order {
		if c.Usage != c.counted {
			a.report(faultf(c.path(), "the counters say %+v, but it holds %+v", c.Usage, c.counted))
		}
		total := counted[c.Account]
		total.add(c.counted)
		total.Containers++
		counted[c.Account] = total
	}
	a.tx.eachStored(accountsBucket, nil, func(key, stored []byte) bool {
		var account Account
		if err := decode(key, stored, &account); err != nil {
			a.report(faultf("/v1/"+string(key), "%w: %w", ErrCorrupt, err))
		} else if want := counted[string(key)]; account.Usage != want {
			a.report(faultf("/v1/"+string(key), "the counters say %+v, but it holds %+v", account.Usage, want))
		}
		delete(counted, string(key))
		return true
	})
	for _, name := range slices.Sorted(maps.Keys(counted)) {
		a.report(faultf("/v1/"+name, "the account has containers but no record"))
	}
}

func (a *audit) checkPolicies() {
	counted := map[string]Usage{}
	for _, c := range a.order {
		if c.Policy != "" {
			key := string(containerKey(c.Account, c.Policy))
			total := counted[key]
			total.add(c.counted)
			total.Containers++
			counted[key] = total
		}
	}
	compare := func(key string, stored Usage, err error) {
		account, policy, _ := strings.Cut(key, separator)
		if err != nil {
			a.report(faultf("/v1/"+account, "%w: the counters of policy %q: %w", ErrCorrupt, policy, err))
		} else if stored != counted[key] {
			a.report(faultf("/v1/"+account, "the counters of policy %q say %+v, but it holds %+v", policy, stored, counted[key]))
		}
		delete(counted, key)
	}
	a.tx.eachStored(policiesBucket, nil, func(key, stored []byte) bool {
		var u Usage
		err := decode(key, stored, &u)
		compare(string(key), u, err)
		return true
	})
	for _, key := range slices.Sorted(maps.Keys(counted)) {
		compare(key, Usage{}, nil)
	}
}

func (a *audit) checkReferences() {
	a.tx.eachStored(blobsBucket, nil, func(key, _ []byte) bool {
		if blob, err := uuid.FromBytes(key); err != nil {
			a.report(fmt.Errorf("%w: %x has a reference count, but is no blob's ID", ErrCorrupt, key))
		} else if a.references[blob] == 0 {
			a.report(fmt.Errorf("blob %s has a reference count, but no object names it", blob))
		}
		return true
	})
	maps.DeleteFunc(a.references, func(blob uuid.UUID, n int64) bool { return a.number(blobsBucket, blob[:]) == n })
	if len(a.references) == 0 {
		return
	}
	a.eachObject(func(error) {}, func(c *auditedContainer, s Slot, o Object) {
		if n, wrong := a.references[o.Blob]; wrong {
			a.report(faultf(c.objectPath(s), "its blob %s has a reference count of %d, not %d", o.Blob, a.number(blobsBucket, o.Blob[:]), n))
		}
	})
}

func (a *audit) checkExpiries() {
	a.tx.eachStored(expiryBucket, nil, func(key, _ []byte) bool {
		if _, ok := a.expiries[string(key)]; !ok {
			a.report(fmt.Errorf("the expiry index has an entry for no object: %q", key))
		}
		delete(a.expiries, string(key))
		return true
	})
	for _, path := range slices.Sorted(maps.Values(a.expiries)) {
		a.report(faultf(path, "the object expires, but is not in the expiry index"))
	}
}
