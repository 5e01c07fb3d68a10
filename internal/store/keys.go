package store

import (
	"context"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/metadata"
)

// The names, in an account's or a container's metadata, of the keys that sign links and forms.
const (
	TempURLKey  = "Temp-Url-Key"
	TempURLKey2 = "Temp-Url-Key-2"
)

// Keys implements auth.KeySource.
func (s *Store) Keys(_ context.Context, account, container string) (keys auth.Keys, err error) {
	err = s.db.View(func(tx *metadata.Tx) error {
		a, _ := tx.Account(account)
		c, _ := tx.Container(account, container)
		keys = auth.Keys{Account: keysIn(a.Meta), Container: keysIn(c.Meta)}
		return nil
	})
	return keys, err
}

func keysIn(meta metadata.Pairs) (keys []string) {
	for _, name := range [...]string{TempURLKey, TempURLKey2} {
		if key := meta.Get(name); key != "" {
			keys = append(keys, key)
		}
	}
	return keys
}

func withoutKeys(meta metadata.Pairs) metadata.Pairs {
	return meta.Without(TempURLKey).Without(TempURLKey2)
}

// Settings returns a container's metadata without its keys, or nothing if there
// is no such container. It needs no grant: CORS and static web rules apply to
// callers who have none.
func (s *Store) Settings(account, container string) (meta metadata.Pairs, err error) {
	err = s.db.View(func(tx *metadata.Tx) error {
		c, _ := tx.Container(account, container)
		meta = withoutKeys(c.Meta)
		return nil
	})
	return meta, err
}
