package server_test

import (
	"crypto"
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/server"
	"github.com/objstore/objstore/server/servertest"
)

// like starts a server for the default cluster's document, after an edit of each
// "section.key" or "section". A nil value removes it.
func like(t *testing.T, changes map[string]any, edits ...func(*server.Config)) client {
	t.Helper()
	var document map[string]map[string]any
	if err := json.Unmarshal(cluster.Default().Info(), &document); err != nil {
		t.Fatal(err)
	}
	for name, value := range changes {
		switch section, key, hasKey := strings.Cut(name, "."); {
		case !hasKey:
			delete(document, section)
		case value == nil:
			delete(document[section], key)
		default:
			document[section][key] = value
		}
	}
	info, err := json.Marshal(document)
	if err != nil {
		t.Fatal(err)
	}
	return start(t, append(edits, func(cfg *server.Config) { cfg.Like = info })...)
}

type changes = map[string]any

func TestTheClustersLimitsHold(t *testing.T) {
	t.Parallel()
	c := like(t, changes{
		"swift.max_file_size": 300, "swift.max_object_name_length": 2000, "swift.max_container_name_length": 5, "swift.max_meta_count": 1,
		"swift.max_meta_value_length": 300, "swift.container_listing_limit": 2, "swift.account_listing_limit": 1,
		"slo.max_manifest_segments": 1, "slo.min_segment_size": 2, "bulk_delete.max_deletes_per_request": 1, "symlink.symloop_max": 1,
	})
	c.put("c/a", strings.Repeat("x", 300))
	c.send("PUT ~/c/a", strings.Repeat("x", 301)).is(413).says("Your request is too large.").mentions("max_file_size is 300")
	c.raw("PUT ~/c/a", "12d\r\n"+strings.Repeat("x", 301)+"\r\n0\r\n\r\n", "Transfer-Encoding: chunked").is(413).mentions("<h1>Request Entity Too Large")
	c.put("c/"+strings.Repeat("n", 2000), "", "X-Object-Meta-A: "+strings.Repeat("v", 300))
	c.do("PUT ~/c/" + strings.Repeat("n", 2001)).is(400).says("Object name length of 2001 longer than 2000")
	c.do("PUT ~/sixsix").is(400).says("Container name length of 6 longer than 5")
	c.do("POST ~/c/a", "X-Object-Meta-A: 1", "X-Object-Meta-B: 2").is(400).says("Too many metadata items; max 1")

	c.put("c/b", "b")
	c.do("PUT ~/d").is(201)
	c.do("GET ~/c").says("a\nb\n")
	c.do("GET ~").says("c\n")
	c.do("GET ~/c?limit=3").is(412).says("Maximum limit is 2")

	c.send("PUT ~/d/m?multipart-manifest=put", `[{"path":"c/a"},{"path":"c/a"}]`).is(413).says("Number of object-backed segments must be <= 1")
	c.send("PUT ~/d/m?multipart-manifest=put", `[{"path":"c/b"},{"data":"eA=="}]`).is(400).mentions("at least 2 bytes")
	c.send("POST ~?bulk-delete", "c/x\nc/y\n").mentions("Maximum Bulk Deletes: 1 per request")
	c.put("d/l1", "", "X-Symlink-Target: c/b")
	c.put("d/l2", "", "X-Symlink-Target: d/l1")
	c.do("GET ~/d/l1").says("b")
	c.do("GET ~/d/l2").is(409).mentions("maximum allowed is 1")
}

func TestALargeObjectThatFillsAListingHasNoLength(t *testing.T) {
	t.Parallel()
	c := like(t, changes{"swift.container_listing_limit": 2})
	for _, name := range []string{"1", "2", "3"} {
		c.put("c/s"+name, name+name)
	}
	c.put("c/whole", "", "X-Object-Manifest: c/s")
	c.do("GET ~/c/whole").says("112233").lacks("Content-Length").has("Etag: " + etag(""))
	c.do("GET ~/c/whole", "Range: bytes=0-2").is(206).has("Content-Range: bytes 0-2/4")
	c.do("GET ~/c/whole", "Range: bytes=0-4").is(200)
	c.do("COPY ~/c/whole", "Destination: c/copy").is(413)
}

