package store

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/objstore/objstore/metadata"
)

// A real container hears of a write some time after the object is stored. Here
// every record is exact, and the backlog remembers what each lagging container
// still believes. To answer as that container would, a read takes the changes
// back within a transaction, and then rolls that back.

// maxBacklog bounds the changes that wait. Past it, containers learn at once.
const maxBacklog = 100_000

// unlearnt is a change to an object that its container has yet to hear of.
type unlearnt struct {
	name   string
	due    time.Time
	before *metadata.Object // nil if there was no such object
}

type backlog struct {
	size atomic.Int64

	mu      sync.Mutex
	changes map[Path][]unlearnt // by container, oldest first
}

// PutObject is that of metadata.Tx, for a container that may lag.
func (t *Tx) PutObject(c *metadata.Container, slot metadata.Slot, o metadata.Object) {
	t.holdBack(c, slot, false)
	t.Tx.PutObject(c, slot, o)
}

// DeleteObject is that of metadata.Tx, for a container that may lag.
func (t *Tx) DeleteObject(c *metadata.Container, slot metadata.Slot) {
	t.holdBack(c, slot, true)
	t.Tx.DeleteObject(c, slot)
}

// holdBack notes what a slot holds before it changes. If the change is rolled back, the note is merely true.
func (t *Tx) holdBack(c *metadata.Container, slot metadata.Slot, deleted bool) {
	if t.store.ContainerLag == nil || slot.Version != 0 || IsHidden(c.Account) {
		return
	}
	lag := t.store.ContainerLag(Path{c.Account, c.Name, slot.Name}, deleted)
	if lag == 0 {
		return
	}
	change := unlearnt{name: strings.Clone(slot.Name), due: t.now.Add(lag)}
	if o, exists := t.Object(c, slot); exists {
		o.Blob, o.Meta, o.Headers = uuid.Nil, nil, nil // No listing shows these.
		change.before = &o
	}
	t.store.backlog.add(Path{Account: c.Account, Container: c.Name}, change, t.now)
}

func (b *backlog) add(container Path, change unlearnt, now time.Time) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if size := b.size.Load(); size > 0 && size%(maxBacklog/100) == 0 {
		b.drop(func(_ Path, u unlearnt) bool { return !u.due.After(now) })
	}
	if b.changes == nil {
		b.changes = map[Path][]unlearnt{}
	}
	if b.size.Load() < maxBacklog {
		b.changes[container] = append(b.changes[container], change)
		b.size.Add(1)
	}
}

// drop is for a caller that holds the lock.
func (b *backlog) drop(learnt func(Path, unlearnt) bool) {
	for container, changes := range b.changes {
		left := slices.DeleteFunc(changes, func(u unlearnt) bool { return learnt(container, u) })
		b.size.Add(int64(len(left) - len(changes)))
		if b.changes[container] = left; len(left) == 0 {
			delete(b.changes, container)
		}
	}
}

// forget drops the changes of a container that is being deleted.
func (b *backlog) forget(container Path) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.size.Add(-int64(len(b.changes[container])))
	delete(b.changes, container)
}

// CatchUp lets every container learn at once of the changes that it lags behind.
func (s *Store) CatchUp() {
	s.backlog.mu.Lock()
	defer s.backlog.mu.Unlock()
	s.backlog.drop(func(Path, unlearnt) bool { return true })
}

// beliefs returns what the container p, or each in the account p, believes of
// the objects whose changes it lags behind.
func (b *backlog) beliefs(p Path, now time.Time) map[Path]*metadata.Object {
	if b.size.Load() == 0 {
		return nil
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.drop(func(_ Path, u unlearnt) bool { return !u.due.After(now) })
	beliefs := map[Path]*metadata.Object{}
	for at, changes := range b.changes {
		if at.Account == p.Account && (p.Container == "" || at.Container == p.Container) {
			for _, u := range slices.Backward(changes) {
				beliefs[Path{at.Account, at.Container, u.name}] = u.before
			}
		}
	}
	return beliefs
}

var errOnlyLooked = errors.New("the transaction is to be rolled back")

// viewAsListed is View for a caller that lists or counts the container p, or the account p.
func (h Handle) viewAsListed(p Path, fn func(*Tx) error) error {
	if len(h.store.backlog.beliefs(p, h.store.now())) == 0 {
		return h.View(fn)
	}
	_, err := h.commitAnyway(func(t *Tx) error {
		t.rewind(p)
		return cmp.Or(fn(t), errOnlyLooked)
	})
	if errors.Is(err, errOnlyLooked) {
		return nil
	}
	return err
}

// rewind makes the records under p what their containers believe. It must be rolled back.
func (t *Tx) rewind(p Path) {
	for at, before := range t.store.backlog.beliefs(p, t.now) {
		switch c, exists := t.Container(at.Account, at.Container); {
		case !exists:
		case before == nil:
			t.Tx.DeleteObject(&c, metadata.Slot{Name: at.Object})
		default:
			t.Tx.PutObject(&c, metadata.Slot{Name: at.Object}, *before)
		}
	}
}

// stillLists reports whether a container believes that it has an object which has been deleted.
func (t *Tx) stillLists(c *metadata.Container) bool {
	beliefs := t.store.backlog.beliefs(Path{Account: c.Account, Container: c.Name}, t.now)
	return slices.ContainsFunc(slices.Collect(maps.Values(beliefs)), func(o *metadata.Object) bool { return o != nil })
}
