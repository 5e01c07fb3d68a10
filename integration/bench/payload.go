package main

import (
	"crypto/md5"
	"encoding/hex"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
)

const (
	mib       = 1 << 20
	smallSize = 4 << 10
	// blockSize is a prime, so that a buffer sent twice or out of place changes the checksums.
	blockSize = 1<<20 - 3
)

// payload is an object's bytes: a random block, repeated.
type payload struct {
	size  int64
	block []byte
	etag  string
	crc   uint32
	// file, if set, holds the bytes too, so that a client can use sendfile and leave the cores to the server.
	file string
}

func newPayload(size int64) payload {
	p := payload{size: size, block: make([]byte, min(size, blockSize))}
	_, _ = rand.NewChaCha8([32]byte{}).Read(p.block) // It never fails, and neither do hashes.
	sum, crc := md5.New(), crc32.NewIEEE()
	_ = p.writeTo(io.MultiWriter(sum, crc))
	p.etag, p.crc = hex.EncodeToString(sum.Sum(nil)), crc.Sum32()
	return p
}

// bytes returns a payload that fits in one block.
func (p payload) bytes() []byte { return p.block[:p.size] }

func (p payload) writeTo(w io.Writer) error {
	for left := p.size; left > 0; left -= int64(len(p.block)) {
		if _, err := w.Write(p.block[:min(left, int64(len(p.block)))]); err != nil {
			return err
		}
	}
	return nil
}

func (p payload) writeFile(path string) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(p.writeTo(f), f.Sync(), f.Close())
}

// saved returns the payload with a file in dir.
func (p payload) saved(dir string) (payload, error) {
	p.file = filepath.Join(dir, "payload")
	return p, p.writeFile(p.file)
}

func (p payload) reader() io.Reader { return io.LimitReader(&cycle{block: p.block}, p.size) }

// check reads a body to its end. It uses a CRC, since MD5 is slower than the servers.
func (p payload) check(body io.Reader) error {
	crc := crc32.NewIEEE()
	size, err := io.CopyBuffer(crc, body, make([]byte, min(p.size, 256<<10)))
	if err == nil && (size != p.size || crc.Sum32() != p.crc) {
		err = fmt.Errorf("got %d bytes with the CRC %08x, not %d with %08x", size, crc.Sum32(), p.size, p.crc)
	}
	return err
}

func (p payload) checkETag(etag string) error {
	if etag != p.etag {
		return fmt.Errorf("got the ETag %q, not %q", etag, p.etag)
	}
	return nil
}

// cycle reads a block over and over.
type cycle struct {
	block []byte
	at    int
}

func (c *cycle) Read(p []byte) (int, error) {
	n := copy(p, c.block[c.at:])
	c.at = (c.at + n) % len(c.block)
	return n, nil
}
