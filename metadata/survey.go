package metadata

import (
	"cmp"
	"errors"
	"fmt"
	"io"
)

// pageUse is what a survey found a page to be.
type pageUse byte

const (
	unreached pageUse = iota
	inUse
	free
)

// survey follows the pages of one commit from its root. It passes over a damaged
// page and all below it, so those stay unreached.
type survey struct {
	meta
	file io.ReaderAt
	// skim reads only the first leaf of each bucket, and so about one page in a hundred.
	skim bool
	// record, if set, gets each key and value on a sound page.
	record func(bucket string, key, stored []byte)
	// fault gets each damaged page. The bucket is empty for the list of buckets.
	fault func(bucket string, err error)

	use []pageUse
	// spare is memory to use again, since allocating was most of a large store's start. None is kept if record is set.
	spare []scratch
}

// scratch is room for one page and its table.
type scratch struct {
	page     page
	elements []element
}

func (s *survey) takeScratch() (room scratch) {
	if last := len(s.spare) - 1; last >= 0 {
		room, s.spare = s.spare[last], s.spare[:last]
		return room
	}
	return scratch{page: make(page, s.pageSize)}
}

var errPageNumber = errors.New("it is outside the file, or in two places at once")

func pageFault(id uint64, err error) error {
	return fmt.Errorf("%w: page %d is damaged: %w", ErrCorrupt, id, err)
}

// checkPages returns the first fault in the pages of a commit.
func checkPages(file io.ReaderAt, m meta, skim bool) (first error) {
	s := survey{meta: m, file: file, skim: skim, fault: func(_ string, err error) { first = cmp.Or(first, err) }}
	s.walkBuckets()
	return cmp.Or(first, s.markFree())
}

func (s *survey) walkBuckets() {
	s.use = make([]pageUse, s.pages)
	s.walk("", s.root, nil, nil)
}

// claim marks a run of pages, unless one of them is taken.
func (s *survey) claim(id, count uint64, use pageUse) error {
	if id < 2 || id >= s.pages || count > s.pages-id {
		return errPageNumber
	}
	run := s.use[id:][:count]
	for _, was := range run {
		if was != unreached {
			return errPageNumber
		}
	}
	for i := range run {
		run[i] = use
	}
	return nil
}

// read returns a page with its overflow. One that has none is read into p.
func (s *survey) read(id uint64, p page) (page, error) {
	if id >= s.pages {
		return nil, errPageNumber
	}
	_, err := s.file.ReadAt(p, int64(id*s.pageSize))
	switch {
	case err != nil:
		return nil, err
	case p.id() != id || p.overflow() >= s.pages-id:
		return nil, errPageNumber
	case p.overflow() > 0:
		p = make(page, (p.overflow()+1)*s.pageSize)
		_, err = s.file.ReadAt(p, int64(id*s.pageSize))
	}
	return p, err
}

// walk surveys a page and all below it, and reports whether it is a sound leaf.
func (s *survey) walk(bucket string, id uint64, low, high []byte) (isLeaf bool) {
	var elements []element
	room := s.takeScratch()
	if s.record == nil {
		defer func() { s.spare = append(s.spare, scratch{room.page, elements[:0]}) }()
	}
	p, err := s.read(id, room.page)
	if err == nil {
		elements, err = p.elements(room.elements, low, high)
	}
	if err == nil && p.overflow() > 0 && (len(elements) == 0 || elements[len(elements)-1].end < p.overflow()*s.pageSize) {
		err = errPageTable
	}
	if err == nil {
		err = s.claim(id, p.overflow()+1, inUse)
	}
	switch {
	case err != nil:
		s.fault(bucket, pageFault(id, err))
		return false
	case p.kind() == leafPage:
		s.leaf(bucket, id, elements)
		return true
	}
	s.branch(bucket, id, elements, high)
	return false
}

func (s *survey) branch(bucket string, id uint64, elements []element, high []byte) {
	skip := false // All leaves are at one depth.
	for i, e := range elements {
		below := high
		if i+1 < len(elements) {
			below = elements[i+1].key
		}
		if !skip {
			skip = s.walk(bucket, e.child, e.key, below) && s.skim && bucket != ""
		} else if err := s.claim(e.child, 1, inUse); err != nil {
			s.fault(bucket, pageFault(id, err))
		}
	}
}

func (s *survey) leaf(bucket string, id uint64, elements []element) {
	for _, e := range elements {
		switch {
		case e.isBucket != (bucket == "") || e.isBucket && len(e.value) < bucketHeaderSize:
			s.leaveUnreached(bucket, id, errPageTable)
		case e.isBucket:
			s.bucket(string(e.key), id, e.value)
		case s.record != nil:
			s.record(bucket, e.key, e.value)
		}
	}
}

// bucket surveys a bucket whose header is on the page id.
func (s *survey) bucket(name string, id uint64, header []byte) {
	root, inline := u64(header), page(header[bucketHeaderSize:])
	if root != 0 && len(inline) == 0 {
		s.walk(name, root, nil, nil)
		return
	}
	elements, err := inline.elements(nil, nil, nil)
	if err == nil && (root != 0 || inline.kind() != leafPage) {
		err = errPageKind
	}
	if err != nil {
		s.leaveUnreached(name, id, err)
		return
	}
	s.leaf(name, id, elements)
}

// leaveUnreached is for a page that turns out to be damaged after it was claimed.
func (s *survey) leaveUnreached(bucket string, id uint64, err error) {
	s.use[id] = unreached
	s.fault(bucket, pageFault(id, err))
}

// markFree marks the pages on the free list. One that is in use too would be overwritten by a later commit.
func (s *survey) markFree() error {
	if s.freelist == noFreelist {
		return nil
	}
	p, err := s.read(s.freelist, s.takeScratch().page)
	if err != nil {
		return pageFault(s.freelist, err)
	}
	count, start := p.freeCount()
	if p.kind() != freelistPage || count > (uint64(len(p))-start)/8 {
		return pageFault(s.freelist, errPageTable)
	}
	for i := range count {
		err = cmp.Or(err, s.claim(u64(p[start+8*i:]), 1, free))
	}
	if err = cmp.Or(err, s.claim(s.freelist, p.overflow()+1, inUse)); err != nil {
		return pageFault(s.freelist, err)
	}
	return nil
}
