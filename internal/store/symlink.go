package store

import (
	"cmp"
	"crypto/md5"
	"errors"
	"fmt"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/wire/pytext"
	"github.com/objstore/objstore/metadata"
)

// LinkError is a symlink that cannot be followed or made. Its text is Swift's.
type LinkError string

func (e LinkError) Error() string { return string(e) }

// Trail is what a lookup learned on its way.
type Trail struct {
	// Target is where the last link led, or the zero Path if none was followed.
	Target Path
	// TargetVersion is set if that was to the current version of a versioned object.
	TargetVersion metadata.Timestamp
	// Version is the version read. It is set if the container asked for keeps
	// versions, or if a version was asked for.
	Version VersionID
	// Kept means that the lookup ended among a container's kept versions.
	Kept bool
	// QuoteETags is the setting in force for the container asked for.
	QuoteETags bool
}

// giveUp ends a lookup that has followed too many links to have led anywhere.
func (trail *Trail) giveUp(limit int) error {
	trail.Target = Path{}
	return LinkError(fmt.Sprintf("Too many levels of symbolic links, maximum allowed is %d", limit))
}

// LinkTarget returns the path that a link stored in account points at.
func LinkTarget(account string, l *metadata.Link) Path {
	return Path{cmp.Or(l.Account, account), l.Container, l.Object}
}

// resolve finds the record that reading p gives, checking access at each hop.
func (t *Tx) resolve(p Path, how Reading, trail *Trail) (metadata.Object, error) {
	at, o, err := t.find(p, how.Version)
	if trail.Kept = how.Version.isKept(); at == nil {
		return o, err
	}
	trail.QuoteETags = t.quoteETags(at)
	if trail.Version = how.Version; how.Version == 0 && at.container.Versioned {
		trail.Version = NullVersion
	}
	if err != nil {
		return o, err
	}
	if how.Link {
		if isPointer(&o) {
			trail.Version = VersionID(o.Link.Version)
		}
		return o, nil
	}
	o, err = t.follow(p, at, o, "", true, trail)
	if trail.TargetVersion != 0 && how.Version == 0 && trail.Target.Account == p.Account && trail.Target.Container == p.Container {
		trail.Version = VersionID(trail.TargetVersion)
	}
	return o, err
}

// follow goes from the record o at p to the end of its links. If etag is set, o
// must have it. Unless dynamic is set, a dynamic link counts as the end.
func (t *Tx) follow(p Path, at *place, o metadata.Object, etag string, dynamic bool, trail *Trail) (_ metadata.Object, err error) {
	limit := 2 // Links that were stored under another cluster stay readable.
	if t.cluster.Symlink != nil {
		limit = t.cluster.Symlink.MaxHops
	}
	for hops := 0; ; hops++ {
		if isPointer(&o) {
			if hops == limit { // A pointer does not count as a link, but Swift needs one to spare for it.
				return o, trail.giveUp(hops)
			}
			trail.Target, trail.TargetVersion, trail.Kept = p, o.Link.Version, true
			if o, err = t.pointee(&at.container, p.Object, o); err != nil {
				return o, err
			}
		}
		link := o.Link
		if link == nil || !link.Static && !dynamic {
			if etag != "" && etag != o.MD5.String() {
				return o, LinkError(fmt.Sprintf("Object Etag '%s' does not match X-Symlink-Target-Etag header %s", o.MD5, pytext.Repr(etag)))
			}
			return o, nil
		}
		found := o.MD5
		if link.Static {
			found = link.ETag
		}
		switch {
		case etag != "" && etag != found.String():
			return o, LinkError("X-Symlink-Target-Etag headers do not match")
		case hops == limit:
			return o, trail.giveUp(hops)
		}
		if etag = ""; link.Static {
			etag = link.ETag.String()
		}
		p = LinkTarget(p.Account, link)
		trail.Target, trail.TargetVersion, trail.Kept = p, 0, false
		if at, o, err = t.find(p, 0); err != nil {
			return o, err
		}
	}
}

// Symlink describes a link to make.
type Symlink struct {
	// Target's Account may be empty, for the link's own.
	Target Path
	// ETag, if set, makes a static link: the target must have it, now and at every read.
	ETag string
}

// PutSymlink stores a symlink as the object p. Only a static link needs its
// target to exist, and the caller to be able to read it.
func (h Handle) PutSymlink(p Path, u Upload, s Symlink) (Stored, error) {
	link := &metadata.Link{Account: s.Target.Account, Container: s.Target.Container, Object: s.Target.Object}
	target := LinkTarget(p.Account, link)
	if target == p {
		return Stored{}, AttributeError("Symlink cannot target itself")
	}
	h.store.Expire()
	return h.putRecord(p, u, func(t *Tx) (metadata.Object, error) {
		o := metadata.Object{MD5: md5.Sum(nil), ContentType: "application/symlink", Link: link}
		if s.ETag == "" {
			return o, nil
		}
		at, end, err := t.find(target, 0)
		if err == nil {
			end, err = t.follow(target, at, end, s.ETag, false, new(Trail))
		}
		if errors.Is(err, ErrNoObject) || errors.Is(err, ErrNoContainer) {
			err = LinkError("X-Symlink-Target does not exist")
		}
		o.ContentType = end.ContentType
		pin(link, &end)
		return o, err
	})
}

// pin makes a link static, recording what its target is.
func pin(link *metadata.Link, target *metadata.Object) {
	link.Static, link.ETag, link.Size = true, target.MD5, target.Size
	if target.Large != nil {
		link.Size, link.LargeETag = target.Large.Size, target.Large.ETag
	}
}

// find returns the record of one name, without following it anywhere. The place
// is nil if the caller may not look.
func (t *Tx) find(p Path, version VersionID) (*place, metadata.Object, error) {
	if version.isKept() {
		return t.findVersion(p, version)
	}
	at, err := t.enter(p, auth.Read)
	if err != nil {
		return nil, metadata.Object{}, err
	}
	o, exists := t.Live(&at.container, metadata.Slot{Name: p.Object})
	if !exists || version == NullVersion && isPointer(&o) {
		return at, metadata.Object{}, ErrNoObject
	}
	return at, o, nil
}
