package metadata

import (
	"bytes"
	"encoding/binary"
)

// carve calls found with each value in a leaf whose checksum holds, and with those
// of its inline buckets. It believes nothing in the page's header, so p may run
// on to the end of the file, and need not be a leaf at all.
func carve(p page, pageSize uint64, found func(key, fields []byte)) {
	tableEnd := min(pageSize, uint64(len(p)))
	for i := uint64(0); headerSize+(i+1)*elementSize <= tableEnd; i++ {
		e, ok := p.element(leafPage, i)
		if !ok || e.start > pageSize*maxOverflow {
			continue
		}
		if fields, err := unseal(e.key, e.value); err == nil {
			tableEnd = min(tableEnd, e.start)
			found(e.key, fields)
		} else if e.isBucket && len(e.value) > bucketHeaderSize+headerSize && uint64(len(e.value)) < pageSize {
			carve(e.value[bucketHeaderSize:], pageSize, found)
		}
	}
}

// maxOverflow is more pages than the few records of one leaf can fill.
const maxOverflow = 1024

// bucketOf tells from its shape where a record belongs. It knows only accounts,
// containers, objects and versions, and returns "" for anything else.
func bucketOf(key, fields []byte) string {
	is := func(r record) bool { return decodeFields(fields, r) == nil && bytes.Equal(encode(r), fields) }
	const maxContainerID = 1 << 30 // Keys that start with a Unix time are above it.
	switch inContainer := len(key) > 8 && binary.BigEndian.Uint64(key) < maxContainerID; {
	case len(fields) == 0:
	case inContainer && is(new(Object)):
		return parseSlot(string(key[8:])).bucket()
	case bytes.Contains(key, []byte(separator)):
		if !inContainer && is(new(Container)) {
			return containersBucket
		}
	case is(new(Account)):
		return accountsBucket
	}
	return ""
}
