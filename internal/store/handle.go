package store

import (
	"cmp"
	"context"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/metadata"
)

// Path names an account, a container or an object. Its trailing parts may be empty.
type Path struct{ Account, Container, Object string }

// String returns the path as it stands in a URL, but not escaped.
func (p Path) String() string {
	s := "/v1/" + p.Account
	for _, part := range [...]string{p.Container, p.Object} {
		if part != "" {
			s += "/" + part
		}
	}
	return s
}

// Within returns the path of "container/object", or of "container", in p's account.
// Leading slashes are ignored.
func (p Path) Within(name string) Path {
	container, object, _ := strings.Cut(strings.TrimLeft(name, "/"), "/")
	return Path{p.Account, container, object}
}

// ValidText reports whether s may be part of a name: UTF-8 without NUL.
func ValidText(s string) bool { return utf8.ValidString(s) && !strings.Contains(s, "\x00") }

// rules is what a store's rules go by, beside its records.
type rules struct {
	// BeforeContainer, if set, runs in the transaction that creates a container,
	// and may refuse it. Asked is false if no client asked for that container by
	// name. Set it before any other call starts.
	BeforeContainer func(t *Tx, p Path, asked bool) error
	// ContainerLag, if set, returns how late a container learns that an object
	// was written or deleted. Set it before any other call starts.
	ContainerLag func(p Path, deleted bool) time.Duration

	cluster *cluster.Cluster
	now     func() time.Time
	// lastStamp belongs to the writable transaction.
	lastStamp metadata.Timestamp
	backlog   backlog
}

// Cluster returns the cluster whose rules the store keeps.
func (s *Store) Cluster() *cluster.Cluster { return s.cluster }

// Now returns the time by the store's clock.
func (s *Store) Now() time.Time { return s.now() }

// Handle is the store as one caller may use it.
type Handle struct {
	store   *Store
	grant   auth.Grant
	request context.Context // set by For
	// openExpired is set by OpeningExpired.
	openExpired bool
}

// As returns a handle that allows what g allows.
func (s *Store) As(g auth.Grant) Handle { return Handle{store: s, grant: g} }

// Tx is a transaction on behalf of one caller. A protocol with rules of its own
// builds them from the exported steps. The methods of metadata.Tx check no grant.
type Tx struct {
	*metadata.Tx
	store       *Store
	grant       auth.Grant
	cluster     *cluster.Cluster
	now         time.Time
	openExpired bool
}

func (h Handle) begin(tx *metadata.Tx) *Tx {
	return &Tx{tx, h.store, h.grant, h.store.cluster, h.store.now(), h.openExpired}
}

// View runs fn on a snapshot.
func (h Handle) View(fn func(*Tx) error) error {
	return h.store.db.View(func(tx *metadata.Tx) error { return fn(h.begin(tx)) })
}

// viewCounts is view for a caller that will look at counters, which must not
// include objects that have expired.
func (h Handle) viewCounts(fn func(*Tx) error) error {
	h.store.Expire()
	return h.View(fn)
}

// commit runs fn in a writable transaction, and returns the blobs that it freed.
func (h Handle) commit(fn func(*Tx) error) ([]uuid.UUID, error) {
	if err := h.store.reserve.admit(); err != nil {
		return nil, markFull(err)
	}
	return h.commitAnyway(fn)
}

// commitAnyway is commit for a change that may use the reserve's room.
func (h Handle) commitAnyway(fn func(*Tx) error) ([]uuid.UUID, error) {
	freed, err := h.store.commit(func(tx *metadata.Tx) error {
		if err := h.checkEra(); err != nil { // A reset's own transaction comes after this one, or has ended the era.
			return err
		}
		return fn(h.begin(tx))
	})
	return freed, markFull(err)
}

// Update runs fn in a writable transaction, which must free no blob.
func (h Handle) Update(fn func(*Tx) error) error {
	_, err := h.commit(fn)
	return err
}

// Stamp returns the time of a write. Writes close together get distinct, rising
// stamps, but a clock that is set back is followed.
func (t *Tx) Stamp() metadata.Timestamp {
	s := t.store
	now := metadata.At(t.now)
	if now <= s.lastStamp && s.lastStamp.Time().Sub(t.now) < time.Second {
		now = s.lastStamp + 1
	}
	s.lastStamp = now
	return now
}

// place is the account and container around a path, as far as they exist.
type place struct {
	action       auth.Action // what the caller may do there
	account      metadata.Account
	container    metadata.Container
	hasAccount   bool
	hasContainer bool
	owner        bool // the caller may see and set keys and ACLs
}

func (t *Tx) quoteETags(at *place) bool {
	quoter, asked := t.cluster.ETagQuoter, cmp.Or(at.container.QuoteETags, at.account.QuoteETags)
	return quoter != nil && (asked == metadata.On || asked == metadata.Unset && quoter.EnableByDefault)
}

// authorize loads what lies around p, and checks that the caller may do action to p.
func (t *Tx) authorize(p Path, action auth.Action) (*place, error) {
	return t.authorizeWith(p, action, true)
}

func (t *Tx) authorizeWith(p Path, action auth.Action, containerACLs bool) (*place, error) {
	if !ValidText(p.Account) || !ValidText(p.Container) || !ValidText(p.Object) {
		return nil, ErrBadName
	}
	at := &place{action: action}
	at.account, at.hasAccount = t.Account(p.Account)
	if p.Container != "" {
		at.container, at.hasContainer = t.Container(p.Account, p.Container)
	}
	access := auth.Access{Action: action, Account: p.Account, Container: p.Container, Object: p.Object, AccountACL: at.account.ACL}
	if access.AccountDomain = at.account.ProjectDomain; !at.hasAccount {
		access.AccountDomain = unknownDomain
	}
	access.HasACL = at.container.ReadACL != "" || at.container.WriteACL != ""
	switch {
	case !containerACLs:
	case action == auth.Read:
		access.ContainerACL = at.container.ReadACL
	case p.Object != "":
		access.ContainerACL = at.container.WriteACL
	}
	var err error
	at.owner, err = t.grant.Check(access)
	return at, err
}

// enter is authorize for a path whose container must exist.
func (t *Tx) enter(p Path, action auth.Action) (*place, error) {
	at, err := t.authorize(p, action)
	if err == nil && !at.hasContainer {
		err = ErrNoContainer
	}
	return at, err
}

// Authorize returns the error that action on p would meet before its input is
// looked at: a refusal, or an object's missing container.
func (h Handle) Authorize(p Path, action auth.Action) error {
	return h.View(func(t *Tx) (err error) {
		if p.Object == "" {
			_, err = t.authorize(p, action)
		} else {
			_, err = t.enter(p, action)
		}
		return err
	})
}
