package storage

import (
	"hash"
	"io"
	"sync"
)

// An upload takes one small chunk of memory until it outgrows that. Then it may run
// ahead of its hash by fewChunks, or by manyChunks while it has little company:
// that rides out the disk's stalls, which other uploads would otherwise fill.
const (
	chunkSize     = 256 << 10
	fewChunks     = 3
	manyChunks    = 32
	littleCompany = 2
)

type (
	firstChunk = [32 << 10]byte
	chunk      = [chunkSize]byte
)

var (
	firstChunks = sync.Pool{New: func() any { return new(firstChunk) }}
	chunks      = sync.Pool{New: func() any { return new(chunk) }}
)

func newChunk() []byte   { return chunks.Get().(*chunk)[:] }
func freeChunk(c []byte) { chunks.Put((*chunk)(c[:chunkSize])) }

// copyAndHash copies r to w while another goroutine hashes. MD5 is slower than
// the disk, so this brings an upload close to the time of MD5 alone.
func (b *Blobs) copyAndHash(w io.Writer, sum hash.Hash, r io.Reader) (size int64, err error) {
	depth := fewChunks
	if b.copying.Add(1) <= littleCompany {
		depth = manyChunks
	}
	defer b.copying.Add(-1)
	// Once the queue is full, the copy rests until half of it is free. Woken for each
	// chunk, it would keep landing on the hashing thread's CPU, and cost that a tenth.
	filled, halfFree, hashed := make(chan []byte, depth), make(chan struct{}, 1), make(chan struct{})
	go func() {
		defer close(hashed)
		for c := range filled {
			if len(filled) <= depth/2 && len(halfFree) == 0 {
				halfFree <- struct{}{}
			}
			sum.Write(c)
			freeChunk(c)
		}
	}()
	defer func() {
		close(filled)
		<-hashed
	}()
	for more := true; more && err == nil; {
		c, n := newChunk(), 0
		if n, more, err = fill(c, r); err == nil {
			_, err = w.Write(c[:n])
		}
		for len(filled) == depth {
			<-halfFree
		}
		filled <- c[:n]
		size += int64(n)
	}
	return size, err
}

// fill reads until p is full or r ends. Unlike io.ReadFull, it tells the end of
// r from a body that was cut off.
func fill(p []byte, r io.Reader) (n int, more bool, err error) {
	for n < len(p) && err == nil {
		var read int
		read, err = r.Read(p[n:])
		n += read
	}
	if err == io.EOF { // Only a bare EOF is the end of a stream.
		return n, false, nil
	}
	return n, err == nil, err
}
