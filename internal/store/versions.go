package store

import (
	"crypto/md5"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/metadata"
)

// A container with versioning on keeps every write as a version. Its current
// object is then only a pointer to one of them, as it is in Swift, where that
// shows: in listings, in symlink=get, and in that a version outlives X-Delete-At.

// DeleteMarkerType is the content type of a delete marker.
const DeleteMarkerType = "application/x-deleted;swift_versions_deleted=1"

// The ways in which a call about versions fails.
var (
	ErrNotVersioned   = errors.New("the container has never kept versions")
	ErrVersionsRemain = errors.New("the container still holds versions")
	ErrNoVersion      = errors.New("no such version")
	ErrDeleteMarker   = fmt.Errorf("%w: the version is a delete marker", ErrNoObject)
)

// VersionID names a version by its timestamp. Zero names none.
type VersionID metadata.Timestamp

// NullVersion names the object that was written while versioning was off.
const NullVersion VersionID = -1

// ParseVersionID reads "null" or a timestamp.
func ParseVersionID(text string) (id VersionID, ok bool) {
	if text == "null" {
		return NullVersion, true
	}
	text, offset, hasOffset := strings.Cut(text, "_")
	if _, err := strconv.ParseUint(offset, 16, 64); hasOffset && err != nil {
		return 0, false
	}
	seconds, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || !(seconds >= 0 && seconds < 1e10) {
		return 0, false
	}
	return max(VersionID(math.Round(seconds*1e5)), 1), true
}

func (v VersionID) String() string {
	if v == NullVersion {
		return "null"
	}
	return metadata.Timestamp(v).String()
}

func (v VersionID) isKept() bool { return v > 0 }

func (v VersionID) slot(name string) metadata.Slot {
	return metadata.Slot{Name: name, Version: metadata.Timestamp(v)}
}

func setVersioning(c *metadata.Container, enable *bool) error {
	switch {
	case enable == nil:
	case c.Archive != "":
		return InvalidError("Cannot enable object versioning on a container that is already using the legacy versioned writes feature.")
	case *enable:
		c.Versioning, c.Versioned = metadata.On, true
	default:
		c.Versioning = metadata.Off
	}
	return nil
}

func (t *Tx) keepsVersions(c *metadata.Container) bool {
	return c.Versioning == metadata.On && t.cluster.ObjectVersioning != nil
}

// versionOverhead is what Swift adds to a name to keep a version of it, which counts toward the name's limit.
func (t *Tx) versionOverhead(c *metadata.Container) int {
	if !t.keepsVersions(c) {
		return 0
	}
	return len("\x00\x001700000000.12345")
}

func isPointer(o *metadata.Object) bool { return o.Link != nil && o.Link.Version != 0 }

// pointee returns the version that a current object points at, or the object itself if it is no pointer.
func (t *Tx) pointee(c *metadata.Container, name string, o metadata.Object) (metadata.Object, error) {
	if !isPointer(&o) {
		return o, nil
	}
	version, exists := t.Live(c, metadata.Slot{Name: name, Version: o.Link.Version})
	if !exists {
		return version, ErrNoObject
	}
	return version, nil
}

// writeVersion keeps o as the newest version of name, and points the name at it.
func (t *Tx) writeVersion(c *metadata.Container, name string, o metadata.Object) metadata.Timestamp {
	pointer := o
	o.DeleteAt = 0
	slot := t.addVersion(c, name, o)
	t.point(c, slot, &o, pointer)
	return slot.Version
}

// point makes slot the current version. The pointer takes its times and metadata from attributes.
func (t *Tx) point(c *metadata.Container, slot metadata.Slot, version *metadata.Object, attributes metadata.Object) {
	link := &metadata.Link{Version: slot.Version}
	pin(link, version)
	t.PutObject(c, metadata.Slot{Name: slot.Name}, metadata.Object{
		MD5: md5.Sum(nil), ContentType: BareType(version.ContentType), Link: link,
		Created: attributes.Created, Modified: attributes.Modified,
		Meta: attributes.Meta, Headers: attributes.Headers, DeleteAt: attributes.DeleteAt,
	})
}

