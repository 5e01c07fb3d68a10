package metadata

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
}

func (a *Account) appendFields(b []byte) []byte {
	b = appendInt(b, 1, a.Created)
	b = appendInt(b, 2, a.Deleted)
	b = appendNested(b, 3, &a.Usage)
	b = appendPairs(b, 4, a.Meta)
	b = appendText(b, 5, a.ACL)
	b = appendPairs(b, 6, a.Quotas)
	return appendInt(b, 7, a.QuoteETags)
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
	}
	return nil
}

// Account returns an account's record. If there is none, only Name is set.
func (tx *Tx) Account(name string) (a Account, ok bool) {
	a.Name = name
	ok = tx.load(accountsBucket, []byte(name), &a)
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

func (tx *Tx) addToAccount(name string, change Usage) {
	a, _ := tx.Account(name)
	a.Usage.add(change)
	tx.put(accountsBucket, []byte(name), encode(&a))
}
