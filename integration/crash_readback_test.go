package integration

import (
	"crypto/md5"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

// crashEntry is a line of any listing.
type crashEntry struct {
	Name        string `json:"name"`
	Hash        string `json:"hash"`
	Bytes       int    `json:"bytes"`
	Count       int    `json:"count"`
	ContentType string `json:"content_type"`
	VersionID   string `json:"version_id"`
}

// readBack downloads all that the account holds. On the way it checks that
// listings and counts agree with the bytes that are served.
func (a crashAccount) readBack() map[crashName]crashHistory {
	a.t.Helper()
	stored := map[crashName]crashHistory{}
	for _, container := range []string{crashPlain, crashStacked} {
		for _, entry := range a.listCounted(container) {
			name := crashName{container, entry.Name}
			stored[name] = crashHistory{a.download(name.path(), entry)}
		}
	}
	for _, entry := range slices.Backward(a.listCounted(crashArchive)) {
		// An archived name is three digits of length, the name, a slash and a time.
		object, _, _ := strings.Cut(entry.Name[3:], "/")
		name := crashName{crashStacked, object}
		if stored[name] == nil {
			a.t.Fatalf("%s is archived, but has no current object", entry.Name)
		}
		stored[name] = append(stored[name], a.download("/"+crashArchive+"/"+entry.Name, entry))
	}
	a.readVersions(stored)
	a.checkUnlisted(stored)
	a.checkAccount()
	return stored
}

func (a crashAccount) readVersions(stored map[crashName]crashHistory) {
	a.t.Helper()
	versions, _ := a.list("/" + crashVersioned + "?format=json&versions")
	size := 0
	for _, entry := range versions {
		name, version := crashName{crashVersioned, entry.Name}, crashVersion{id: entry.VersionID}
		if !strings.HasPrefix(entry.ContentType, "application/x-deleted") {
			version = a.download(name.path()+"?version-id="+entry.VersionID, entry)
		}
		stored[name] = append(stored[name], version)
		size += entry.Bytes
	}
	current, header := a.list("/" + crashVersioned + "?format=json")
	a.checkCount(header, "X-Container-Object-Count", len(current))
	a.checkCount(header, "X-Container-Bytes-Used", size)
	listed := map[crashName]crashContent{}
	for _, entry := range current {
		name := crashName{crashVersioned, entry.Name}
		listed[name] = a.download(name.path(), entry).crashContent
		if stored[name] == nil {
			a.t.Fatalf("%s has no versions", name.path())
		}
	}
	for name, history := range stored {
		if newest, _ := history.current(); name.container == crashVersioned && listed[name] != newest {
			a.t.Fatalf("%s is %+v, but its newest version is %+v", name.path(), listed[name], newest)
		}
	}
}

// checkUnlisted checks that what no listing shows cannot be fetched either.
func (a crashAccount) checkUnlisted(stored map[crashName]crashHistory) {
	a.t.Helper()
	names := []crashName{crashCutOff()}
	for i := range crashWriters {
		names = append(names, crashNames(i)...)
	}
	for _, name := range names {
		if _, listed := stored[name].current(); listed {
			continue
		}
		if r := a.fetch(http.MethodGet, name.path()); r.status != http.StatusNotFound {
			a.t.Fatalf("%s is not listed, but GET got %d", name.path(), r.status)
		}
	}
}

func (a crashAccount) checkAccount() {
	a.t.Helper()
	containers, header := a.list("?format=json")
	var count, size int
	for _, c := range containers {
		own := a.fetch(http.MethodHead, "/"+c.Name).header
		a.checkCount(own, "X-Container-Object-Count", c.Count)
		a.checkCount(own, "X-Container-Bytes-Used", c.Bytes)
		count, size = count+c.Count, size+c.Bytes
	}
	// As in Swift, the account counts each version as well as the name that points to one.
	versions, _ := a.list("/" + crashVersioned + "?format=json&versions")
	a.checkCount(header, "X-Account-Object-Count", count+len(versions))
	a.checkCount(header, "X-Account-Bytes-Used", size)
}

func (a crashAccount) listCounted(container string) []crashEntry {
	a.t.Helper()
	entries, header := a.list("/" + container + "?format=json")
	size := 0
	for _, entry := range entries {
		size += entry.Bytes
	}
	a.checkCount(header, "X-Container-Object-Count", len(entries))
	a.checkCount(header, "X-Container-Bytes-Used", size)
	return entries
}

func (a crashAccount) list(path string) (entries []crashEntry, header http.Header) {
	a.t.Helper()
	r := a.fetch(http.MethodGet, path)
	if err := json.Unmarshal([]byte(r.body), &entries); err != nil || r.status != http.StatusOK {
		a.t.Fatalf("GET %s got %d, %v: %s", path, r.status, err, r.body)
	}
	return entries, r.header
}

func (a crashAccount) checkCount(header http.Header, name string, want int) {
	a.t.Helper()
	if got := header.Get(name); got != strconv.Itoa(want) {
		a.t.Fatalf("%s is %q, but the listing comes to %d", name, got, want)
	}
}

func (a crashAccount) download(path string, listed crashEntry) crashVersion {
	a.t.Helper()
	r := a.fetch(http.MethodGet, path)
	got := crashContent{fmt.Sprintf("%x", md5.Sum([]byte(r.body))), len(r.body), r.header.Get("X-Object-Meta-Tag")}
	if r.status != http.StatusOK || got.md5 != r.header.Get("Etag") || got.md5 != listed.Hash || got.size != listed.Bytes {
		a.t.Fatalf("GET %s got %d, ETag %s and %+v, but it is listed as %+v", path, r.status, r.header.Get("Etag"), got, listed)
	}
	return crashVersion{got, listed.VersionID}
}
