package server_test

import (
	"cmp"
	"strings"
	"testing"
)

// A feature reaches a second object through one in container "c". The second
// lies in the container "far", and holds the text below.
const secret = "top secret"

// caller may read and write "c".
type caller struct {
	// prepare gives the caller that right, and returns how it sends a request for an object of "c".
	prepare func(owner client) sender
	// reachesFar is whether its right extends to "far".
	reachesFar bool
	// isLink is whether it sends links, which cannot ask for more than a plain read or write.
	isLink bool
	// mayWrite is false for an anonymous caller, since no write ACL can name one.
	mayWrite bool
}

type sender func(method, name, query, body string, header ...string) answer

func byToken(c client) sender {
	return func(method, name, query, body string, header ...string) answer {
		return c.send(method+" ~/c/"+name+"?"+query, body, header...)
	}
}

func byLink(c client, key string) sender {
	return func(method, name, query, body string, header ...string) answer {
		return c.nobody().send(method+" ~/c/"+name+signed(key, method, account+"/c/"+name)+"&"+query, body, header...)
	}
}

func callers() map[string]caller {
	allow := func(owner client, group string) {
		owner.do("POST ~/c", "X-Container-Read: "+group, "X-Container-Write: "+group).is(204)
	}
	return map[string]caller{
		"owner":    {reachesFar: true, mayWrite: true, prepare: byToken},
		"reseller": {reachesFar: true, mayWrite: true, prepare: func(o client) sender { return byToken(o.reseller()) }},
		"account ACL": {reachesFar: true, mayWrite: true, prepare: func(o client) sender {
			o.do("POST ~", `X-Account-Access-Control: {"read-write":["test2"]}`).is(204)
			return byToken(o.stranger())
		}},
		"member": {mayWrite: true, prepare: func(o client) sender {
			allow(o, "test:tester3")
			return byToken(o.member())
		}},
		"other account": {mayWrite: true, prepare: func(o client) sender {
			allow(o, "test2")
			return byToken(o.stranger())
		}},
		"anonymous": {prepare: func(o client) sender {
			o.do("POST ~/c", "X-Container-Read: .r:*,.rlistings").is(204)
			return byToken(o.nobody())
		}},
		"account key": {reachesFar: true, isLink: true, mayWrite: true, prepare: func(o client) sender { return byLink(o, "key") }},
		"container key": {isLink: true, mayWrite: true, prepare: func(o client) sender {
			o.do("POST ~/c", "X-Container-Meta-Temp-URL-Key: own").is(204)
			return byLink(o, "own")
		}},
	}
}

// reach tries to get at the second object, and reports whether that worked.
type reach struct {
	try     func(owner client, send sender) bool
	isWrite bool
}

func reaches() map[string]reach {
	const pointer = `[{"path":"far/o"}]`
	read := func(query, body string, header ...string) reach {
		return reach{try: func(owner client, send sender) bool {
			owner.put("c/o?"+query, body, header...)
			return strings.Contains(send("GET", "o", "", "").body, secret)
		}}
	}
	write := func(query, body string, header ...string) reach {
		return reach{isWrite: true, try: func(owner client, send sender) bool {
			send("PUT", "o", query, body, header...)
			return owner.do("GET ~/c/o").body == secret
		}}
	}
	destroy := func(method, name, query, body string, header ...string) reach {
		return reach{isWrite: true, try: func(owner client, send sender) bool {
			owner.put("c/o?multipart-manifest=put", pointer)
			owner.put("c/plain", "x")
			send(method, name, query, body, header...)
			return owner.do("GET ~/far/o").body != secret
		}}
	}
	return map[string]reach{
		"read static segment":  read("multipart-manifest=put", pointer),
		"read dynamic segment": read("", "", "X-Object-Manifest: far/o"),
		"read dynamic link":    read("", "", "X-Symlink-Target: far/o"),
		"read static link":     read("", "", "X-Symlink-Target: far/o", "X-Symlink-Target-Etag: "+etag(secret)),
		"read segment through a link": {try: func(owner client, send sender) bool {
			owner.put("c/s/link", "", "X-Symlink-Target: far/o")
			return read("multipart-manifest=put", `[{"path":"c/s/link"}]`).try(owner, send)
		}},
		"read web index": {try: func(owner client, send sender) bool {
			owner.put("c/d/index", "", "X-Symlink-Target: far/o")
			owner.do("POST ~/c", "X-Container-Meta-Web-Index: index").is(204)
			return send("GET", "d/", "", "", "X-Web-Mode: true").body == secret
		}},
		"copy from":        write("", "", "X-Copy-From: far/o"),
		"make manifest":    write("multipart-manifest=put", pointer),
		"make static link": write("", "", "X-Symlink-Target: far/o", "X-Symlink-Target-Etag: "+etag(secret)),
		"copy to":          destroy("COPY", "plain", "", "", "Destination: far/o"),
		"delete segments":  destroy("DELETE", "o", "multipart-manifest=delete", ""),
		"async delete":     destroy("DELETE", "o", "multipart-manifest=delete&async=1", ""),
		"bulk delete":      destroy("DELETE", "o", "bulk-delete", "far/o"),
	}
}

