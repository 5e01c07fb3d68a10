// Package random makes tokens, keys and IDs that cannot be guessed.
package random

import (
	"crypto/rand"
	"encoding/hex"
)

// Hex returns size random bytes in hex.
func Hex(size int) string {
	b := make([]byte, size)
	_, _ = rand.Read(b) // It never fails.
	return hex.EncodeToString(b)
}
