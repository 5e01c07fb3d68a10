package integration

import (
	"net/http"
	"strings"
	"testing"
)

// smallCluster has no bulk filter, takes objects of 1 MB, and lists three at a time.
const smallCluster = `{"swift": {"version": "2.20.0", "max_file_size": 1000000, "container_listing_limit": 3, "account_listing_limit": 3,
	"allow_account_management": true, "policies": [{"name": "gold", "default": true}, {"name": "cold", "aliases": "cold, ec"}]},
	"tempauth": {"account_acls": true}, "slo": {"max_manifest_segments": 10}, "s3api": {}}`

func serveSmallCluster(t *testing.T) *process {
	t.Helper()
	return serve(t, "--ephemeral", "--like", saveAs(t, t.TempDir(), "info.json", smallCluster))
}

func TestSwiftWorksAgainstASmallCluster(t *testing.T) {
	t.Parallel()
	p, files := serveSmallCluster(t), awkwardFiles()
	files["big.bin"] = noise(2_500_000)
	dir := files.write(t)
	whole := p.command("swift", "upload", "c", "big.bin")
	whole.Dir = dir
	expectParts(t, runToEnd(t, whole).stderr, "413")

	p.swift(dir, "upload", "--use-slo", "--segment-size", "900000", "c", ".")
	downloads := t.TempDir()
	p.swift(downloads, "download", "c")
	files.expectIn(t, downloads)
	p.swift(dir, "delete", "--all")
	expectSame(t, "the containers left", p.swift(dir, "list"), "")

	// What the CLI saves of this cluster describes the same one.
	again := serve(t, "--ephemeral", "--like", saveAs(t, dir, "saved.json", p.swift(dir, "capabilities", "--json")))
	expectSame(t, "/info", fetch(t, http.MethodGet, again.url+"/info", nil).body, fetch(t, http.MethodGet, p.url+"/info", nil).body)
	p.stop()
	expectParts(t, p.log(), "version=2.20.0", "bulk_delete", "max_file_size=1000000", "missing=s3api")
}

func TestRcloneWorksAgainstAClusterWithNoBulkDelete(t *testing.T) {
	t.Parallel()
	// rclone asks for 1,000 names a page, whatever the cluster says.
	p := serve(t, "--ephemeral", "--like", saveAs(t, t.TempDir(), "info.json", strings.ReplaceAll(smallCluster, `limit": 3`, `limit": 1000`)))
	files := awkwardFiles()
	files["big.bin"] = noise(2_500_000)
	rclone := func(args ...string) {
		output(t, p.rclone(append(args, "--swift-chunk-size", "900k", "--swift-storage-policy", "EC", "--retries", "1", "--low-level-retries", "1")...))
	}
	dir := files.write(t)
	rclone("sync", dir, "store:c")
	rclone("check", dir, "store:c")
	expectSame(t, "the segments' policy", p.asOwner(http.MethodHead, "/c_segments", "").header.Get("X-Storage-Policy"), "cold")
	// rclone can delete a large object's segments only in bulk, so those are left to another client.
	p.swift(dir, "delete", "c", "big.bin")
	rclone("purge", "store:c")
	expectSame(t, "the container's status", p.asOwner(http.MethodHead, "/c", "").status, http.StatusNotFound)
}

func TestABadDocumentStopsTheStart(t *testing.T) {
	t.Parallel()
	cmd := command(t, binary, "--listen", "0", "--like", saveAs(t, t.TempDir(), "info.json", "<html>Log in"))
	runToEnd(t, cmd).expectComplaint(t, 1, "info.json", "login page")
	expectEmptyFolder(t, cmd.Dir)
}
