package store

import (
	"fmt"
	"strings"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/metadata"
)

// reclaimAge is how long Swift keeps a deleted account's name from being used again.
const reclaimAge = 7 * 24 * time.Hour

// AccountChange is an update of an account. A nil field is left as it is.
type AccountChange struct {
	// Meta and Quotas are merged in. An empty value removes its name.
	Meta, Quotas metadata.Pairs
	ACL          *string
	QuoteETags   *metadata.Switch
}

func assign[T any](field, value *T) {
	if value != nil {
		*field = *value
	}
}

// IsHidden reports whether an account is the server's own. No URL reaches it, and the cluster's limits on names do not bind it.
func IsHidden(account string) bool { return strings.HasPrefix(account, ".") }

// openAccount returns the account as it is, or as its first use would make it.
func (t *Tx) openAccount(at *place) (a metadata.Account, isNew bool, err error) {
	a = at.account
	if err := checkNameLength("Account", a.Name, t.cluster.MaxAccountName); err != nil && !IsHidden(a.Name) {
		return a, false, err
	}
	switch {
	case at.hasAccount && a.Deleted == 0:
		return a, false, nil
	case at.hasAccount && t.now.Sub(a.Deleted.Time()) < reclaimAge:
		return a, false, ErrAccountDeleted
	case !t.cluster.AccountAutocreate && at.action != auth.Manage && !IsHidden(a.Name):
		return a, false, fmt.Errorf("%w, and this cluster has account_autocreate off: a reseller must PUT %q first", ErrNoAccount, Path{Account: a.Name})
	}
	return metadata.Account{Name: a.Name, Created: metadata.At(t.now)}, true, nil
}

func (t *Tx) ensureAccount(at *place) (metadata.Account, error) {
	a, isNew, err := t.openAccount(at)
	if domain := t.projectDomain(&a, isNew); err == nil && (isNew || domain != a.ProjectDomain) {
		a.ProjectDomain = domain
		t.PutAccount(a)
	}
	return a, err
}

// unknownDomain is the project domain of an account that nobody from its project has written to.
const unknownDomain = "_unknown"

// projectDomain returns what keystoneauth would record as the domain of an account that the caller writes to.
func (t *Tx) projectDomain(a *metadata.Account, isNew bool) string {
	id := t.grant.Claims()
	switch _, project, _ := strings.Cut(a.Name, "_"); {
	case id == nil || t.cluster.TempAuth != nil:
	case project == id.ProjectID && (isNew || a.ProjectDomain == unknownDomain || a.ProjectDomain == ""):
		return id.ProjectDomain
	case isNew:
		return unknownDomain
	}
	return a.ProjectDomain
}

// Account is an account's record, and what it holds in each storage policy, by name.
type Account struct {
	metadata.Account
	ByPolicy map[string]metadata.Usage
}

// Account returns an account and the containers that l selects. One that was
// never written reads as empty. Only an owner sees its keys and ACL.
func (h Handle) Account(name string, l Listing) (a Account, items []Item, err error) {
	h.store.Expire()
	err = h.viewAsListed(Path{Account: name}, func(t *Tx) error {
		at, err := t.authorize(Path{Account: name}, auth.Read)
		if err != nil {
			return err
		}
		if a.Account, _, err = t.openAccount(at); err != nil {
			return err
		}
		a.ByPolicy = t.usageByPolicy(&a.Account)
		if !at.owner {
			a.Meta, a.ACL = withoutKeys(a.Meta), ""
		}
		items = collect(t.Containers(name, l.Query), l.Limit, containerItem)
		return nil
	})
	return a, items, err
}

// PutAccount creates or updates an account, which takes a reseller.
func (h Handle) PutAccount(name string, change AccountChange) (created bool, err error) {
	return h.writeAccount(name, auth.Manage, change)
}

// UpdateAccount updates an account, and creates it on first use.
func (h Handle) UpdateAccount(name string, change AccountChange) error {
	_, err := h.writeAccount(name, auth.Write, change)
	return err
}

func (h Handle) writeAccount(name string, action auth.Action, change AccountChange) (created bool, err error) {
	err = h.Update(func(t *Tx) error {
		if err := t.checkAccountQuotas(change.Quotas); err != nil {
			return err
		}
		asked := action
		if t.cluster.TempAuth == nil {
			asked = auth.Write // keystoneauth keeps only deleting for resellers.
		}
		at, err := t.authorize(Path{Account: name}, asked)
		if err != nil {
			return err
		}
		at.action = action
		var a metadata.Account
		if a, created, err = t.openAccount(at); err != nil {
			return err
		}
		if a.Meta, err = t.mergeMeta("account", a.Meta, change.Meta); err != nil {
			return err
		}
		a.ProjectDomain = t.projectDomain(&a, created)
		a.Quotas = merge(a.Quotas, change.Quotas)
		assign(&a.ACL, change.ACL)
		assign(&a.QuoteETags, change.QuoteETags)
		t.PutAccount(a)
		return nil
	})
	return created, err
}

// DeleteAccount deletes an account and all that it holds, which takes a
// reseller. A large account goes in several transactions, and its record last.
func (h Handle) DeleteAccount(name string) error {
	for done := false; !done; {
		err := h.free(func(t *Tx) error {
			at, err := t.authorize(Path{Account: name}, auth.Manage)
			if err != nil {
				return err
			}
			if !at.hasAccount || at.account.Deleted != 0 {
				return ErrNoAccount
			}
			if done = t.purge(name); done {
				t.PutAccount(metadata.Account{Name: name, Deleted: t.Stamp()})
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// purge deletes about one batch of an account's contents, and reports whether none were left.
func (t *Tx) purge(account string) (empty bool) {
	containers := collect(t.Containers(account, metadata.Query{}), deleteBatch, containerItem)
	room := deleteBatch
	for _, item := range containers {
		c, _ := t.Container(account, item.Name)
		objects := collect(t.Objects(&c, metadata.Query{}, nil), room, objectItem)
		objects = append(objects, collect(t.Versions(&c, metadata.Query{}, 0, nil), room-len(objects), objectItem)...)
		for _, o := range objects {
			t.DeleteObject(&c, o.Slot)
		}
		if room -= len(objects); room == 0 {
			break
		}
		t.DeleteContainer(account, item.Name)
	}
	return len(containers) == 0
}

// AccountNames returns the name of every account that has been written and not deleted.
func (s *Store) AccountNames() (names []string, err error) {
	err = s.db.View(func(tx *metadata.Tx) error {
		for _, name := range tx.AccountNames() {
			if a, _ := tx.Account(name); a.Deleted == 0 {
				names = append(names, name)
			}
		}
		return nil
	})
	return names, err
}