func TestAMissingFilterIsIgnoredAndNamed(t *testing.T) {
	t.Parallel()
	for filter, try := range map[string]func(client) answer{
		"bulk_delete": func(c client) answer {
			defer c.reseller().send("DELETE ~?bulk-delete", "c/o").is(400)
			defer func() { c.do("GET ~/c/o").is(200) }()
			return c.send("POST ~?bulk-delete", "c/o").is(204)
		},
		"bulk_upload": func(c client) answer {
			return c.send("PUT ~/c/t?extract-archive=tar", "junk").is(201).has("Etag: " + etag("junk"))
		},
		"slo":     func(c client) answer { return c.put("c/m?multipart-manifest=put", "[]").has("Etag: " + etag("[]")) },
		"symlink": func(c client) answer { return c.put("c/l", "body", "X-Symlink-Target: c/o") },
		"object_versioning": func(c client) answer {
			defer func() { c.put("c/o", "2").lacks("X-Object-Version-Id") }()
			c.do("GET ~/c/o?version-id=junk").is(200)
			return c.do("POST ~/c", "X-Versions-Enabled: true").is(204)
		},
		"versioned_writes": func(c client) answer {
			defer func() { c.do("HEAD ~/c").lacks("X-Versions-Location") }()
			return c.do("POST ~/c", "X-Versions-Location: old").is(204)
		},
		"container_quotas": func(c client) answer {
			defer c.put("c/more", "more")
			return c.do("POST ~/c", "X-Container-Meta-Quota-Bytes: 1", "X-Container-Meta-Quota-Count: junk").is(204)
		},
		"account_quotas": func(c client) answer { return c.do("POST ~", "X-Account-Quota-Bytes: 1").is(204) },
		"staticweb": func(c client) answer {
			defer func() { c.nobody().do("GET ~/c/").says("o\n") }()
			return c.do("POST ~/c", "X-Container-Read: .r:*,.rlistings", "X-Container-Meta-Web-Index: o")
		},
		"etag_quoter": func(c client) answer {
			defer func() { c.do("GET ~/c/o").has("Etag: " + etag("1")) }()
			return c.do("POST ~/c", "X-Container-Rfc-Compliant-Etags: true")
		},
		"crossdomain": func(c client) answer { return c.do("GET /crossdomain.xml").is(412) },
		"tempurl":     func(c client) answer { return c.nobody().do(link("GET", "c/o")).is(401) },
	} {
		t.Run(filter, func(t *testing.T) {
			t.Parallel()
			c := like(t, changes{filter: nil})
			c.put("c/o", "1").lacks("X-Objstore-Reason")
			c.do("GET /info").omits(`"` + filter + `"`)
			try(c).mentions("this cluster has no " + filter + " filter")
			if !slices.ContainsFunc(c.Requests(), func(r servertest.Request) bool { return strings.Contains(r.Warning, filter) }) {
				t.Error("the journal does not name the filter")
			}
		})
	}
}

func TestTheProxysSettingsHold(t *testing.T) {
	t.Parallel()
	c := like(t, changes{"swift.allow_account_management": false, "swift.allow_open_expired": true, "etag_quoter.enable_by_default": true})
	c.reseller().do("PUT /v1/AUTH_new").is(405).has("Allow: GET, HEAD, POST, OPTIONS")
	c.put("c/o", "1", "X-Delete-After: 60").has(`Etag: "` + etag("1") + `"`)
	c.Advance(time.Hour)
	c.do("GET ~/c/o").is(404)
	c.do("GET ~/c/o", "X-Open-Expired: true").says("1")
	c.do("POST ~/c/o", "X-Open-Expired: true").is(202)
	c.do("GET ~/c/o").says("1")

	admin := like(t, changes{"swift.account_autocreate": false}).reseller()
	admin.do("HEAD /v1/AUTH_new").is(404)
	admin.do("PUT /v1/AUTH_new/c").is(404).mentions("account_autocreate")
	admin.do("PUT /v1/AUTH_new").is(201)
	admin.do("PUT /v1/AUTH_new/c").is(201)
}

var twoPolicies = changes{"swift.policies": []cluster.Policy{{Name: "gold", Aliases: "gold, yellow"}, {Name: "Silver", Default: true}}}

