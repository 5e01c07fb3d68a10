package swift

import (
	"net/http"
	"strings"

	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/metadata"
)

const (
	versionsEnabled  = "X-Versions-Enabled"
	versionsLocation = "X-Versions-Location"
	historyLocation  = "X-History-Location"
	objectVersion    = "X-Object-Version-Id"
	versionParam     = "version-id"
)

// versioning returns the change that a request makes to X-Versions-Enabled, or nil.
func (c *call) versioning() *bool {
	value, ok := c.lookup(versionsEnabled)
	if !ok {
		return nil
	}
	enabled := wire.True(value)
	return &enabled
}

// archive returns the change that a request makes to the two older modes, or nil.
func (c *call) archive() (*store.Archive, error) {
	stack, hasStack := c.lookup(versionsLocation)
	history, hasHistory := c.lookup(historyLocation)
	switch {
	case stack != "" && history != "":
		return nil, wire.Text(http.StatusBadRequest, "Only one of x-versions-location or x-history-location may be specified")
	case stack != "" || history != "":
		return &store.Archive{Container: stack + history, History: history != ""}, checkNameFormat("Container", stack+history)
	case hasStack || hasHistory || c.header.Get(removal(versionsLocation)) != "" || c.header.Get(removal(historyLocation)) != "":
		return &store.Archive{}, nil
	}
	return nil, nil
}

func (r *reply) addVersioning(container *metadata.Container) *reply {
	r.addSwitch(versionsEnabled, container.Versioning)
	if container.History {
		return r.addIfSet(historyLocation, container.Archive)
	}
	return r.addIfSet(versionsLocation, container.Archive)
}

var (
	errBadVersion     = wire.Message(http.StatusBadRequest, "Invalid version parameter")
	errRestoreHasBody = wire.Text(http.StatusBadRequest, "PUT version-id requests require a zero byte body")
)

// version returns the version that a request names, or zero.
func (c *call) version() (store.VersionID, error) {
	text := c.query.Get(versionParam)
	if text == "" {
		return 0, nil
	}
	id, ok := store.ParseVersionID(text)
	if !ok {
		return 0, errBadVersion
	}
	return id, nil
}

func (r *reply) addVersion(name string, id store.VersionID) *reply {
	if id == 0 {
		return r
	}
	return r.add(name, id.String())
}

// withVersion adds the query that names a version, if there is one, to an escaped path.
func withVersion(path string, version metadata.Timestamp) string {
	if version == 0 {
		return path
	}
	return path + "?" + versionParam + "=" + version.String()
}

// restoreVersion makes a kept version the current object.
func (c *call) restoreVersion(u store.Upload, body payload, id store.VersionID) (store.Stored, error) {
	switch {
	case id == store.NullVersion:
		return store.Stored{}, errBadVersion
	case !body.declared:
		return store.Stored{}, wire.Page(http.StatusLengthRequired)
	case !body.isEmpty():
		return store.Stored{}, errRestoreHasBody
	}
	return c.store.Restore(c.path, u, id)
}

func (c *call) listsVersions() bool {
	return c.method == http.MethodGet && c.path.Container != "" && c.query.Has("versions")
}

// selectVersions turns a listing of objects into one of versions, which comes only as JSON.
func (c *call) selectVersions(l *store.Listing) error {
	if mediaType, _ := negotiate(c.listingAccept(), []string{typeJSON}); mediaType == "" {
		return wire.Page(http.StatusNotAcceptable)
	}
	l.Versions = true
	if marker, ok := c.query.Lookup("version_marker"); ok {
		if !c.query.Has("marker") {
			return wire.Message(http.StatusBadRequest, "version_marker param requires marker")
		}
		if l.VersionMarker, ok = store.ParseVersionID(marker); !ok {
			return wire.Message(http.StatusBadRequest, "invalid version_marker param")
		}
	}
	if strings.ContainsAny(l.Delimiter, "0123456789.\x00") {
		return wire.Message(http.StatusBadRequest, "invalid delimiter param")
	}
	return nil
}
