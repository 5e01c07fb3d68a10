package metadata

import (
	"encoding/binary"
	"fmt"
	"slices"
)

// Container is the record of a container.
type Container struct {
	Account, Name     string
	Created, Modified Timestamp
	Usage             Usage
	// Meta is the user's metadata, temp URL keys included.
	Meta              Pairs
	ReadACL, WriteACL string
	// SyncKey and SyncTo are kept for owners to read back. Nothing is synced.
	SyncKey, SyncTo string
	// Versioning is X-Versions-Enabled. Versioned stays true once that has been on.
	Versioning Switch
	Versioned  bool
	// Archive is the container, URL-encoded, that overwritten objects move to.
	// With History, deleted ones do too; without it, a delete restores from there.
	Archive    string
	History    bool
	QuoteETags Switch
	// Policy names the storage policy, which never changes. Empty means "Policy-0".
	Policy string

	// id starts the key of each object in the container. It is never reused.
	id int64
}

func (c *Container) appendFields(b []byte) []byte {
	b = appendInt(b, 1, c.id)
	b = appendInt(b, 2, c.Created)
	b = appendInt(b, 3, c.Modified)
	b = appendNested(b, 4, &c.Usage)
	b = appendPairs(b, 5, c.Meta)
	b = appendText(b, 6, c.ReadACL)
	b = appendText(b, 7, c.WriteACL)
	b = appendText(b, 8, c.SyncKey)
	b = appendText(b, 9, c.SyncTo)
	b = appendInt(b, 10, c.Versioning)
	b = appendFlag(b, 11, c.Versioned)
	b = appendText(b, 12, c.Archive)
	b = appendFlag(b, 13, c.History)
	b = appendInt(b, 14, c.QuoteETags)
	return appendText(b, 15, c.Policy)
}

func (c *Container) setField(tag byte, v []byte) error {
	switch tag {
	case 1:
		return readInt(&c.id, v)
	case 2:
		return readInt(&c.Created, v)
	case 3:
		return readInt(&c.Modified, v)
	case 4:
		return decodeFields(v, &c.Usage)
	case 5:
		return readPairs(&c.Meta, v)
	case 6:
		c.ReadACL = string(v)
	case 7:
		c.WriteACL = string(v)
	case 8:
		c.SyncKey = string(v)
	case 9:
		c.SyncTo = string(v)
	case 10:
		return readInt(&c.Versioning, v)
	case 11:
		c.Versioned = true
	case 12:
		c.Archive = string(v)
	case 13:
		c.History = true
	case 14:
		return readInt(&c.QuoteETags, v)
	case 15:
		c.Policy = string(v)
	}
	return nil
}

// separator joins names in a key. No name may hold it.
const separator = "\x00"

func containerKey(account, name string) []byte { return []byte(account + separator + name) }

// keyPrefix starts the keys of the container's objects and versions.
func (c *Container) keyPrefix(spare int) []byte {
	return binary.BigEndian.AppendUint64(make([]byte, 0, 8+spare), uint64(c.id))
}

// Container returns a container's record. If there is none, only the names are
// set, and the container reads as empty.
func (tx *Tx) Container(account, name string) (c Container, ok bool) {
	c, ok = tx.file.recents.containers.recall(tx, recordKey{account: account, name: name}, func() (c Container, ok bool) {
		c.Account, c.Name = account, name
		ok = tx.load(containersBucket, containerKey(account, name), &c)
		return c, ok
	})
	c.Meta = slices.Clone(c.Meta)
	return c, ok
}

// PutContainer stores a container's record, in an account that has one. Its Usage is
// ignored, and so is its Policy if the container exists.
func (tx *Tx) PutContainer(c Container) {
	old, exists := tx.Container(c.Account, c.Name)
	c.id, c.Usage = old.id, old.Usage
	if exists {
		c.Policy = old.Policy
	} else {
		c.id = tx.nextContainerID()
		tx.addToAccount(&c, Usage{Containers: 1})
	}
	tx.put(containersBucket, containerKey(c.Account, c.Name), encode(&c))
}

func (tx *Tx) nextContainerID() int64 {
	last, _ := binary.Varint(tx.get(infoBucket, []byte(lastContainerIDKey)))
	tx.put(infoBucket, []byte(lastContainerIDKey), binary.AppendVarint(nil, last+1))
	return last + 1
}

// DeleteContainer removes a container, which must exist and be empty.
func (tx *Tx) DeleteContainer(account, name string) {
	c, ok := tx.Container(account, name)
	if !ok || c.Usage != (Usage{}) {
		tx.fail(fmt.Errorf("metadata: container %q is missing or not empty", name))
		return
	}
	tx.put(containersBucket, containerKey(account, name), nil)
	tx.addToAccount(&c, Usage{Containers: -1})
}

func (tx *Tx) addToContainer(held *Container, change Usage) {
	c, ok := tx.Container(held.Account, held.Name)
	if !ok || c.id != held.id {
		tx.fail(fmt.Errorf("metadata: container %q is missing, or was made after it was looked up", held.Name))
		return
	}
	if change != (Usage{}) {
		c.Usage.add(change)
		tx.put(containersBucket, containerKey(c.Account, c.Name), encode(&c))
		tx.addToAccount(&c, change)
	}
}
