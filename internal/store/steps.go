package store

import (
	"crypto/md5"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/metadata"
)

// Now returns the time of the transaction.
func (t *Tx) Now() time.Time { return t.now }

// Reach checks that the caller may do action to p, and returns the container of p. One that is missing reads as empty.
func (t *Tx) Reach(p Path, action auth.Action) (*metadata.Container, error) {
	at, err := t.authorize(p, action)
	if err != nil {
		return nil, err
	}
	return &at.container, nil
}

// EnsureAccount returns an account that the caller may write to, and creates it on first use.
func (t *Tx) EnsureAccount(name string) (metadata.Account, error) {
	at, err := t.authorize(Path{Account: name}, auth.Write)
	if err != nil {
		return metadata.Account{}, err
	}
	return t.ensureAccount(at)
}

// EnsureContainer is Reach for a write that creates the container if need be.
func (t *Tx) EnsureContainer(p Path) (*metadata.Container, error) {
	at, err := t.authorize(p, auth.Write)
	if err == nil && !at.hasContainer {
		if err = t.prepareContainer(at, false); err == nil {
			err = t.changeContainer(at, ContainerChange{})
		}
	}
	if err != nil {
		return nil, err
	}
	return t.Reach(p, auth.Write)
}

// CheckRoom returns the error that size more bytes would meet at p, whose container need not exist yet.
func (t *Tx) CheckRoom(p Path, size int64) error {
	at, err := t.authorize(p, auth.Write)
	if err == nil {
		_, _, err = t.openAccount(at)
	}
	switch {
	case err != nil:
		return err
	case size > t.cluster.MaxFileSize:
		return ErrTooLarge
	}
	return t.checkQuotas(at, max(size, 0))
}

// PutEmpty stores an object that has no bytes.
func (t *Tx) PutEmpty(p Path, contentType string) error {
	at, err := t.admit(p, Upload{})
	if err == nil {
		t.write(&at.container, p.Object, metadata.Object{MD5: md5.Sum(nil), ContentType: contentType})
	}
	return err
}

// First returns the first live object whose name has a prefix.
func (t *Tx) First(c *metadata.Container, prefix string) (metadata.Object, bool) {
	for first := range t.Objects(c, metadata.Query{Prefix: prefix}, t.shown(Listing{})) {
		return *first.Record, true
	}
	return metadata.Object{}, false
}
