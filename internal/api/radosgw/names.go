package radosgw

import (
	"errors"
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/metadata"
)

// errNameShared is for data that another dialect wrote.
var errNameShared = errors.New("several accounts have a container of that name")

// nameTakenError refuses a container whose name another account has.
type nameTakenError struct{}

func (nameTakenError) Error() string { return "another account has a container of that name" }
func (nameTakenError) Unwrap() error { return wire.Page(http.StatusConflict) }

// names finds the accounts that may have a container of some name. It lives in
// memory, where no rollback reaches, so it lists too many rather than too few:
// an entry is added before its commit, and checked against the records when read.
type names struct {
	records store.Handle

	mu       sync.RWMutex
	accounts map[string][]string
	// room is how many entries may be added before the stale ones are dropped.
	// It belongs to the goroutine that commits.
	room int
}

// minRoom keeps a small store from listing its containers at every other write.
const minRoom = 64

// requireUniqueNames makes st refuse a container whose name another account has.
// Containers that share a name already are kept. It reads each container's record.
func requireUniqueNames(st *store.Store) (*names, error) {
	n := &names{records: st.As(auth.Grant{})}
	st.BeforeContainer = n.claim
	return n, n.rebuild()
}

// owner returns the account that has a container, which is preferred if that has
// one. It fails with store.ErrNoContainer or errNameShared.
func (n *names) owner(container, preferred string) (account string, err error) {
	candidates := n.candidates(container)
	err = n.records.View(func(t *store.Tx) error {
		if _, ok := t.Container(preferred, container); ok {
			account = preferred
			return nil
		}
		account, err = soleOwner(t, container, candidates)
		return err
	})
	return account, err
}

func soleOwner(t *store.Tx, container string, candidates []string) (owner string, err error) {
	for _, account := range candidates {
		if _, ok := t.Container(account, container); !ok {
			continue
		}
		if owner != "" {
			return "", errNameShared
		}
		owner = account
	}
	if owner == "" {
		return "", store.ErrNoContainer
	}
	return owner, nil
}

// claim records a container that is about to be made. One that no client asked
// for, such as Agile's, may be in every account.
func (n *names) claim(t *store.Tx, p store.Path, asked bool) error {
	if store.IsHidden(p.Account) {
		return nil
	}
	if _, err := soleOwner(t, p.Container, n.candidates(p.Container)); asked && !errors.Is(err, store.ErrNoContainer) {
		return nameTakenError{}
	}
	if n.room--; n.room < 0 {
		if err := n.rebuild(t); err != nil {
			return err
		}
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	if accounts := n.accounts[p.Container]; !slices.Contains(accounts, p.Account) {
		// The names are parts of a whole request line.
		n.accounts[strings.Clone(p.Container)] = append(accounts, strings.Clone(p.Account))
	}
	return nil
}

func (n *names) candidates(container string) []string {
	n.mu.RLock()
	defer n.mu.RUnlock()
	return n.accounts[container]
}

// rebuild lists the containers that exist if the pending transaction commits, or
// if it fails. It leaves room for as many entries as there are records, so that
// its cost is constant for each one added.
func (n *names) rebuild(pending ...*store.Tx) error {
	byName, records := map[string][]string{}, 0
	err := n.records.View(func(committed *store.Tx) error {
		for _, tx := range append(pending, committed) {
			records = 0
			for _, account := range slices.DeleteFunc(tx.AccountNames(), store.IsHidden) {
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
	n.mu.Lock()
	defer n.mu.Unlock()
	n.accounts, n.room = byName, max(records, minRoom)
	return nil
}
