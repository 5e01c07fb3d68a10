package store

import (
	"errors"
	"fmt"
	"net/textproto"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/internal/wire/pytext"
	"github.com/objstore/objstore/metadata"
)

// The names of quotas. A container's are in its Meta, and an account's in its
// Quotas, which may also have each for a policy.
const (
	QuotaBytes = "Quota-Bytes"
	QuotaCount = "Quota-Count"
)

// PolicySuffix ends the name of an account's quota for one policy.
func PolicySuffix(p cluster.Policy) string {
	return "-Policy-" + textproto.CanonicalMIMEHeaderKey(p.Name)
}

// The ways in which a quota refuses.
var (
	ErrQuota       = errors.New("the upload exceeds a quota")
	ErrPolicyQuota = errors.New("the upload exceeds a quota of the storage policy")
	ErrBadQuota    = errors.New("a quota must be a whole number")
)

// checkQuotas refuses one more object of size bytes if it would pass a quota.
// Like Swift, it gives no credit for an object that is being replaced.
func (t *Tx) checkQuotas(at *place, size int64) error {
	check := func(err error, whose string, quotas metadata.Pairs, suffix string, bytes, count int64) error {
		if limit, ok := quota(quotas, QuotaBytes+suffix); ok && size > limit-bytes {
			return fmt.Errorf("%w: the %s holds %d of %d bytes, and the upload has %d", err, whose, bytes, limit, size)
		}
		if limit, ok := quota(quotas, QuotaCount+suffix); ok && count >= limit {
			return fmt.Errorf("%w: the %s holds %d of %d objects", err, whose, count, limit)
		}
		return nil
	}
	c, a := at.container.Usage, at.account.Usage
	if err := check(ErrQuota, "container", at.container.Meta, "", c.Bytes, c.Objects); err != nil && t.cluster.ContainerQuotas != nil {
		return err
	}
	if len(at.account.Quotas) == 0 || t.cluster.AccountQuotas == nil || t.grant.IsReseller() {
		return nil
	}
	if err := check(ErrQuota, "account", at.account.Quotas, "", a.Bytes, a.Objects+a.Versions); err != nil {
		return err
	}
	policy := t.cluster.PolicyStored(at.container.Policy)
	a = t.usageByPolicy(&at.account)[policy.Name]
	return check(ErrPolicyQuota, "policy", at.account.Quotas, PolicySuffix(policy), a.Bytes, a.Objects+a.Versions)
}

func quota(quotas metadata.Pairs, name string) (limit int64, ok bool) {
	if value := quotas.Get(name); value != "" {
		return pytext.Int(value)
	}
	return 0, false
}

func validQuota(value string) bool { return value == "" || pytext.IsDigits(value) }

func (t *Tx) checkContainerQuotas(meta metadata.Pairs) error {
	switch {
	case t.cluster.ContainerQuotas == nil:
	case !validQuota(meta.Get(QuotaBytes)):
		return InvalidError("Invalid bytes quota.")
	case !validQuota(meta.Get(QuotaCount)):
		return InvalidError("Invalid count quota.")
	}
	return nil
}

// checkAccountQuotas lets only a reseller set or remove an account's quotas.
func (t *Tx) checkAccountQuotas(changes metadata.Pairs) error {
	for _, change := range changes {
		if !t.grant.IsReseller() {
			return auth.Refuse(auth.Forbidden, "only a reseller may change an account's quotas")
		}
		if !validQuota(change.Value) {
			return ErrBadQuota
		}
	}
	return nil
}
