package store

import (
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/objstore/objstore/metadata"
)

// The ways in which a call fails where container names are unique across accounts.
var (
	ErrNameTaken  = errors.New("another account has a container of that name")
	ErrNameShared = errors.New("several accounts have a container of that name")
)

// owners finds the accounts that may have a container of some name. It lives in
// memory, where no rollback reaches, so it lists too many rather than too few:
// an entry is added before its commit, and checked against the records when read.
type owners struct {
	mu     sync.RWMutex
	byName map[string][]string
	// room is how many entries may be added before the stale ones are dropped.
	// It belongs to the goroutine that commits.
	room int
}

// minRoom keeps a small store from listing its containers at every other write.
const minRoom = 64

// RequireUniqueNames makes PutContainer refuse a name that another account has,
// and lets Owner find it. Containers that share a name already are kept, and
// every account can still have its tree. It reads each container's record, and
// must return before any other call starts.
func (s *Store) RequireUniqueNames() error {
	s.owners = new(owners)
	return s.owners.rebuild(s.db)
}

// Owner returns the account that has a container, which is preferred if that has
// one. It fails with ErrNoContainer or ErrNameShared. It needs no grant, and must
// follow RequireUniqueNames.
func (s *Store) Owner(container, preferred string) (account string, err error) {
	candidates := s.owners.of(container)
	err = s.db.View(func(tx *metadata.Tx) error {
		if _, ok := tx.Container(preferred, container); ok {
			account = preferred
			return nil
		}
		account, err = soleOwner(tx, container, candidates)
		return err
	})
	return account, err
}

func soleOwner(tx *metadata.Tx, container string, candidates []string) (owner string, err error) {
	for _, account := range candidates {
		if _, ok := tx.Container(account, container); !ok {
			continue
		}
		if owner != "" {
			return "", ErrNameShared
		}
		owner = account
	}
	if owner == "" {
		return "", ErrNoContainer
	}
	return owner, nil
}

// isHidden reports whether an account is the server's own. No URL reaches its containers, so they take no names.
func isHidden(account string) bool { return strings.HasPrefix(account, ".") }

// checkNameFree is for a container that its account lacks.
func (t *txn) checkNameFree(p Path) error {
	if o := t.store.owners; o != nil && !isHidden(p.Account) {
		if _, err := soleOwner(t.Tx, p.Container, o.of(p.Container)); !errors.Is(err, ErrNoContainer) {
			return ErrNameTaken
		}
	}
	return nil
}

// noteOwner records a container that is about to be made.
func (t *txn) noteOwner(account, container string) error {
	o := t.store.owners
	if o == nil || isHidden(account) {
		return nil
	}
	if o.room--; o.room < 0 {
		if err := o.rebuild(t.store.db, t.Tx); err != nil {
			return err
		}
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	if accounts := o.byName[container]; !slices.Contains(accounts, account) {
		// The names are parts of a whole request line.
		o.byName[strings.Clone(container)] = append(accounts, strings.Clone(account))
	}
	return nil
}

func (o *owners) of(container string) []string {
	o.mu.RLock()
	defer o.mu.RUnlock()
	return o.byName[container]
}

// rebuild lists the containers that exist if the pending transaction commits, or
// if it fails. It leaves room for as many entries as there are records, so that
// its cost is constant for each one added.
func (o *owners) rebuild(db *metadata.DB, pending ...*metadata.Tx) error {
	byName, records := map[string][]string{}, 0
	err := db.View(func(committed *metadata.Tx) error {
		for _, tx := range append(pending, committed) {
			records = 0
			for _, account := range slices.DeleteFunc(tx.AccountNames(), isHidden) {
				records++
				for c := range tx.Containers(account, metadata.Query{}) {
					records++
					byName[c.Name] = append(byName[c.Name], account)
				}
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	for name, accounts := range byName {
		slices.Sort(accounts)
		byName[name] = slices.Compact(accounts)
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	o.byName, o.room = byName, max(records, minRoom)
	return nil
}
