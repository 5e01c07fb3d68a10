package swiftapi

import (
	"crypto"
	"encoding/json"
	"net/http"
	"slices"

	"github.com/objstore/objstore/internal/signature"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/tempurl"
)

// SwiftVersion is the release of Swift whose answers this package gives.
const SwiftVersion = "2.38.1"

// info is the document at /info. An entry's presence tells clients that its feature is on.
type info struct {
	Swift            coreInfo            `json:"swift"`
	TempAuth         tempAuthInfo        `json:"tempauth"`
	TempURL          tempURLInfo         `json:"tempurl"`
	FormPost         digestsInfo         `json:"formpost"`
	SLO              sloInfo             `json:"slo"`
	BulkDelete       bulkDeleteInfo      `json:"bulk_delete"`
	BulkUpload       bulkUploadInfo      `json:"bulk_upload"`
	Symlink          symlinkInfo         `json:"symlink"`
	VersionedWrites  versionedWritesInfo `json:"versioned_writes"`
	ObjectVersioning struct{}            `json:"object_versioning"`
	AccountQuotas    struct{}            `json:"account_quotas"`
	ContainerQuotas  struct{}            `json:"container_quotas"`
	StaticWeb        struct{}            `json:"staticweb"`
	CrossDomain      struct{}            `json:"crossdomain"`
	ETagQuoter       etagQuoterInfo      `json:"etag_quoter"`
}

type coreInfo struct {
	Version                string       `json:"version"`
	StrictCORSMode         bool         `json:"strict_cors_mode"`
	Policies               []policyInfo `json:"policies"`
	AllowAccountManagement bool         `json:"allow_account_management"`
	AccountAutocreate      bool         `json:"account_autocreate"`
	AllowOpenExpired       bool         `json:"allow_open_expired"`
	MaxFileSize            int64        `json:"max_file_size"`
	MaxMetaNameLength      int          `json:"max_meta_name_length"`
	MaxMetaValueLength     int          `json:"max_meta_value_length"`
	MaxMetaCount           int          `json:"max_meta_count"`
	MaxMetaOverallSize     int          `json:"max_meta_overall_size"`
	MaxHeaderSize          int          `json:"max_header_size"`
	MaxRequestLine         int          `json:"max_request_line"`
	MaxObjectNameLength    int          `json:"max_object_name_length"`
	ContainerListingLimit  int          `json:"container_listing_limit"`
	AccountListingLimit    int          `json:"account_listing_limit"`
	MaxAccountNameLength   int          `json:"max_account_name_length"`
	MaxContainerNameLength int          `json:"max_container_name_length"`
	ExtraHeaderCount       int          `json:"extra_header_count"`
}

type policyInfo struct {
	Name    string `json:"name"`
	Aliases string `json:"aliases"`
	Default bool   `json:"default"`
}

type tempAuthInfo struct {
	AccountACLs bool `json:"account_acls"`
}

type tempURLInfo struct {
	tempurl.Options
	digestsInfo
}

type digestsInfo struct {
	Allowed    []string `json:"allowed_digests"`
	Deprecated []string `json:"deprecated_digests,omitempty"`
}

func describeCore() coreInfo {
	return coreInfo{
		Version: SwiftVersion, StrictCORSMode: true, AllowAccountManagement: true, AccountAutocreate: true,
		Policies:    []policyInfo{{Name: store.Policy, Aliases: store.Policy, Default: true}},
		MaxFileSize: store.MaxFileSize, MaxHeaderSize: maxLine, MaxRequestLine: maxLine,
		MaxMetaNameLength: store.MaxMetaName, MaxMetaValueLength: store.MaxMetaValue,
		MaxMetaCount: store.MaxMetaCount, MaxMetaOverallSize: store.MaxMetaSize,
		MaxAccountNameLength: store.MaxAccountName, MaxContainerNameLength: store.MaxContainerName, MaxObjectNameLength: store.MaxObjectName,
		AccountListingLimit: store.MaxListing, ContainerListingLimit: store.MaxListing,
	}
}

func describeDigests(digests []crypto.Hash) (d digestsInfo) {
	for _, digest := range digests {
		d.Allowed = append(d.Allowed, signature.Name(digest))
	}
	slices.Sort(d.Allowed)
	if slices.Contains(digests, crypto.SHA1) {
		d.Deprecated = []string{signature.Name(crypto.SHA1)}
	}
	return d
}

// Info returns the handler of /info, for a server whose links and forms have these settings.
func Info(links tempurl.Options, digests []crypto.Hash) http.Handler {
	document := info{
		Swift: describeCore(), TempAuth: tempAuthInfo{AccountACLs: true},
		TempURL: tempURLInfo{links, describeDigests(digests)}, FormPost: describeDigests(digests),
		SLO: describeSLO(), Symlink: describeSymlinks(), VersionedWrites: describeVersionedWrites(),
		BulkDelete: bulkDeleteInfo{maxDeletes, maxFailedDeletes},
		BulkUpload: bulkUploadInfo{maxExtractedContainers, maxFailedExtractions},
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { serveInfo(w, r, &document).Send(w) })
}

func serveInfo(w http.ResponseWriter, r *http.Request, document *info) *wire.Error {
	const allowed = "HEAD, GET, OPTIONS"
	switch q := wire.Query(r.URL.RawQuery); {
	case r.Method == http.MethodOptions:
		w.Header().Set("Allow", allowed)
		return wire.Page(http.StatusOK)
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		w.Header().Set("Allow", allowed)
		return wire.Page(http.StatusMethodNotAllowed)
	case q.Get("swiftinfo_sig") != "" || q.Get("swiftinfo_expires") != "": // There is no admin key.
		return wire.Page(http.StatusForbidden)
	}
	if origin := r.Header.Get("Origin"); origin != "" {
		w.Header().Set("Access-Control-Allow-Origin", origin)
		w.Header().Set("Access-Control-Expose-Headers", "x-trans-id")
	}
	body, err := json.Marshal(document)
	if err != nil {
		return wire.Page(http.StatusInternalServerError)
	}
	return &wire.Error{Status: http.StatusOK, ContentType: typeJSON + "; charset=UTF-8", Body: string(body)}
}

// ServeHealthcheck answers /healthcheck.
func ServeHealthcheck(w http.ResponseWriter, _ *http.Request) { wire.Text(http.StatusOK, "OK").Send(w) }

// ServeCrossDomain answers /crossdomain.xml with Swift's default policy.
func ServeCrossDomain(w http.ResponseWriter, _ *http.Request) {
	(&wire.Error{Status: http.StatusOK, ContentType: typeXML, Body: `<?xml version="1.0"?>
<!DOCTYPE cross-domain-policy SYSTEM "http://www.adobe.com/xml/dtds/cross-domain-policy.dtd" >
<cross-domain-policy>
<allow-access-from domain="*" secure="false" />
</cross-domain-policy>`}).Send(w)
}
