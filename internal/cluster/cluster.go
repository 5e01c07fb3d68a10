// Package cluster describes the Swift that a server stands in for, as one value.
//
// The checks read their limits from a [Cluster], the pipeline is built from its
// filters, and its JSON is the document at /info, so these cannot disagree.
package cluster

import "github.com/objstore/objstore/internal/signing"

// Cluster has a field for each section of /info. A filter that is nil is off,
// and with no TempAuth the cluster is behind Keystone.
// It must not change once a server uses it.
type Cluster struct {
	Core             `json:"swift"`
	TempAuth         *TempAuth        `json:"tempauth,omitempty"`
	KeystoneAuth     *struct{}        `json:"keystoneauth,omitempty"` // It changes nothing: today's Swift does not list it.
	TempURL          *TempURL         `json:"tempurl,omitempty"`
	FormPost         *Digests         `json:"formpost,omitempty"`
	SLO              *SLO             `json:"slo,omitempty"`
	BulkDelete       *BulkDelete      `json:"bulk_delete,omitempty"`
	BulkUpload       *BulkUpload      `json:"bulk_upload,omitempty"`
	Symlink          *Symlink         `json:"symlink,omitempty"`
	VersionedWrites  *VersionedWrites `json:"versioned_writes,omitempty"`
	ObjectVersioning *struct{}        `json:"object_versioning,omitempty"`
	AccountQuotas    *struct{}        `json:"account_quotas,omitempty"`
	ContainerQuotas  *struct{}        `json:"container_quotas,omitempty"`
	StaticWeb        *struct{}        `json:"staticweb,omitempty"`
	CrossDomain      *struct{}        `json:"crossdomain,omitempty"`
	ETagQuoter       *ETagQuoter      `json:"etag_quoter,omitempty"`
	DomainRemap      *DomainRemap     `json:"domain_remap,omitempty"`

	// unsaid has the settings that the cluster's document left out, as they were first assumed.
	unsaid settings
	// gaps say what in that document cannot be imitated.
	gaps []string
}

// Core holds the proxy's own settings, and its limits in bytes or items.
type Core struct {
	Version                Version  `json:"version"`
	StrictCORSMode         bool     `json:"strict_cors_mode"`
	Policies               []Policy `json:"policies"`
	AllowAccountManagement bool     `json:"allow_account_management"`
	AccountAutocreate      bool     `json:"account_autocreate"`
	AllowOpenExpired       bool     `json:"allow_open_expired"`
	MaxFileSize            int64    `json:"max_file_size"`
	MaxMetaName            int      `json:"max_meta_name_length"`
	MaxMetaValue           int      `json:"max_meta_value_length"`
	MaxMetaCount           int      `json:"max_meta_count"`
	MaxMetaSize            int      `json:"max_meta_overall_size"`
	MaxHeaderSize          int      `json:"max_header_size"`
	MaxRequestLine         int      `json:"max_request_line"`
	MaxObjectName          int      `json:"max_object_name_length"`
	ContainerListingLimit  int      `json:"container_listing_limit"`
	AccountListingLimit    int      `json:"account_listing_limit"`
	MaxAccountName         int      `json:"max_account_name_length"`
	MaxContainerName       int      `json:"max_container_name_length"`
	ExtraHeaderCount       int      `json:"extra_header_count"`
}

// Default returns Swift 2.38.1 with tempauth, every filter that objstore has, and their default settings.
func Default() *Cluster {
	on, digests := new(struct{}), AllowDigests(signing.Digests())
	links, _ := signing.LinkSettings{}.Over(signing.DefaultLinkSettings()) // The defaults are valid.
	return &Cluster{
		Core: Core{
			Version: "2.38.1", StrictCORSMode: true, AllowAccountManagement: true, AccountAutocreate: true,
			Policies:    []Policy{{Name: "Policy-0", Aliases: "Policy-0", Default: true}},
			MaxFileSize: 5<<30 + 2, MaxHeaderSize: 8192, MaxRequestLine: 8192,
			MaxMetaName: 128, MaxMetaValue: 256, MaxMetaCount: 90, MaxMetaSize: 4096,
			MaxAccountName: 256, MaxContainerName: 256, MaxObjectName: 1024,
			AccountListingLimit: 10000, ContainerListingLimit: 10000,
		},
		TempAuth: &TempAuth{AccountACLs: true}, TempURL: &TempURL{links, digests}, FormPost: &digests,
		SLO:        &SLO{MaxSegments: 1000, MaxManifestSize: 8 << 20, YieldFrequency: 10, MinSegmentSize: 1, AllowAsyncDelete: true},
		BulkDelete: &BulkDelete{MaxDeletes: 10000, MaxFailures: 1000}, BulkUpload: &BulkUpload{MaxContainers: 10000, MaxFailures: 1000},
		Symlink:          &Symlink{MaxHops: 2, StaticLinks: true},
		VersionedWrites:  &VersionedWrites{AllowedFlags: []string{"x-versions-location", "x-history-location"}},
		ObjectVersioning: on, AccountQuotas: on, ContainerQuotas: on, StaticWeb: on, CrossDomain: on, ETagQuoter: &ETagQuoter{},
	}
}
