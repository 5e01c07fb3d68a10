package swift

import (
	"maps"
	"slices"
	"strings"

	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
)

// feature is something that a cluster may lack. Swift then takes no notice of
// the parameters and headers that ask for it, and that is seldom an error.
type feature struct {
	lacks func(*cluster.Cluster) bool
	// What the cluster lacks, and what comes of asking for it, complete a warning.
	name, outcome string
	// A parameter is a name, or a name and the one value that counts.
	params []string
	// A header's name may end in "*" if it is kept.
	headers []string
	// kept means that the request stays as it is: metadata is stored, to no effect.
	kept bool
}

func features() []feature {
	hasFlag := func(c *cluster.Cluster, header string) bool {
		return c.VersionedWrites != nil && slices.Contains(c.VersionedWrites.AllowedFlags, strings.ToLower(header))
	}
	return []feature{{
		lacks: func(c *cluster.Cluster) bool { return c.BulkDelete == nil }, params: []string{bulkDeleteParam},
		name: "bulk_delete filter", outcome: "nothing was deleted",
	}, {
		lacks: func(c *cluster.Cluster) bool { return c.BulkUpload == nil }, params: []string{extractParam},
		name: "bulk_upload filter", outcome: "nothing was extracted",
	}, {
		lacks: func(c *cluster.Cluster) bool { return c.SLO == nil }, params: []string{manifestParam + "=put", manifestParam + "=delete", "part-number"},
		name: "slo filter", outcome: "a manifest is a plain object",
	}, {
		lacks: func(c *cluster.Cluster) bool { return c.SLO != nil && !c.SLO.AllowAsyncDelete }, params: []string{"async"},
		name: "slo.allow_async_delete", outcome: "the answer is a bulk delete's report",
	}, {
		lacks: func(c *cluster.Cluster) bool { return c.Symlink == nil }, params: []string{"symlink"}, headers: []string{symlinkTarget, symlinkAccount, symlinkETag},
		name: "symlink filter", outcome: "no object is a link",
	}, {
		lacks: func(c *cluster.Cluster) bool { return c.Symlink != nil && !c.Symlink.StaticLinks }, headers: []string{symlinkETag},
		name: "symlink.static_links", outcome: "the link is a dynamic one",
	}, {
		lacks: func(c *cluster.Cluster) bool { return c.ObjectVersioning == nil }, params: []string{versionParam, "versions"}, headers: []string{versionsEnabled},
		name: "object_versioning filter", outcome: "no versions are kept",
	}, {
		lacks: func(c *cluster.Cluster) bool { return !hasFlag(c, versionsLocation) }, headers: []string{versionsLocation},
		name: "versioned_writes filter", outcome: "nothing is archived",
	}, {
		lacks: func(c *cluster.Cluster) bool { return !hasFlag(c, historyLocation) }, headers: []string{historyLocation},
		name: "versioned_writes filter with a history mode", outcome: "nothing is archived",
	}, {
		lacks: func(c *cluster.Cluster) bool { return c.AccountQuotas == nil }, headers: []string{"X-Account-Quota-*", accountMeta + store.QuotaBytes}, kept: true,
		name: "account_quotas filter", outcome: "no quota holds",
	}, {
		lacks: func(c *cluster.Cluster) bool { return c.ContainerQuotas == nil }, headers: []string{containerMeta + "Quota-*"}, kept: true,
		name: "container_quotas filter", outcome: "no quota holds",
	}, {
		lacks: func(c *cluster.Cluster) bool { return c.StaticWeb == nil }, headers: []string{containerMeta + "Web-*", webMode}, kept: true,
		name: "staticweb filter", outcome: "no container is a web site",
	}, {
		lacks: func(c *cluster.Cluster) bool { return c.ETagQuoter == nil }, headers: []string{accountQuotesETags, containerQuotesETags},
		name: "etag_quoter filter", outcome: "ETags stay bare",
	}, {
		lacks: func(c *cluster.Cluster) bool { return !c.AllowOpenExpired }, headers: []string{openExpired},
		name: "allow_open_expired", outcome: "an expired object is gone",
	}, {
		lacks: func(c *cluster.Cluster) bool { return c.TempAuth == nil || !c.TempAuth.AccountACLs }, headers: []string{accountACL},
		name: "tempauth filter with account ACLs", outcome: "it grants nothing",
	}}
}

func missingFeatures(c *cluster.Cluster) []feature {
	return slices.DeleteFunc(features(), func(f feature) bool { return !f.lacks(c) })
}

// ignoreMissing takes out of the call what asks for a feature that the cluster lacks, and warns of it.
func (c *call) ignoreMissing() {
	for i := range c.api.missing {
		f := &c.api.missing[i]
		ignored := func(what string) {
			wire.Warn(c.request, "this cluster has no %s, so %s has no effect and %s", f.name, what, f.outcome)
		}
		for _, param := range f.params {
			name, value, _ := strings.Cut(param, "=")
			if sent, ok := c.query.Lookup(name); ok && (value == "" || sent == value) {
				ignored("?" + param)
				c.query = c.query.Without(name)
			}
		}
		for _, pattern := range f.headers {
			if !c.sends(pattern) {
				continue
			}
			if ignored(pattern); !f.kept {
				c.header = maps.Clone(c.header)
				delete(c.header, pattern)
			}
		}
	}
}

// sends reports whether the call has a header, whose name may end in "*" to match any ending.
func (c *call) sends(pattern string) bool {
	prefix, isPrefix := strings.CutSuffix(pattern, "*")
	if !isPrefix {
		return c.has(pattern)
	}
	for name := range c.header {
		if strings.HasPrefix(name, prefix) {
			return true
		}
	}
	return false
}