func TestEveryFeatureChecksItsSecondObject(t *testing.T) {
	t.Parallel()
	for who, caller := range callers() {
		for what, reach := range reaches() {
			t.Run(who+"/"+what, func(t *testing.T) {
				t.Parallel()
				owner := start(t)
				owner.Put("far/o", []byte(secret))
				want := caller.reachesFar && (!reach.isWrite || !caller.isLink)
				if got := reach.try(owner, caller.prepare(owner)); got != want {
					t.Errorf("reached the second object: %t, want %t", got, want)
				}
			})
		}
	}
}

// An archive is the owner's choice, so a writer's overwrite lands there, but the writer gains no right to it.
func TestArchivesGiveNoAccess(t *testing.T) {
	t.Parallel()
	for who, caller := range callers() {
		t.Run(who, func(t *testing.T) {
			t.Parallel()
			owner := start(t)
			owner.do("PUT ~/far").is(201)
			owner.do("POST ~/c", "X-History-Location: far").is(204)
			owner.put("c/o", secret)
			send := caller.prepare(owner)
			send("PUT", "o", "", "new")
			archived := strings.TrimSpace(owner.do("GET ~/far").body)
			if (archived != "") != caller.mayWrite {
				t.Fatalf("the archive holds %q", archived)
			}
			owner.put("c/link", "", "X-Symlink-Target: far/"+cmp.Or(archived, "none"))
			if got := send("GET", "link", "", "").body == secret; got != caller.reachesFar {
				t.Errorf("read the archive: %t, want %t", got, caller.reachesFar)
			}
		})
	}
}

// As in Swift, neither a container's ACL nor a link reaches old versions.
func TestOldVersionsNeedTheAccount(t *testing.T) {
	t.Parallel()
	for who, caller := range callers() {
		t.Run(who, func(t *testing.T) {
			t.Parallel()
			owner := start(t)
			owner.do("POST ~/c", "X-Versions-Enabled: true").is(204)
			old := "version-id=" + owner.put("c/o", secret).version()
			owner.put("c/o", "new")
			send, want := caller.prepare(owner), caller.reachesFar && !caller.isLink
			if got := send("GET", "o", old, "").body == secret; got != want {
				t.Errorf("read an old version: %t, want %t", got, want)
			}
			send("DELETE", "o", old, "")
			if got := owner.do("GET ~/c/o?"+old).body != secret; got != want {
				t.Errorf("deleted an old version: %t, want %t", got, want)
			}
		})
	}
}

func TestUploadsStayInTheirContainer(t *testing.T) {
	t.Parallel()
	owner := start(t)
	owner.Put("far/o", []byte(secret))
	owner.do("POST ~/c", "X-Container-Write: test:tester3", "X-Container-Meta-Temp-URL-Key: own").is(204)
	owner.member().send("PUT ~?extract-archive=tar", archive(t, map[string]string{"c/a": "x", "far/o": "x", "new/o": "x"})).
		mentions("Number Files Created: 1\n", "far/o, 403 Forbidden\n", "new/o, 403 Forbidden\n")
	owner.submit(form{path: "/far", key: "own"}, "o", "x").is(401)
	owner.submit(form{path: "/c", key: "own"}, "../far/o", "x").is(201)
	owner.nobody().send("POST ~/c", form{path: "/c", key: "own"}.body("b", ""), formType, "X-Copy-From: far/o", "X-Symlink-Target: far/o").is(201)
	owner.do("GET ~/c/b").says("")
	owner.do("GET ~/far/o").says(secret)
}
