package metadata

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
)

// A stored value ends in the CRC-32C of its key and itself, little-endian.
// bbolt has no checksums of its own, and a changed name is damage too.
//
// A record is a run of fields. A field is a tag byte, its length as a uvarint,
// and its bytes. A field with the zero value is left out, and a reader skips tags
// that it does not know, so a later release can add fields. A tag's meaning never changes.

type record interface {
	appendFields(b []byte) []byte
	setField(tag byte, value []byte) error
}

var (
	errChecksum  = errors.New("checksum mismatch")
	errMalformed = errors.New("malformed field")
)

func checksum(key, value []byte) uint32 {
	table := crc32.MakeTable(crc32.Castagnoli) // The standard library makes it only once.
	return crc32.Update(crc32.Checksum(key, table), table, value)
}

// seal appends the checksum to value.
func seal(key, value []byte) []byte {
	return binary.LittleEndian.AppendUint32(value, checksum(key, value))
}

// unseal verifies a stored value, and returns it without its checksum.
func unseal(key, stored []byte) ([]byte, error) {
	end := len(stored) - crc32.Size
	if end < 0 || checksum(key, stored[:end]) != binary.LittleEndian.Uint32(stored[end:]) {
		return nil, errChecksum
	}
	return stored[:end:end], nil
}

func encode(r record) []byte { return r.appendFields(make([]byte, 0, 128)) }

// decode reads a stored value into r.
func decode(key, stored []byte, r record) error {
	fields, err := unseal(key, stored)
	if err != nil {
		return err
	}
	return decodeFields(fields, r)
}

func decodeFields(b []byte, r record) error {
	for len(b) > 0 {
		tag := b[0]
		value, rest, ok := cutSized(b[1:])
		if !ok {
			return errMalformed
		}
		if err := r.setField(tag, value); err != nil {
			return err
		}
		b = rest
	}
	return nil
}

// cutSized splits off a uvarint length and that many bytes.
func cutSized(b []byte) (value, rest []byte, ok bool) {
	size, n := binary.Uvarint(b)
	if n <= 0 || size > uint64(len(b)-n) {
		return nil, nil, false
	}
	return b[n:][:size], b[n:][size:], true
}

func appendSized[T string | []byte](b []byte, value T) []byte {
	return append(binary.AppendUvarint(b, uint64(len(value))), value...)
}

func appendText[T string | []byte](b []byte, tag byte, value T) []byte {
	if len(value) == 0 {
		return b
	}
	return appendSized(append(b, tag), value)
}

func appendInt[T ~int64](b []byte, tag byte, value T) []byte {
	if value == 0 {
		return b
	}
	var buf [binary.MaxVarintLen64]byte
	return appendText(b, tag, binary.AppendVarint(buf[:0], int64(value)))
}

func readInt[T ~int64](dst *T, value []byte) error {
	v, n := binary.Varint(value)
	if n <= 0 || n != len(value) {
		return errMalformed
	}
	*dst = T(v)
	return nil
}

// appendFlag writes a field with no bytes, whose presence means true.
func appendFlag(b []byte, tag byte, set bool) []byte {
	if !set {
		return b
	}
	return append(b, tag, 0)
}

func appendArray[T ~[16]byte](b []byte, tag byte, value T) []byte {
	if value == (T{}) {
		return b
	}
	return appendText(b, tag, value[:])
}

func readArray[T ~[16]byte](dst *T, value []byte) error {
	if len(value) != len(*dst) {
		return errMalformed
	}
	*dst = T(value)
	return nil
}

// appendNested writes the fields of r as one field.
func appendNested(b []byte, tag byte, r record) []byte {
	return appendSized(append(b, tag), r.appendFields(nil))
}
