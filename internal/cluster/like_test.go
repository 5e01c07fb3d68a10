package cluster_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/objstore/objstore/internal/cluster"
)

// old is the shape of a hosted Swift 2.13.
const old = `{"bulk_delete": {"max_failed_deletes": 1000, "max_deletes_per_request": 50}, "ratelimit": {"account_ratelimit": 0},
	"slo": {"max_manifest_segments": 1000}, "tempurl": {"methods": ["GET"]}, "formpost": {}, "keystoneauth": {},
	"swift": {"max_file_size": 500, "version": "2.13.1", "max_dragons": 1, "policies": [{"default": true, "name": "Policy-0", "aliases": "Policy-0, yellow"}]}}`

func like(t *testing.T, document string) *cluster.Cluster {
	t.Helper()
	c, err := cluster.Like([]byte(document), func(*cluster.Cluster) {})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func expectJSON(t *testing.T, got []byte, want string) {
	t.Helper()
	var a, b any
	if err := errors.Join(json.Unmarshal(got, &a), json.Unmarshal([]byte(want), &b)); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(b, a); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestInfoGivesTheDocumentBack(t *testing.T) {
	t.Parallel()
	usual := string(cluster.Default().Info())
	expectJSON(t, like(t, usual).Info(), usual)
	if lacks, changed := like(t, usual).Differences(); lacks != nil || changed != nil {
		t.Errorf("the default differs from itself by %q and %q", lacks, changed)
	}

	c := like(t, old)
	expectJSON(t, c.Info(), strings.NewReplacer(`"ratelimit": {"account_ratelimit": 0},`, "", `"max_dragons": 1,`, "").Replace(old))
	lacks, changed := c.Differences()
	if !slices.Contains(lacks, "tempauth") || !slices.Contains(changed, "max_file_size=500") || !slices.Equal(c.Gaps(), []string{"ratelimit, swift.max_dragons"}) {
		t.Errorf("it lacks %q, has changed %q, and has the gaps %q", lacks, changed, c.Gaps())
	}
}

func TestWhatIsLeftOutFollowsTheVersion(t *testing.T) {
	t.Parallel()
	for version, want := range map[string]string{
		"2.13.1":       "[sha1] [sha1] 2097152 false",
		"2.29.2.dev10": "[sha1 sha256 sha512] [sha1] 8388608 false",
		"0.0.1.dev1":   "[sha1 sha256 sha512] [sha1 sha256 sha512] 8388608 true",
		"2.38.1":       "[sha1 sha256 sha512] [sha1 sha256 sha512] 8388608 true",
	} {
		c := like(t, strings.Replace(old, "2.13.1", version, 1))
		if got := fmt.Sprint(c.TempURL.Allowed, c.FormPost.Allowed, c.SLO.MaxManifestSize, c.SLO.AllowAsyncDelete); got != want {
			t.Errorf("%s: got %s, want %s", version, got, want)
		}
	}
	const ceph = `{"swift": {"version": "16.2.15"}, "tempurl": {}}`
	if c := like(t, ceph); c.FormPost == nil || c.Symlink != nil {
		t.Error("want radosgw to have the forms that it does not list, and no symlinks")
	} else {
		expectJSON(t, c.Info(), ceph)
	}
}

func TestADocumentIsTakenAsItWasSaved(t *testing.T) {
	t.Parallel()
	windows := strings.ReplaceAll(old, "\n", "\r\n") + "\r\n"
	utf16 := []byte{0xff, 0xfe}
	for _, b := range []byte(windows) {
		utf16 = append(utf16, b, 0)
	}
	for _, saved := range []string{
		"\ufeff" + windows, string(utf16),
		"HTTP/1.1 200 Connection established\r\n\r\nHTTP/1.1 301 Moved\r\nLocation: /info\r\n\r\nHTTP/2 200 \r\nvary: x\r\n\r\n" + old,
		"HTTP/1.1 200 OK\nContent-Length: 1\n\n" + old,
		strings.NewReplacer(": 500", ": 5.0e2", ": 50}", `: "50"}`, ": 1000", ": 1000.0").Replace(old),
	} {
		expectJSON(t, like(t, saved).Info(), string(like(t, old).Info()))
	}
}

func TestABadDocumentNamesItsFault(t *testing.T) {
	t.Parallel()
	for document, want := range map[string]string{
		"":                                                                "empty",
		"\n<!DOCTYPE html><form>":                                         "login page",
		"HTTP/1.1 403 Forbidden\r\n\r\n" + old:                            "status 403",
		"HTTP/1.1 200 OK\r\nVary: x\r\n\r\n":                              "empty",
		"\r\n\r\nStatusCode        : 200":                                 "curl.exe",
		`{"swift": {},}`:                                                  "not JSON",
		`{"swift": {"max_file_size": 1.5}}`:                               "swift.max_file_size must be a whole number",
		`{"swift": {"max_file_size": "NaN"}}`:                             "swift.max_file_size must be a whole number",
		"Core: swift\n Options:":                                          "--json",
		old[:100]:                                                         "cut off after 100 bytes",
		"Unauthorized":                                                    "not JSON",
		`{"versions": {}}`:                                                `no "swift" section`,
		`{"swift": 1}`:                                                    "must be a JSON object",
		strings.Repeat(" ", 1<<20) + "{}":                                 "over 1 MiB",
		`{"swift": {"version": "new"}}`:                                   "swift.version",
		`{"swift": {"max_file_size": -1}}`:                                "swift.max_file_size must not be negative",
		`{"swift": {"max_file_size": "big"}}`:                             "swift.max_file_size must be a whole number",
		`{"swift": {"max_file_size": null}}`:                              "must not be null",
		`{"swift": {"container_listing_limit": 0}}`:                       "above 0",
		`{"swift": {"policies": []}}`:                                     "exactly one",
		`{"swift": {"policies": [{"name": "a\r\nb"}]}}`:                   "letters, digits",
		`{"swift": {"policies": [{"name": "a"}, {"name": "A"}]}}`:         "two policies",
		`{"swift": {}, "tempurl": {"allowed_digests": ["md5"]}}`:          "tempurl.allowed_digests",
		`{"swift": {}, "tempurl": {"methods": "GET"}}`:                    "tempurl.methods must be a list",
		`{"swift": {}, "bulk_delete": {"max_deletes_per_request": 1e99}}`: "bulk_delete.max_deletes_per_request",
	} {
		if _, err := cluster.Like([]byte(document), func(*cluster.Cluster) {}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %q", document, err, want)
		}
	}
}

func TestReadFetchesOnce(t *testing.T) {
	t.Parallel()
	var fetches atomic.Int64
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if fetches.Add(1); r.URL.Path != "/info" {
			w.WriteHeader(http.StatusUnauthorized)
		}
		fmt.Fprint(w, old)
	}))
	defer site.Close()
	for _, path := range []string{"", "/", "/info", "/v1", "/v1/AUTH_test"} {
		if got, err := cluster.Read(t.Context(), site.URL+path); fetches.Swap(0) != 1 || string(got) != old {
			t.Errorf("%q: got %.20q and %v, want the document in one fetch", path, got, err)
		}
	}
	_, err := cluster.Read(t.Context(), strings.Replace(site.URL, "//", "//me:secret@", 1)+"/private/info?swiftinfo_sig=secret")
	if err == nil || !strings.Contains(err.Error(), "401") || strings.Contains(err.Error(), "secret") {
		t.Errorf("got %v, want the status and no secret", err)
	}
}

func FuzzLike(f *testing.F) {
	f.Add([]byte(old))
	f.Add(cluster.Default().Info())
	f.Fuzz(func(t *testing.T, document []byte) {
		if c, err := cluster.Like(document, func(*cluster.Cluster) {}); err == nil {
			expectJSON(t, like(t, string(c.Info())).Info(), string(c.Info()))
		}
	})
}