func (t *Tx) deleteMarker() metadata.Object {
	now := t.Stamp()
	return metadata.Object{MD5: md5.Sum(nil), ContentType: DeleteMarkerType, DeleteMarker: true, Created: now, Modified: now}
}

func (t *Tx) writeDeleteMarker(c *metadata.Container, name string) metadata.Timestamp {
	return t.addVersion(c, name, t.deleteMarker()).Version
}

// addVersion stores o after every version of name, and after the object from before versioning.
func (t *Tx) addVersion(c *metadata.Container, name string, o metadata.Object) metadata.Slot {
	t.keepNullVersion(c, name)
	slot := t.nextVersion(c, name, o.Modified)
	t.PutObject(c, slot, o)
	return slot
}

// keepNullVersion copies an object that was written while versioning was off into the versions.
func (t *Tx) keepNullVersion(c *metadata.Container, name string) {
	if o, exists := t.Live(c, metadata.Slot{Name: name}); exists && !isPointer(&o) {
		t.PutObject(c, t.nextVersion(c, name, o.Modified), o)
	}
}

// nextVersion returns a slot for a version made at the given time. It sorts as
// the newest even if the clock was set back.
func (t *Tx) nextVersion(c *metadata.Container, name string, at metadata.Timestamp) metadata.Slot {
	for newest := range t.Versions(c, metadata.Query{Prefix: name + "\x00"}, 0, nil) {
		return metadata.Slot{Name: name, Version: max(at, newest.Version+1)}
	}
	return metadata.Slot{Name: name, Version: max(at, 1)}
}

// enterVersions is enter for a call that names a version. As in Swift, a
// container's ACLs do not extend to its old versions.
func (t *Tx) enterVersions(p Path, action auth.Action) (*place, error) {
	at, err := t.authorizeWith(p, action, false)
	if at != nil && !at.container.Versioned {
		return nil, ErrNotVersioned
	}
	if refusal := new(auth.Refusal); errors.As(err, &refusal) {
		refusal.Detail, _, _ = strings.Cut(refusal.Detail, "; X-Container-")
		refusal.Detail += "; a container's ACLs do not extend to its old versions"
	}
	return at, err
}

func (t *Tx) findVersion(p Path, id VersionID) (*place, metadata.Object, error) {
	at, err := t.enterVersions(p, auth.Read)
	if err != nil {
		return nil, metadata.Object{}, err
	}
	o, exists := t.Live(&at.container, id.slot(p.Object))
	switch {
	case !exists:
		return nil, o, ErrNoObject
	case o.DeleteMarker:
		return at, o, ErrDeleteMarker
	}
	return at, o, nil
}

func (t *Tx) deleteVersion(p Path, id VersionID) (Deleted, error) {
	at, err := t.enterVersions(p, auth.Write)
	if err != nil {
		return Deleted{}, err
	}
	c, current := &at.container, metadata.Slot{Name: p.Object}
	result := Deleted{Version: id, Current: NullVersion, Found: t.erase(c, id.slot(p.Object))}
	switch o, exists := t.Live(c, current); {
	case !exists || !isPointer(&o):
	case VersionID(o.Link.Version) == id:
		t.DeleteObject(c, current)
	default:
		result.Current = VersionID(o.Link.Version)
	}
	return result, nil
}

// Restore makes a kept version the current object again.
func (h Handle) Restore(p Path, u Upload, id VersionID) (stored Stored, err error) {
	err = h.free(func(t *Tx) error {
		at, err := t.admit(p, u)
		if err != nil {
			return err
		}
		if !at.container.Versioned {
			return ErrNotVersioned
		}
		slot := id.slot(p.Object)
		version, exists := t.Live(&at.container, slot)
		if !exists {
			return ErrNoVersion
		}
		if version.DeleteMarker {
			return errReservedType // Swift meets the marker's own type.
		}
		now := t.Stamp()
		pointer := metadata.Object{Created: now, Modified: now}
		u.apply(&pointer)
		t.point(&at.container, slot, &version, pointer)
		stored = Stored{ETag: version.MD5.String(), Size: version.Size, Modified: now, Version: slot.Version, QuoteETags: t.quoteETags(at)}
		return nil
	})
	return stored, err
}
