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
		addSwitch(accountQuotesETags, a.QuoteETags)
	for policy, usage := range a.ByPolicy {
		r.addUsage("X-Account-Storage-Policy-"+http.CanonicalHeaderKey(policy)+"-", usage)
	}
	if c.cluster.TempAuth == nil {
		return r.addIfSet("X-Account-Project-Domain-Id", a.ProjectDomain)
	}
	return r.addIfSet(accountACL, a.ACL)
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
	if c.request.URL.RawQuery != "" {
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
	if c.cluster.AccountQuotas == nil {
		return nil
	}
	read := func(name, header string) {
		if c.header.Get(removal(header)) != "" {
			changes = changes.With(name, "")
		} else if value, ok := c.lookup(header); ok {
			changes = changes.With(name, value)
		}
	}
	read(store.QuotaBytes, accountMeta+store.QuotaBytes) // the older spelling
	for _, name := range []string{store.QuotaBytes, store.QuotaCount} {
		read(name, "X-Account-"+name)
		for _, policy := range c.cluster.Policies {
			read(name+store.PolicySuffix(policy), "X-Account-"+name+store.PolicySuffix(policy))
		}
	}
	return changes
}

// accountNamed reads a header that names an account, URL-encoded.
func accountNamed(value string) (string, error) {
	name := pytext.Unquote(value)
	return name, checkNameFormat("Account", name)
}
