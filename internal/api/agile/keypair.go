package agile

import (
	"cmp"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/signing"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/metadata"
)

// newKeyPair gives the caller's account a new pair for single-use signatures. The old pair stops working.
func (h *Handler) newKeyPair(who caller) (metadata.KeyPair, error) {
	pair := metadata.KeyPair{AccessKey: wire.RandomHex(16), Secret: wire.RandomHex(32), Account: who.account}
	err := h.as(who).Update(func(t *store.Tx) error {
		a, err := t.EnsureAccount(who.account)
		if pair.AccountCreated = a.Created; err == nil {
			t.PutKeyPair(pair)
		}
		return err
	})
	return pair, err
}

// keyPair returns the pair that has this access key, or an *auth.Refusal.
func (h *Handler) keyPair(accessKey string) (pair metadata.KeyPair, err error) {
	err = h.store.As(auth.Grant{}).View(func(t *store.Tx) (err error) {
		pair, err = livePair(t, accessKey)
		return err
	})
	return pair, err
}

func livePair(t *store.Tx, accessKey string) (metadata.KeyPair, error) {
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

// useSignature uses up a signature whose MAC has been verified. It returns nil
// at most once for any signature, whatever happens to the process or the clock.
// One that is used or past its time gets an *auth.Refusal.
func (h *Handler) useSignature(sig metadata.Signature) error {
	h.forgetSignatures()
	return h.store.As(auth.Grant{}).Update(func(t *store.Tx) error {
		pair, err := livePair(t, sig.AccessKey)
		switch err = cmp.Or(err, signing.CheckExpiry("signature", sig.Expiry, t.Now())); {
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

// forgetSignatures deletes the records of used signatures that have expired. If it fails, the next use tries again.
func (h *Handler) forgetSignatures() {
	const batch = 500
	for records := h.store.As(auth.Grant{}); ; {
		var due []metadata.Signature
		err := records.View(func(t *store.Tx) error {
			due = t.ExpiredSignatures(t.Now().Unix(), batch)
			return nil
		})
		if err != nil || len(due) == 0 || records.Update(func(t *store.Tx) error {
			for _, sig := range due {
				t.ForgetSignature(sig)
			}
			return nil
		}) != nil {
			return
		}
	}
}
