package swift

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
	"github.com/objstore/objstore/metadata"
)

const accountACL = "X-Account-Access-Control"

func (c *call) getAccount() *reply {
	mediaType, err := c.listingType()
	if err != nil {
		return c.fail(err)
	}
	listing, err := c.listing()
	if err != nil {
		return c.reject(auth.Read, err)
	}
	a, items, err := c.store.Account(c.path.Account, listing)
	if err != nil {
		return c.fail(err)
	}
	r := c.listingReply(mediaType, items).
		addUsage("X-Account-", a.Usage).
		add("X-Timestamp", a.Created.String()).
		addMeta(accountMeta, a.Meta).
		addMeta("X-Account-", a.Quotas).
		addIfSet(accountACL, a.ACL).
		addSwitch(accountQuotesETags, a.QuoteETags)
	if a.Usage.Containers > 0 {
		r.addUsage("X-Account-Storage-Policy-"+c.cluster.Policies[0].Name+"-", a.Usage)
	}
	return r
}

func (r *reply) addUsage(prefix string, u metadata.Usage) *reply {
	return r.addInt(prefix+"Container-Count", u.Containers).
		addInt(prefix+"Object-Count", u.Objects+u.Versions).
		addInt(prefix+"Bytes-Used", u.Bytes)
}

func (c *call) putAccount() *reply {
	change, err := c.accountChange()
	if err != nil {
		return c.fail(err)
	}
	created, err := c.store.PutAccount(c.path.Account, change)
	if errors.Is(err, store.ErrAccountDeleted) {
		return c.fail(err).show(wire.Message(http.StatusForbidden, "Recently deleted"))
	}
	return c.createdOrAccepted(created, err)
}

func (c *call) createdOrAccepted(created bool, err error) *reply {
	switch {
	case err != nil:
		return c.fail(err)
	case created:
		return page(http.StatusCreated)
	}
	return page(http.StatusAccepted)
}

func (c *call) noContent(err error) *reply {
	if err != nil {
		return c.fail(err)
	}
	return page(http.StatusNoContent)
}

func (c *call) postAccount() *reply {
	change, err := c.accountChange()
	if err == nil {
		err = c.store.UpdateAccount(c.path.Account, change)
	}
	if errors.Is(err, store.ErrAccountDeleted) {
		return c.fail(err).show(wire.Message(http.StatusNotFound, ""))
	}
	return c.noContent(err)
}

func (c *call) deleteAccount() *reply {
	// A mistyped ?bulk-delete must not take the whole account.
	if c.query != "" {
		return c.reject(auth.Manage, wire.Page(http.StatusBadRequest))
	}
	if err := c.store.DeleteAccount(c.path.Account); err != nil {
		return c.fail(err)
	}
	return page(http.StatusNoContent).add("X-Account-Status", "Deleted")
}

func (c *call) accountChange() (store.AccountChange, error) {
	change := store.AccountChange{
		Meta:       readMetaChanges(c.header, accountMeta),
		Quotas:     c.accountQuotas(),
		QuoteETags: c.etagSetting(accountQuotesETags),
	}
	if given, ok := c.lookup(accountACL); ok {
		acl, err := auth.CleanAccountACL(given)
		if err != nil {
			body := fmt.Sprintf("%s invalid: %v\n\nInput: %s\n", accountACL, err, given)
			return change, &wire.Response{Status: http.StatusBadRequest, ContentType: wire.Plain + "; charset=UTF-8", Body: body}
		}
		change.ACL = &acl
	}
	return change, nil
}

// accountQuotas returns the quotas that a request sets, or removes with an empty value.
func (c *call) accountQuotas() (changes metadata.Pairs) {
	read := func(name, header string) {
		if c.header.Get(removal(header)) != "" {
			changes = changes.With(name, "")
		} else if value, ok := c.lookup(header); ok {
			changes = changes.With(name, value)
		}
	}
	read(store.QuotaBytes, accountMeta+store.QuotaBytes) // the older spelling
	suffix := store.PolicySuffix(c.cluster.Policies[0])
	for _, name := range []string{store.QuotaBytes, store.QuotaCount, store.QuotaBytes + suffix, store.QuotaCount + suffix} {
		read(name, "X-Account-"+name)
	}
	return changes
}

// accountNamed reads a header that names an account, URL-encoded.
func accountNamed(value string) (string, error) {
	name := pytext.Unquote(value)
	return name, checkNameFormat("Account", name)
}
