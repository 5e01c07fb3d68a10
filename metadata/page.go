package metadata

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/fnv"
	"io"
	"os"
	"slices"
	"sync"
)

// bbolt trusts its file: a wrong offset makes it fault, and a wrong page number
// makes it skip records or recurse for ever. This file reads bbolt's layout
// (version 2, in the machine's byte order) without trusting it.

const (
	headerSize       = 16 // page number, kind, count of elements, count of overflow pages
	elementSize      = 16
	bucketHeaderSize = 16 // root page, or zero if a page follows inline; sequence
	metaSize         = 64

	branchPage   = 0x01
	leafPage     = 0x02
	metaPage     = 0x04
	freelistPage = 0x10

	boltMagic   = 0xED0CDAED
	boltVersion = 2
	noFreelist  = 1<<64 - 1
)

func u16(b []byte) uint64 { return uint64(binary.NativeEndian.Uint16(b)) }
func u32(b []byte) uint64 { return uint64(binary.NativeEndian.Uint32(b)) }
func u64(b []byte) uint64 { return binary.NativeEndian.Uint64(b) }

// meta describes one commit. Pages 0 and 1 hold those of the last two.
type meta struct {
	pageSize, root, freelist uint64
	pages                    uint64 // how many the file has in use
	commit                   uint64
}

func metaSum(fields []byte) uint64 {
	sum := fnv.New64a()
	sum.Write(fields[:metaSize-8])
	return sum.Sum64()
}

func readMeta(file io.ReaderAt, offset uint64) (m meta, ok bool) {
	b := make([]byte, metaSize)
	if _, err := file.ReadAt(b, int64(offset+headerSize)); err != nil || u32(b) != boltMagic || u64(b[56:]) != metaSum(b) {
		return m, false
	}
	return meta{pageSize: u32(b[8:]), root: u64(b[16:]), freelist: u64(b[32:]), pages: u64(b[40:]), commit: u64(b[48:])}, true
}

// lastCommit returns the later of the metas that are sound, and how many are.
func lastCommit(file io.ReaderAt) (last meta, sound int) {
	last, ok := readMeta(file, 0)
	if !ok {
		for size := uint64(1 << 10); size <= 1<<16; size *= 2 {
			if m, ok := readMeta(file, size); ok {
				return m, 1
			}
		}
		return meta{pageSize: uint64(os.Getpagesize()), freelist: noFreelist}, 0
	}
	second, ok := readMeta(file, last.pageSize)
	if !ok {
		return last, 1
	}
	if second.commit > last.commit {
		last = second
	}
	return last, 2
}

// blankFile returns the four pages of an empty bbolt file. When bbolt writes
// them itself it syncs, even if it was told never to.
var blankFile = sync.OnceValue(func() []byte {
	const freelist, root, pages = 2, 3, 4
	size, order := os.Getpagesize(), binary.NativeEndian
	file := make([]byte, pages*size)
	for id, kind := range [pages]uint16{metaPage, metaPage, freelistPage, leafPage} {
		b := order.AppendUint16(order.AppendUint64(file[id*size:][:0], uint64(id)), kind)[:headerSize]
		if kind != metaPage {
			continue
		}
		for _, field := range []uint32{boltMagic, boltVersion, uint32(size), 0} {
			b = order.AppendUint32(b, field)
		}
		for _, field := range []uint64{root, 0, freelist, pages, uint64(id)} {
			b = order.AppendUint64(b, field)
		}
		order.AppendUint64(b, metaSum(b[headerSize:]))
	}
	return file
})

// page starts with a header. A table of elements follows, and then their bytes, in order and with no gaps.
type page []byte

func (p page) id() uint64       { return u64(p) }
func (p page) kind() uint64     { return u16(p[8:]) }
func (p page) count() uint64    { return u16(p[10:]) }
func (p page) overflow() uint64 { return u32(p[12:]) }

// element is a key with its value in a leaf, or with the page below it in a branch.
type element struct {
	key, value []byte
	child      uint64
	isBucket   bool
	start, end uint64 // of its bytes in the page
}

// element reads entry i of the table, if that and its bytes lie within p.
func (p page) element(kind, i uint64) (e element, ok bool) {
	at := headerSize + i*elementSize
	if at+elementSize > uint64(len(p)) {
		return e, false
	}
	var keySize, valueSize uint64
	if b := p[at:]; kind == branchPage {
		e.start, keySize, e.child = at+u32(b), u32(b[4:]), u64(b[8:])
	} else {
		e.isBucket, e.start, keySize, valueSize = u32(b)&1 != 0, at+u32(b[4:]), u32(b[8:]), u32(b[12:])
	}
	if e.end = e.start + keySize + valueSize; keySize == 0 || e.end > uint64(len(p)) {
		return e, false
	}
	e.key, e.value = p[e.start:][:keySize], p[e.start+keySize:e.end]
	return e, true
}

var (
	errPageKind  = errors.New("it is the wrong kind of page")
	errPageTable = errors.New("its table does not fit its contents")
	errKeyOrder  = errors.New("its keys are out of order")
)

// elements returns the table of a branch or leaf whose keys must be from low up to high. A nil high
// is no limit. The table is written over room, if that is large enough.
func (p page) elements(room []element, low, high []byte) ([]element, error) {
	if len(p) < headerSize || p.kind() != leafPage && (p.kind() != branchPage || p.count() == 0) {
		return nil, errPageKind
	}
	if _, hidden := p.element(leafPage, 0); hidden && p.count() == 0 {
		return nil, errPageTable
	}
	all := slices.Grow(room[:0], int(p.count()))
	next := headerSize + p.count()*elementSize
	for i := range p.count() {
		e, ok := p.element(p.kind(), i)
		if !ok || e.start != next {
			return nil, errPageTable
		}
		if order := bytes.Compare(e.key, low); order < 0 || order == 0 && i > 0 || high != nil && bytes.Compare(e.key, high) >= 0 {
			return nil, errKeyOrder
		}
		all, next, low = append(all, e), e.end, e.key
	}
	return all, nil
}

// freeCount returns how many pages a free list holds, and where their numbers start.
func (p page) freeCount() (count, start uint64) {
	if p.count() == 0xFFFF {
		return u64(p[headerSize:]), headerSize + 8
	}
	return p.count(), headerSize
}
