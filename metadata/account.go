package metadata

import (
	"bytes"
	"slices"
)

// Switch is a setting that is on, off, or was never set.
type Switch int64

// The states of a Switch.
const (
	Unset Switch = iota
	On
	Off
)

// Usage is what an account or a container holds. Only this package changes it.
type Usage struct {
	Containers int64
	Objects    int64 // current objects
	Versions   int64 // kept versions and delete markers
	Bytes      int64 // of objects and versions together
}

func (u *Usage) add(d Usage) {
	u.Containers += d.Containers
	u.Objects += d.Objects
	u.Versions += d.Versions
	u.Bytes += d.Bytes
}

func (u *Usage) appendFields(b []byte) []byte {
	b = appendInt(b, 1, u.Containers)
	b = appendInt(b, 2, u.Objects)
	b = appendInt(b, 3, u.Versions)
	return appendInt(b, 4, u.Bytes)
}

func (u *Usage) setField(tag byte, v []byte) error {
	switch tag {
	case 1:
		return readInt(&u.Containers, v)
	case 2:
		return readInt(&u.Objects, v)
	case 3:
		return readInt(&u.Versions, v)
	case 4:
		return readInt(&u.Bytes, v)
	}
	return nil
}

// Account is the record of an account.
type Account struct {
	Name    string
	Created Timestamp
	// Deleted, if set, is when a reseller deleted the account.
	Deleted Timestamp
	Usage   Usage
	// Meta is the user's metadata, temp URL keys included.
	Meta Pairs
	ACL  string
	// Quotas are the limits that a reseller set, in decimal.
	Quotas     Pairs
	QuoteETags Switch
	// ProjectDomain is the id of the Keystone domain that the account's project is in, if that is known.
	ProjectDomain string
}

func (a *Account) appendFields(b []byte) []byte {
	b = appendInt(b, 1, a.Created)
	b = appendInt(b, 2, a.Deleted)
	b = appendNested(b, 3, &a.Usage)
	b = appendPairs(b, 4, a.Meta)
	b = appendText(b, 5, a.ACL)
	b = appendPairs(b, 6, a.Quotas)
	b = appendInt(b, 7, a.QuoteETags)
	return appendText(b, 8, a.ProjectDomain)
}

func (a *Account) setField(tag byte, v []byte) error {
	switch tag {
	case 1:
		return readInt(&a.Created, v)
	case 2:
		return readInt(&a.Deleted, v)
	case 3:
		return decodeFields(v, &a.Usage)
	case 4:
		return readPairs(&a.Meta, v)
	case 5:
		a.ACL = string(v)
	case 6:
		return readPairs(&a.Quotas, v)
	case 7:
		return readInt(&a.QuoteETags, v)
	case 8:
		a.ProjectDomain = string(v)
	}
	return nil
}

// Account returns an account's record. If there is none, only Name is set.
func (tx *Tx) Account(name string) (a Account, ok bool) {
	a, ok = tx.file.recents.accounts.recall(tx, recordKey{account: name}, func() (a Account, ok bool) {
		a.Name = name
		ok = tx.load(accountsBucket, []byte(name), &a)
		return a, ok
	})
	a.Meta, a.Quotas = slices.Clone(a.Meta), slices.Clone(a.Quotas)
	return a, ok
}

// PutAccount stores an account's record. Its Usage is ignored.
func (tx *Tx) PutAccount(a Account) {
	old, _ := tx.Account(a.Name)
	a.Usage = old.Usage
	tx.put(accountsBucket, []byte(a.Name), encode(&a))
}

// AccountNames returns the name of every account, deleted ones too, in order.
func (tx *Tx) AccountNames() (names []string) {
	tx.each(accountsBucket, nil, func(key, _ []byte) bool {
		names = append(names, string(key))
		return true
	})
	return names
}

// PolicyUsage returns what an account holds, by its containers' Policy.
func (tx *Tx) PolicyUsage(a *Account) map[string]Usage {
	usage, rest := map[string]Usage{}, a.Usage
	prefix := containerKey(a.Name, "")
	tx.each(policiesBucket, prefix, func(key, value []byte) bool {
		var u Usage
		policy, ok := bytes.CutPrefix(key, prefix)
		if ok = ok && tx.sound(policiesBucket, key, decodeFields(value, &u)); ok {
			usage[string(policy)] = u
			rest.add(Usage{-u.Containers, -u.Objects, -u.Versions, -u.Bytes})
		}
		return ok
	})
	if rest.Containers > 0 {
		usage[""] = rest
	}
	return usage
}

// addToAccount counts a change in c.
func (tx *Tx) addToAccount(c *Container, change Usage) {
	a, _ := tx.Account(c.Account)
	a.Usage.add(change)
	tx.put(accountsBucket, []byte(c.Account), encode(&a))
	if c.Policy == "" {
		return
	}
	var u Usage
	key := containerKey(c.Account, c.Policy)
	tx.load(policiesBucket, key, &u)
	var value []byte
	if u.add(change); u != (Usage{}) {
		value = encode(&u)
	}
	tx.put(policiesBucket, key, value)
}
