package wire

import (
	"crypto/rand"
	"encoding/hex"
)

// RandomHex returns size random bytes in hex, for tokens, keys and IDs that must not be guessed.
func RandomHex(size int) string {
	b := make([]byte, size)
	_, _ = rand.Read(b) // It never fails.
	return hex.EncodeToString(b)
}

// NewToken returns a random token in tempauth's form.
func NewToken() string { return AccountPrefix + "tk" + RandomHex(16) }
