package store

import (
	"cmp"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/random"
	"github.com/objstore/objstore/internal/signature"
	"github.com/objstore/objstore/metadata"
)

// NewKeyPair gives an account a new pair for single-use signatures, which takes
// an owner. The old pair stops working.
func (h Handle) NewKeyPair(account string) (metadata.KeyPair, error) {
	pair := metadata.KeyPair{AccessKey: random.Hex(16), Secret: random.Hex(32), Account: account}
	err := h.update(func(t *txn) error {
		at, err := t.authorize(Path{Account: account}, auth.Write)
		if err != nil {
			return err
		}
		a, isNew, err := t.openAccount(at)
		if err != nil {
			return err
		}
		if isNew {
			t.PutAccount(a)
		}
		pair.AccountCreated = a.Created
		t.PutKeyPair(pair)
		return nil
	})
	if err != nil {
		return metadata.KeyPair{}, err
	}
	return pair, nil
}

// KeyPair returns the pair that has this access key, or an *auth.Refusal.
func (s *Store) KeyPair(accessKey string) (pair metadata.KeyPair, err error) {
	err = Handle{store: s}.view(func(t *txn) (err error) {
		pair, err = t.livePair(accessKey)
		return err
	})
	return pair, err
}

func (t *txn) livePair(accessKey string) (metadata.KeyPair, error) {
	pair, ok := t.KeyPair(accessKey)
	if !ok {
		// The key is left out: people put the secret there by mistake.
		return metadata.KeyPair{}, auth.Refuse(auth.NoKey, "the access key is unknown, or a newer key pair has replaced it")
	}
	if a, _ := t.Account(pair.Account); a.Deleted != 0 || a.Created != pair.AccountCreated {
		return metadata.KeyPair{}, auth.Refuse(auth.NoKey, "the key pair went with account %q when that was deleted", pair.Account)
	}
	return pair, nil
}

// UseSignature uses up a signature whose MAC the caller has verified. It returns
// nil at most once for any signature, whatever happens to the process or the
// clock. One that is used or past its time gets an *auth.Refusal.
func (s *Store) UseSignature(sig metadata.Signature) error {
	s.forgetSignatures()
	return Handle{store: s}.update(func(t *txn) error {
		pair, err := t.livePair(sig.AccessKey)
		switch err = cmp.Or(err, signature.CheckExpiry("signature", sig.Expiry, t.now)); {
		case err != nil:
			return err
		case sig.Expiry <= pair.Forgotten:
			return auth.Refuse(auth.Expired, "the clock was set back, and signatures that expire by %d may have been used; sign with a later expiry or a new key pair", pair.Forgotten)
		case !t.UseSignature(sig):
			return auth.Refuse(auth.Reused, "the signature has been used; to send the request again, sign it with another expiry")
		}
		return nil
	})
}

// forgetSignatures deletes the records of used signatures that have expired. A
// failure is logged, and a later call tries again.
func (s *Store) forgetSignatures() {
	for h := (Handle{store: s}); ; {
		var due []metadata.Signature
		err := h.view(func(t *txn) error {
			due = t.ExpiredSignatures(t.now.Unix(), deleteBatch)
			return nil
		})
		if err == nil && len(due) > 0 {
			err = h.free(func(t *txn) error {
				for _, sig := range due {
					t.ForgetSignature(sig)
				}
				return nil
			})
		}
		if err != nil || len(due) < deleteBatch {
			s.logFailure("forgetting expired signatures", err)
			return
		}
	}
}
