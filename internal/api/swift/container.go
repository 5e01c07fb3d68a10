package swift

import (
	"errors"
	"net/http"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
)

const (
	containerRead    = "X-Container-Read"
	containerWrite   = "X-Container-Write"
	containerSyncKey = "X-Container-Sync-Key"
	containerSyncTo  = "X-Container-Sync-To"
	storagePolicy    = "X-Storage-Policy"
)

func (c *call) getContainer() *reply {
	mediaType, err := c.listingType()
	if err != nil {
		return c.fail(err)
	}
	listing, err := c.listing()
	if err != nil {
		return c.fail(err)
	}
	if c.listsVersions() {
		if err := c.selectVersions(&listing); err != nil {
			return c.reject(auth.Read, err)
		}
		mediaType = typeJSON
	}
	container, items, err := c.store.Container(c.path, listing)
	if err != nil {
		return c.fail(err)
	}
	return c.listingReply(mediaType, items).
		addInt("X-Container-Object-Count", container.Usage.Objects).
		addInt("X-Container-Bytes-Used", container.Usage.Bytes).
		add("X-Timestamp", container.Created.String()).
		addLastModified(container.Modified).
		add(storagePolicy, c.cluster.PolicyStored(container.Policy).Name).
		addMeta(containerMeta, container.Meta).
		addIfSet(containerRead, container.ReadACL).
		addIfSet(containerWrite, container.WriteACL).
		addIfSet(containerSyncKey, container.SyncKey).
		addIfSet(containerSyncTo, container.SyncTo).
		addSwitch(containerQuotesETags, container.QuoteETags).
		addVersioning(&container)
}

func (c *call) putContainer() *reply {
	change, err := c.containerChange()
	if err == nil {
		change.Policy, err = c.policy()
	}
	if err != nil {
		return c.reject(auth.Write, err)
	}
	created, err := c.store.PutContainer(c.path, change)
	if errors.Is(err, store.ErrAccountDeleted) {
		return c.fail(err).show(wire.Page(http.StatusServiceUnavailable))
	} else if errors.Is(err, store.ErrNoAccount) {
		return c.fail(err).show(wire.Page(http.StatusNotFound))
	}
	return c.createdOrAccepted(created, err)
}

// policy returns the storage policy that a request names, or nil.
func (c *call) policy() (*cluster.Policy, error) {
	name := c.header.Get(storagePolicy)
	if name == "" {
		return nil, nil
	}
	policy, ok := c.cluster.PolicyNamed(name)
	if !ok {
		return nil, wire.Text(http.StatusBadRequest, "Invalid "+storagePolicy+" '"+name+"'")
	}
	return &policy, nil
}

func (c *call) postContainer() *reply {
	change, err := c.containerChange()
	if err != nil {
		return c.reject(auth.Write, err)
	}
	return c.noContent(c.store.UpdateContainer(c.path, change))
}

func (c *call) deleteContainer() *reply { return c.noContent(c.store.DeleteContainer(c.path)) }

func (c *call) containerChange() (change store.ContainerChange, err error) {
	change = store.ContainerChange{
		Meta:       readMetaChanges(c.header, containerMeta),
		SyncKey:    c.setting(containerSyncKey),
		SyncTo:     c.setting(containerSyncTo),
		Versioning: c.versioning(),
		QuoteETags: c.etagSetting(containerQuotesETags),
	}
	if change.Archive, err = c.archive(); err != nil {
		return change, err
	}
	if change.ReadACL, err = c.containerACL(containerRead, auth.Read); err != nil {
		return change, err
	}
	change.WriteACL, err = c.containerACL(containerWrite, auth.Write)
	return change, err
}

func (c *call) containerACL(header string, action auth.Action) (*string, error) {
	given := c.setting(header)
	if given == nil {
		return nil, nil
	}
	acl, err := auth.CleanContainerACL(action, *given)
	if err != nil {
		return nil, wire.Message(http.StatusBadRequest, err.Error())
	}
	return &acl, nil
}

// checkNameFormat checks the name of an "Account" or a "Container" that came in a header.
func checkNameFormat(kind, name string) error {
	switch {
	case name == "":
		return wire.Message(http.StatusPreconditionFailed, kind+" name cannot be empty")
	case strings.Contains(name, "/"):
		return wire.Message(http.StatusPreconditionFailed, kind+" name cannot contain slashes")
	}
	return nil
}
