package metadata

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
)

// The buckets of single-use signatures.
const (
	keyPairsBucket   = "key-pairs"       // by access key
	accessKeysBucket = "access-keys"     // from account to access key
	signaturesBucket = "used-signatures" // from expiry and MAC to access key
)

// KeyPair is the secret with which an account signs single-use requests.
type KeyPair struct {
	AccessKey, Secret string
	Account           string
	// AccountCreated tells the account from a later one of the same name.
	AccountCreated Timestamp
	// Forgotten is the latest expiry among the used signatures of this pair
	// whose records have gone. Only this package changes it, and only upwards.
	Forgotten int64
}

func (k *KeyPair) appendFields(b []byte) []byte {
	b = appendText(b, 1, k.Secret)
	b = appendText(b, 2, k.Account)
	b = appendInt(b, 3, k.AccountCreated)
	return appendInt(b, 4, k.Forgotten)
}

func (k *KeyPair) setField(tag byte, v []byte) error {
	switch tag {
	case 1:
		k.Secret = string(v)
	case 2:
		k.Account = string(v)
	case 3:
		return readInt(&k.AccountCreated, v)
	case 4:
		return readInt(&k.Forgotten, v)
	}
	return nil
}

// KeyPair returns the pair that has this access key.
func (tx *Tx) KeyPair(accessKey string) (k KeyPair, ok bool) {
	k.AccessKey = accessKey
	ok = tx.load(keyPairsBucket, []byte(accessKey), &k)
	return k, ok
}

// PutKeyPair stores a pair with a new access key, in place of any that its account has.
func (tx *Tx) PutKeyPair(k KeyPair) {
	if old := tx.get(accessKeysBucket, []byte(k.Account)); old != nil {
		tx.put(keyPairsBucket, old, nil)
	}
	tx.put(accessKeysBucket, []byte(k.Account), []byte(k.AccessKey))
	tx.put(keyPairsBucket, []byte(k.AccessKey), encode(&k))
}

// Signature is a single-use signature.
type Signature struct {
	AccessKey string
	// Expiry is the Unix time after which it is void. It is not negative.
	Expiry int64
	MAC    [sha256.Size]byte
}

func (s Signature) key() []byte {
	return append(binary.BigEndian.AppendUint64(nil, uint64(s.Expiry)), s.MAC[:]...)
}

// UseSignature records s as used, and reports whether it had no record before.
func (tx *Tx) UseSignature(s Signature) (fresh bool) {
	if fresh = tx.get(signaturesBucket, s.key()) == nil; fresh {
		tx.put(signaturesBucket, s.key(), []byte(s.AccessKey))
	}
	return fresh
}

// ExpiredSignatures returns up to limit used signatures whose expiry is before
// the Unix time now, earliest first.
func (tx *Tx) ExpiredSignatures(now int64, limit int) (due []Signature) {
	tx.each(signaturesBucket, nil, func(key, value []byte) bool {
		if len(key) != 8+sha256.Size {
			tx.fail(fmt.Errorf("%w in %s: a key of %d bytes", ErrCorrupt, signaturesBucket, len(key)))
			return false
		}
		s := Signature{AccessKey: string(value), Expiry: int64(binary.BigEndian.Uint64(key)), MAC: [sha256.Size]byte(key[8:])}
		if s.Expiry >= now {
			return false
		}
		due = append(due, s)
		return len(due) < limit
	})
	return due
}

// ForgetSignature deletes the record of s, and raises its pair's Forgotten to cover it.
func (tx *Tx) ForgetSignature(s Signature) {
	tx.put(signaturesBucket, s.key(), nil)
	if k, ok := tx.KeyPair(s.AccessKey); ok && k.Forgotten < s.Expiry {
		k.Forgotten = s.Expiry
		tx.put(keyPairsBucket, []byte(k.AccessKey), encode(&k))
	}
}
