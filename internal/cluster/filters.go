package cluster

import (
	"crypto"
	"slices"

	"github.com/objstore/objstore/internal/signing"
)

// The settings of the filters that have any.
type (
	// TempAuth is Swift's own login.
	TempAuth struct {
		AccountACLs bool `json:"account_acls"`
	}
	// TempURL is for signed links.
	TempURL struct {
		signing.LinkSettings
		Digests
	}
	// SLO is for static large objects.
	SLO struct {
		MaxSegments      int  `json:"max_manifest_segments"` // not counting inline data
		MaxManifestSize  int  `json:"max_manifest_size"`
		YieldFrequency   int  `json:"yield_frequency"` // seconds between a heartbeat's spaces
		MinSegmentSize   int  `json:"min_segment_size"`
		AllowAsyncDelete bool `json:"allow_async_delete"`
	}
	// BulkDelete is for ?bulk-delete.
	BulkDelete struct {
		MaxDeletes  int `json:"max_deletes_per_request"`
		MaxFailures int `json:"max_failed_deletes"`
	}
	// BulkUpload is for ?extract-archive.
	BulkUpload struct {
		MaxContainers int `json:"max_containers_per_extraction"`
		MaxFailures   int `json:"max_failed_extractions"`
	}
	// Symlink is for symbolic links.
	Symlink struct {
		MaxHops     int  `json:"symloop_max"`
		StaticLinks bool `json:"static_links"`
	}
	// VersionedWrites is for the two older ways of keeping versions.
	VersionedWrites struct {
		AllowedFlags []string `json:"allowed_flags"`
	}
	// DomainRemap finds the account and the container in a request's host name.
	DomainRemap struct {
		// DefaultPrefix, such as "AUTH", goes before an account whose name has no known prefix.
		DefaultPrefix *string `json:"default_reseller_prefix"`
	}
	// ETagQuoter puts ETags in quotes.
	ETagQuoter struct {
		EnableByDefault bool `json:"enable_by_default"`
	}
)

// Digests are those that links or forms may use, by Swift's names.
type Digests struct {
	Allowed    []string `json:"allowed_digests"`
	Deprecated []string `json:"deprecated_digests,omitempty"`
}

// AllowDigests returns the setting that allows these digests.
func AllowDigests(hashes []crypto.Hash) (d Digests) {
	for _, hash := range hashes {
		if d.Allowed = append(d.Allowed, signing.DigestName(hash)); hash == crypto.SHA1 {
			d.Deprecated = []string{signing.DigestName(hash)}
		}
	}
	return d
}

// Hashes returns the digests that are allowed.
func (d Digests) Hashes() []crypto.Hash {
	return slices.DeleteFunc(signing.Digests(), func(h crypto.Hash) bool { return !slices.Contains(d.Allowed, signing.DigestName(h)) })
}
