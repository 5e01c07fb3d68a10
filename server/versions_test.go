package server_test

import (
	"slices"
	"strings"
	"testing"
)

func (a answer) version() string { return a.header.Get("X-Object-Version-Id") }

type listedVersion struct {
	Name   string
	ID     string `json:"version_id"`
	Latest bool   `json:"is_latest"`
}

func (c client) listsVersions(query string, want ...listedVersion) {
	c.t.Helper()
	if got := decode[[]listedVersion](c.do("GET ~/c?versions" + query).is(200)); !slices.Equal(got, want) {
		c.t.Errorf("versions%s: got %v, want %v", query, got, want)
	}
}

func TestVersioning(t *testing.T) {
	t.Parallel()
	each(t, map[string]func(client){
		"keeps every write": func(c client) {
			c.do("POST ~/c", "X-Versions-Enabled: true").is(204)
			one, two := c.put("c/o", "1").version(), c.put("c/o", "22").version()
			c.do("GET ~/c/o").says("22").has("X-Object-Version-Id: "+two, "Content-Location: "+account+"/c/o?version-id="+two)
			c.do("GET ~/c/o?version-id=" + one).says("1")
			c.do("HEAD ~/c").has("X-Versions-Enabled: True", "X-Container-Object-Count: 1", "X-Container-Bytes-Used: 3")
			marker := c.do("DELETE ~/c/o").is(204).version()
			c.do("GET ~/c/o").is(404)
			c.do("GET ~/c/o?version-id=" + marker).is(404).has("Content-Type: application/x-deleted;swift_versions_deleted=1")
			c.listsVersions("", listedVersion{"o", marker, true}, listedVersion{"o", two, false}, listedVersion{"o", one, false})
			c.listsVersions("&marker=o&version_marker="+two, listedVersion{"o", one, false})
			c.do("PUT ~/c/o?version-id=" + one).is(201)
			c.do("GET ~/c/o").says("1")
			c.do("COPY ~/c/o?version-id="+two, "Destination: c/o").is(201).has("X-Copied-From-Version-Id: " + two)
			c.do("GET ~/c/o").says("22")
		},
		"deleting versions": func(c client) {
			c.do("POST ~/c", "X-Versions-Enabled: true").is(204)
			one, two := c.put("c/o", "1").version(), c.put("c/o", "2").version()
			c.do("DELETE ~/c/o?version-id=" + two).is(204).has("X-Object-Current-Version-Id: null")
			c.do("GET ~/c/o").is(404)
			c.do("DELETE ~/c").is(409).says("Delete all versions before deleting container.")
			c.do("DELETE ~/c/o?version-id=" + one).is(204)
			c.do("DELETE ~/c").is(204)
		},
		"an object from before": func(c client) {
			c.put("c/o", "old")
			c.do("GET ~/c/o?version-id=1").is(400)
			c.do("POST ~/c", "X-Versions-Enabled: true").is(204)
			c.listsVersions("", listedVersion{"o", "null", true})
			c.put("c/o", "new")
			c.do("GET ~/c/o?version-id=" + decode[[]listedVersion](c.do("GET ~/c?versions"))[1].ID).says("old")
		},
		"symlinks": func(c client) {
			c.put("c/old", "x")
			c.do("POST ~/c", "X-Versions-Enabled: true").is(204)
			id := c.put("c/to-old", "", "X-Symlink-Target: c/old").version()
			c.do("GET ~/c/to-old").says("x").has("X-Object-Version-Id: null")
			c.do("GET ~/c/to-old?symlink=get").has("X-Object-Version-Id: " + id)
			id = c.put("c/0", "y").version()
			c.put("c/1", "", "X-Symlink-Target: c/0")
			c.put("c/2", "", "X-Symlink-Target: c/1")
			c.do("GET ~/c/1").says("y").has("X-Object-Version-Id: " + id)
			c.do("GET ~/c/2").is(409).lacks("Content-Location")
		},
		"bad input": func(c client) {
			c.do("POST ~/c", "X-Versions-Enabled: true").is(204)
			c.put("c/"+strings.Repeat("x", 1006), "")
			c.do("PUT ~/c/" + strings.Repeat("x", 1007)).is(400).says("Object name length of 1025 longer than 1024")
			c.do("GET ~/c/o?version-id=x").is(400).says("Invalid version parameter")
			c.do("POST ~/c/o?version-id=1").is(400)
			c.do("PUT ~/c/o?version-id=1").is(404)
			c.send("PUT ~/c/o?version-id=1", "x").is(400)
			c.do("GET ~/c?versions&version_marker=1").is(400)
			c.do("GET ~/c?versions&delimiter=1").is(400)
			c.do("GET ~/c?versions&format=xml").is(406)
		},
		"stack mode": func(c client) {
			c.do("PUT ~/c", "X-Versions-Location: old").is(202)
			c.put("c/o", "1")
			c.send("PUT ~/c/o", "2").is(412)
			c.do("PUT ~/old").is(201)
			c.put("c/o", "2")
			c.do("GET ~/old").says("001o/1893553449.20302\n")
			c.do("DELETE ~/c/o").is(204)
			c.do("GET ~/c/o").says("1")
			c.do("GET ~/old").is(204)
			c.do("POST ~/c", "X-Versions-Enabled: true").is(400)
		},
		"history mode": func(c client) {
			c.do("PUT ~/old").is(201)
			c.do("POST ~/c", "X-History-Location: old", "X-Versions-Location: old").is(400)
			c.do("POST ~/c", "X-History-Location: old").is(204)
			c.put("c/o", "1")
			c.do("DELETE ~/c/o").is(204)
			c.do("GET ~/c").is(204).has("X-History-Location: old")
			c.do("GET ~/old?format=json").has("X-Container-Object-Count: 2").mentions("swift_versions_deleted=1")
			c.do("POST ~/c", "X-Remove-History-Location: x").is(204)
			c.do("HEAD ~/c").lacks("X-History-Location")
		},
	})
}
