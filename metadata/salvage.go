package metadata

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"
)

// records are those from which all else can be rebuilt.
type records struct {
	accounts   map[string]Account
	containers map[int64]Container
	objects    map[objectKey]Object
}

type objectKey struct {
	container int64
	slot      Slot
}

func newRecords() records {
	return records{map[string]Account{}, map[int64]Container{}, map[objectKey]Object{}}
}

// add decodes a record. Of two copies it keeps the later.
func (r records) add(bucket string, key, fields []byte) (err error) {
	switch bucket {
	case accountsBucket:
		a := Account{Name: string(key)}
		if err = decodeFields(fields, &a); err == nil && a.Created >= r.accounts[a.Name].Created {
			r.accounts[a.Name] = a
		}
	case containersBucket:
		var c Container
		c.Account, c.Name, _ = strings.Cut(string(key), separator)
		if err = decodeFields(fields, &c); err == nil && c.Modified >= r.containers[c.id].Modified {
			r.containers[c.id] = c
		}
	case objectsBucket, versionsBucket:
		if len(key) <= 8 {
			return errMalformed
		}
		var o Object
		k := objectKey{int64(binary.BigEndian.Uint64(key)), parseSlot(string(key[8:]))}
		if err = decodeFields(fields, &o); err == nil && o.Modified >= r.objects[k].Modified {
			r.objects[k] = o
		}
	}
	return err
}

// salvage is all that could be read from a file.
type salvage struct {
	// The last commit leads to the records. It once led to the lost ones, but
	// damage has cut them off. The stale ones are copies that earlier commits left.
	records
	lost, stale records
	// mayLackCommit means that what seems to be the last commit may be the one before.
	mayLackCommit bool

	format     int
	recognized bool // Some value had our checksum.
	signing    []entry
	// signaturesLost means that a used signature may have lost its record.
	signaturesLost bool

	unreadable []entry
	notes      []string
}

func (s *salvage) notef(format string, args ...any) {
	s.notes = append(s.notes, fmt.Sprintf(format, args...))
}

// readSalvage reads the bytes of a file, however damaged they are.
func readSalvage(image []byte) *salvage {
	s := &salvage{records: newRecords(), lost: newRecords(), stale: newRecords()}
	file := bytes.NewReader(image)
	m, soundMetas := lastCommit(file)
	if s.mayLackCommit = soundMetas < 2; s.mayLackCommit {
		s.notef("found damage: the file's header is missing or damaged")
	}
	if soundMetas == 0 {
		m.pages = uint64(len(image)) / m.pageSize
	}
	pages := survey{meta: m, file: file, record: s.take, fault: func(bucket string, err error) {
		s.signaturesLost = s.signaturesLost || bucket == "" || bucket == signaturesBucket
		s.notef("found damage: %s", strings.TrimPrefix(err.Error(), ErrCorrupt.Error()+": "))
	}}
	pages.walkBuckets()
	cutOff := len(s.notes) > 0
	if err := pages.markFree(); err != nil {
		pages.fault("free list", err)
	}
	// The counters are a second witness. If they agree with a sound tree, nothing is missing.
	if cutOff || !s.countersAgree() {
		s.carveRest(image, &pages)
	}
	return s
}

// take files a value that the last commit leads to.
func (s *salvage) take(bucket string, key, stored []byte) {
	if bucket == infoBucket && string(key) == formatKey {
		s.format, _ = strconv.Atoi(string(stored))
		return
	}
	fields, err := unseal(key, stored)
	if err == nil {
		s.recognized = true
		switch bucket {
		case keyPairsBucket, accessKeysBucket, signaturesBucket:
			s.signing = append(s.signing, entry{Bucket: bucket, Key: key, Stored: stored})
		case accountsBucket, containersBucket, objectsBucket, versionsBucket:
			err = s.add(bucket, key, fields)
		case infoBucket, policiesBucket, blobsBucket, expiryBucket:
		default: // The bucket's name may be what is damaged.
			s.signaturesLost = true
			err = s.add(bucketOf(key, fields), key, fields)
		}
	}
	if err != nil {
		s.signaturesLost = s.signaturesLost || bucket == signaturesBucket
		s.unreadable = append(s.unreadable, entry{Bucket: bucket, Key: key})
	}
}

// carveRest reads the pages that the last commit does not lead to.
func (s *salvage) carveRest(image []byte, pages *survey) {
	for id := uint64(2); id*pages.pageSize < uint64(len(image)); id++ {
		into := s.stale
		if id < pages.pages && pages.use[id] == inUse {
			continue
		} else if id < pages.pages && pages.use[id] == unreached {
			into = s.lost
		}
		carve(image[id*pages.pageSize:], pages.pageSize, func(key, fields []byte) {
			bucket := bucketOf(key, fields)
			s.recognized = s.recognized || bucket != ""
			_ = into.add(bucket, key, fields) // bucketOf has decoded it.
		})
	}
}

// held counts what each container holds, by its ID.
func (r records) held() map[int64]Usage {
	held := map[int64]Usage{}
	for k, o := range r.objects {
		u := held[k.container]
		u.add(k.slot.usage(1, o.Size))
		held[k.container] = u
	}
	return held
}

func (r records) countersAgree() bool {
	held, containers := r.held(), map[string]int64{}
	for id, c := range r.containers {
		if _, ok := r.accounts[c.Account]; !ok || c.Usage != held[id] {
			return false
		}
		containers[c.Account]++
		delete(held, id)
	}
	for name, a := range r.accounts {
		if a.Usage.Containers != containers[name] {
			return false
		}
	}
	return len(held) == 0
}
