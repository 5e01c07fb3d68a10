package store

import (
	"fmt"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/metadata"
)

// ContainerChange is an update of a container. A nil field is left as it is.
type ContainerChange struct {
	// Meta is merged in. An empty value removes its name.
	Meta metadata.Pairs
	// These four, and the keys in Meta, are ignored unless an owner asks.
	ReadACL, WriteACL, SyncKey, SyncTo *string

	// Policy, if set, is the storage policy that the container must be in.
	Policy     *cluster.Policy
	Versioning *bool
	Archive    *Archive
	QuoteETags *metadata.Switch
}

// Container returns a container and the objects that l selects. Only an owner sees its keys and ACLs.
func (h Handle) Container(p Path, l Listing) (c metadata.Container, items []Item, err error) {
	h.store.Expire()
	err = h.viewAsListed(p, func(t *Tx) error {
		at, err := t.enter(p, auth.Read)
		if err != nil {
			return err
		}
		if c = at.container; !at.owner {
			c.Meta, c.ReadACL, c.WriteACL, c.SyncKey, c.SyncTo = withoutKeys(c.Meta), "", "", "", ""
		}
		items = collect(t.Objects(&at.container, l.Query, t.shown(l)), l.Limit, objectItem)
		if l.Versions {
			items = t.addVersions(&at.container, l, items)
		}
		return nil
	})
	return c, items, err
}

// PutContainer creates or updates a container, and creates its account on first use.
func (h Handle) PutContainer(p Path, change ContainerChange) (created bool, err error) {
	err = h.Update(func(t *Tx) error {
		at, err := t.authorize(p, auth.Write)
		if err != nil {
			return err
		}
		if created = !at.hasContainer; created {
			if err := t.prepareContainer(at, true); err != nil {
				return err
			}
		} else if _, err := t.ensureAccount(at); err != nil {
			return err
		}
		return t.changeContainer(at, change)
	})
	return created, err
}

func (t *Tx) prepareContainer(at *place, asked bool) error {
	if name := at.container.Name; name == "" || strings.Contains(name, "/") {
		return InvalidError("Container name cannot be empty or contain slashes")
	}
	if err := checkNameLength("Container", at.container.Name, t.cluster.MaxContainerName); err != nil && !IsHidden(at.account.Name) {
		return err
	}
	if _, err := t.ensureAccount(at); err != nil || t.store.BeforeContainer == nil {
		return err
	}
	return t.store.BeforeContainer(t, Path{Account: at.account.Name, Container: at.container.Name}, asked)
}

// UpdateContainer updates a container that exists.
func (h Handle) UpdateContainer(p Path, change ContainerChange) error {
	return h.Update(func(t *Tx) error {
		at, err := t.enter(p, auth.Write)
		if err != nil {
			return err
		}
		return t.changeContainer(at, change)
	})
}

func (t *Tx) changeContainer(at *place, change ContainerChange) (err error) {
	if err := t.setPolicy(at, change.Policy); err != nil {
		return err
	}
	c := at.container
	if at.owner {
		assign(&c.ReadACL, change.ReadACL)
		assign(&c.WriteACL, change.WriteACL)
		assign(&c.SyncKey, change.SyncKey)
		assign(&c.SyncTo, change.SyncTo)
	} else {
		change.Meta = withoutKeys(change.Meta)
	}
	if err := t.checkContainerQuotas(change.Meta); err != nil {
		return err
	}
	if c.Meta, err = t.mergeMeta("container", c.Meta, change.Meta); err != nil {
		return err
	}
	if err := setVersioning(&c, change.Versioning); err != nil {
		return err
	}
	if change.Archive != nil {
		c.Archive, c.History = change.Archive.Container, change.Archive.History
	}
	assign(&c.QuoteETags, change.QuoteETags)
	if c.Modified = t.Stamp(); !at.hasContainer {
		c.Created = c.Modified
	}
	t.PutContainer(c)
	return nil
}

// DeleteContainer deletes an empty container.
func (h Handle) DeleteContainer(p Path) error {
	h.store.Expire()
	return h.free(func(t *Tx) error { return t.deleteContainer(p) })
}

func (t *Tx) deleteContainer(p Path) error {
	at, err := t.enter(p, auth.Write)
	switch {
	case err != nil:
		return err
	case at.container.Usage.Versions > 0:
		return ErrVersionsRemain
	case at.container.Usage.Objects > 0:
		return ErrNotEmpty
	case t.stillLists(&at.container):
		return fmt.Errorf("%w: a container_lag fault keeps it from learning that its objects were deleted", ErrNotEmpty)
	}
	t.store.backlog.forget(p)
	t.DeleteContainer(p.Account, p.Container)
	return nil
}