func TestStoragePolicies(t *testing.T) {
	t.Parallel()
	c := like(t, twoPolicies)
	c.do("PUT ~/segments", "X-Storage-Policy: YELLOW").is(201)
	c.do("PUT ~/segments", "X-Storage-Policy: Gold").is(202)
	c.do("PUT ~/segments").is(202)
	c.do("PUT ~/segments", "X-Storage-Policy: silver").is(409)
	c.do("POST ~/segments", "X-Storage-Policy: silver").is(204)
	c.do("PUT ~/d", "X-Storage-Policy: Policy-0").is(400).says("Invalid X-Storage-Policy 'Policy-0'")
	c.do("HEAD ~/segments").has("X-Storage-Policy: gold")
	c.do("HEAD ~/c").has("X-Storage-Policy: Silver")

	c.put("segments/1", "12345")
	c.put("c/o", "1")
	c.do("GET ~?format=json").mentions(`"storage_policy": "gold"`).has("X-Account-Bytes-Used: 6", "X-Account-Storage-Policy-Gold-Bytes-Used: 5",
		"X-Account-Storage-Policy-Gold-Container-Count: 1", "X-Account-Storage-Policy-Silver-Object-Count: 1")
	c.reseller().do("POST ~", "X-Account-Quota-Bytes-Policy-gold: 5").is(204)
	c.send("PUT ~/segments/2", "6").is(413).says("Upload exceeds policy quota.")
	c.put("c/more", "more")
}

func TestContainersOpenUnderAnyCluster(t *testing.T) { //nolint:tparallel // The subtests share one folder.
	t.Parallel()
	dir := t.TempDir()
	inDir := func(cfg *server.Config) { cfg.DataDir = dir }
	// Each subtest's server stops, and frees the folder, before the next starts.
	t.Run("default", func(t *testing.T) { start(t, inDir).put("c/o", "plain") })
	t.Run("other policies", func(t *testing.T) {
		c := like(t, twoPolicies, inDir)
		c.do("HEAD ~/c").has("X-Storage-Policy: Silver")
		c.do("PUT ~/g", "X-Storage-Policy: gold").is(201)
		c.put("g/link", "", "X-Symlink-Target: c/o")
	})
	t.Run("no symlinks", func(t *testing.T) {
		c := like(t, changes{"symlink": nil}, inDir)
		c.do("GET ~/g/link").says("plain")
		c.do("HEAD ~").has("X-Account-Storage-Policy-Policy-0-Container-Count: 2")
	})
	t.Run("the policies again", func(t *testing.T) { like(t, twoPolicies, inDir).do("HEAD ~/g").has("X-Storage-Policy: gold") })
}

func TestASettingBeatsTheDocument(t *testing.T) {
	t.Parallel()
	c := like(t, changes{"tempurl.methods": []string{"GET"}, "tempurl.allowed_digests": nil}, func(cfg *server.Config) {
		cfg.TempURL.Methods, cfg.Digests = []string{"put"}, []crypto.Hash{crypto.SHA256}
	})
	c.do("GET /info").mentions(`"methods":["PUT"]`, `"allowed_digests":["sha256"]`)
	c.nobody().do(link("PUT", "c/o")).is(201)
}

func TestPathPrefixAndStorageDomain(t *testing.T) {
	t.Parallel()
	c := start(t, func(cfg *server.Config) { cfg.PathPrefix, cfg.StorageDomain = " object/ ", "Example.com" })
	c.nobody().do("GET /object/auth/v1.0", "X-Auth-User: test:tester", "X-Auth-Key: testing").has("X-Storage-Url: " + c.URL + "/object" + account)
	c.Put("c/o", []byte("text"))
	c.do("GET ~/c/o").is(404).mentions("served below /object")
	c.do("GET /object/info").is(200).mentions("domain_remap")
	c.nobody().do("GET " + strings.TrimPrefix(c.TempURL("GET", "c/o", time.Hour), c.URL)).says("text")

	c.do("GET /o", "Host: c.auth-test.example.com:80").says("text")
	c.do("GET /c", "Host: AUTH_test.example.com").says("o\n")
	c.nobody().do("GET /o"+signed("key", "GET", account+"/c/o"), "Host: c.auth-test.example.com").says("text")
	c.do("GET /healthcheck", "Host: c.auth-test.example.com").says("OK")
	c.do("GET /", "Host: x.c.auth-test.example.com").is(400).says("Bad domain in host header")

	c.AddFault(servertest.Fault{Path: "/object/v1/*", Times: 1, Status: 500})
	c.AddFault(servertest.Fault{Path: "/v1/*", Times: 1, Status: 503})
	c.do("GET /object" + account).is(500)
	c.do("GET /object" + account).is(503)
}
