package metadata

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
)

// recoveredName starts the name of a container whose own is lost. It names the
// account too, unless there is only one that the container can have been in.
const recoveredName = "recovered"

// mend makes the records agree with each other and with the blobs, and notes each change.
func (s *salvage) mend(verify func(Object) error) {
	s.adoptLost()
	s.adoptStale(verify)
	s.placeContainers()
	named, held := s.noteUnreadable(), s.held()
	for _, id := range slices.Sorted(maps.Keys(s.containers)) {
		c := s.containers[id]
		if missing := c.Usage.Objects + c.Usage.Versions - held[id].Objects - held[id].Versions - named[id]; missing > 0 {
			s.notef("gave up %d of the objects in %q whose names are lost", missing, c.path())
		}
	}
	s.dropUnsound(verify)
	if s.signaturesLost && slices.ContainsFunc(s.signing, func(e entry) bool { return e.Bucket == keyPairsBucket }) {
		s.signing = nil
		s.notef("gave up the key pairs of single-use signatures, since a used signature could be used again")
	}
}

func (s *salvage) path(k objectKey) string {
	c, ok := s.containers[k.container]
	if !ok {
		return k.slot.Name
	}
	return c.objectPath(k.slot)
}

// keys returns the keys of the objects in order, which is the quickest in which to store them.
func (r records) keys() []objectKey {
	return slices.SortedFunc(maps.Keys(r.objects), func(a, b objectKey) int {
		return cmp.Or(cmp.Compare(a.container, b.container), strings.Compare(a.slot.Name, b.slot.Name), cmp.Compare(b.slot.Version, a.slot.Version))
	})
}

func (s *salvage) adoptLost() {
	for name, a := range s.lost.accounts {
		if _, ok := s.accounts[name]; !ok {
			s.accounts[name] = a
		}
	}
	for id, c := range s.lost.containers {
		if _, ok := s.containers[id]; !ok {
			s.containers[id] = c
		}
	}
	for k, o := range s.lost.objects {
		if current, ok := s.objects[k]; !ok || o.Modified > current.Modified {
			s.objects[k] = o
		}
	}
}

// adoptStale takes an earlier commit's copy of an object if its bytes are sound
// and nothing else names them. A deleted object's bytes are gone, so it stays deleted.
// It also takes what a commit wrote whose meta is damaged.
func (s *salvage) adoptStale(verify func(Object) error) {
	named, last := s.blobs(), Timestamp(0)
	for _, o := range s.objects {
		last = max(last, o.Modified)
	}
	for _, k := range s.stale.keys() {
		o := s.stale.objects[k]
		current, exists := s.objects[k]
		unclaimed := o.Blob != uuid.Nil && !named[o.Blob] && (!exists || o.Modified > current.Modified)
		if (unclaimed || s.mayLackCommit && o.Modified > last) && verify(o) == nil {
			s.objects[k] = o
			s.notef("restored %q from another copy of its record", s.path(k))
		}
	}
}

func (r records) blobs() map[uuid.UUID]bool {
	named := map[uuid.UUID]bool{}
	for _, o := range r.objects {
		named[o.Blob] = true
	}
	delete(named, uuid.Nil)
	return named
}

// placeContainers gives every object a container with a name of its own, and every container an account.
func (s *salvage) placeContainers() {
	held, taken := s.held(), map[string]bool{}
	for _, id := range slices.Sorted(maps.Keys(held)) {
		_, exists := s.containers[id]
		if c, ok := s.stale.containers[id]; ok && !exists {
			c.Usage = Usage{} // It is out of date.
			s.containers[id] = c
			s.notef("restored %q from another copy of its record; check its ACLs, keys and settings", c.path())
		}
	}
	// Of two containers with one name, the later has it.
	for _, id := range slices.Backward(slices.Sorted(maps.Keys(s.containers))) {
		c := s.containers[id]
		if taken[c.path()] {
			delete(s.containers, id)
		}
		taken[c.path()] = true
		s.ensureAccount(c.Account)
	}
	account := "AUTH_" + recoveredName
	if len(s.accounts) == 1 {
		account = slices.Collect(maps.Keys(s.accounts))[0]
	}
	for _, id := range slices.Sorted(maps.Keys(held)) {
		if _, ok := s.containers[id]; ok {
			continue
		}
		now := At(time.Now())
		c := Container{Account: account, Name: fmt.Sprint(recoveredName, "-", id), Created: now, Modified: now, Versioned: held[id].Versions > 0}
		for taken[c.path()] {
			c.Name += "-again"
		}
		s.containers[id] = c
		s.ensureAccount(account)
		s.notef("gave up a container's name and settings; its objects are in %q", c.path())
	}
}

func (s *salvage) ensureAccount(name string) {
	if _, ok := s.accounts[name]; ok {
		return
	}
	a, ok := s.stale.accounts[name]
	if ok {
		a.Deleted = 0 // It has containers.
		s.notef("restored %q from another copy of its record; check its ACL, keys and quotas", "/v1/"+name)
	} else {
		a = Account{Name: name, Created: At(time.Now())}
		s.notef("made %q anew, with no ACL, keys or quotas", "/v1/"+name)
	}
	s.accounts[name] = a
}

// noteUnreadable names the records that failed their checksum and have no other copy. The name may be what is damaged.
// It returns how many objects it named, by their container's ID.
func (s *salvage) noteUnreadable() map[int64]int64 {
	named := map[int64]int64{}
	for _, e := range s.unreadable {
		path, restored := "", false
		switch {
		case e.Bucket == accountsBucket:
			path = "/v1/" + string(e.Key)
			_, restored = s.accounts[string(e.Key)]
		case e.Bucket == containersBucket:
			path = "/v1/" + strings.Replace(string(e.Key), separator, "/", 1)
			restored = slices.ContainsFunc(slices.Collect(maps.Values(s.containers)), func(c Container) bool { return c.path() == path })
		case (e.Bucket == objectsBucket || e.Bucket == versionsBucket) && len(e.Key) > 8:
			k := objectKey{int64(binary.BigEndian.Uint64(e.Key)), parseSlot(string(e.Key[8:]))}
			path = s.path(k)
			if _, restored = s.objects[k]; !restored {
				named[k.container]++
			}
		default: // Some of these keys are signatures.
			s.notef("found damage: a value in %q", e.Bucket)
			continue
		}
		if !restored {
			s.notef("gave up %q: its record is damaged", path)
		}
	}
	return named
}

// dropUnsound gives up the objects whose bytes are damaged, and the names that point at a version that is gone.
func (s *salvage) dropUnsound(verify func(Object) error) {
	keys := s.keys()
	for _, k := range keys {
		if err := verify(s.objects[k]); err != nil {
			delete(s.objects, k)
			s.notef("gave up %q: %v", s.path(k), err)
		}
	}
	for _, k := range keys {
		link := s.objects[k].Link
		if link == nil || link.Version == 0 {
			continue
		}
		if _, ok := s.objects[objectKey{k.container, Slot{k.slot.Name, link.Version}}]; !ok {
			delete(s.objects, k)
			s.notef("gave up %q: its current version is lost", s.path(k))
		}
	}
}
