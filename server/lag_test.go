package server_test

import (
	"testing"
	"time"

	"github.com/objstore/objstore/server/servertest"
)

func TestAContainerLearnsLate(t *testing.T) {
	t.Parallel()
	c := start(t)
	c.do("PUT ~/other").is(201)
	c.put("c/s1", "1")
	c.put("other/whole", "", "X-Object-Manifest: c/s")
	c.AddFault(servertest.Fault{Path: account + "/c", ContainerLag: time.Minute})

	c.put("c/s2", "22")
	c.do("GET ~/c/s2").says("22")
	c.do("GET ~/c").says("s1\n").has("X-Container-Object-Count: 1", "X-Container-Bytes-Used: 1")
	c.do("HEAD ~").has("X-Account-Bytes-Used: 1")
	c.do("GET ~/other/whole").says("1")
	c.put("other/prompt", "")
	c.do("GET ~/other").says("prompt\nwhole\n")
	c.Advance(time.Minute)
	c.do("GET ~/other/whole").says("122")

	c.put("c/s2", "333")
	c.Advance(30 * time.Second)
	c.send("POST ~?bulk-delete", "c/s1\nc/s2\n").mentions("Number Deleted: 2")
	c.do("GET ~/c/s1").is(404)
	c.do("GET ~/c").says("s1\ns2\n").has("X-Container-Bytes-Used: 3")
	c.Advance(30 * time.Second)
	c.do("HEAD ~/c").has("X-Container-Bytes-Used: 4")
	c.do("DELETE ~/c").is(409).mentions("container_lag")
	c.Advance(30 * time.Second)
	c.do("DELETE ~/c").is(204)
}

func TestContainersCatchUpWhenTheFaultGoes(t *testing.T) {
	t.Parallel()
	c := start(t)
	for _, end := range []func(){c.ClearFaults, func() { c.Reset(); c.put("c/o", "") }} {
		c.do("DELETE ~/c/o")
		c.AddFault(servertest.Fault{Method: "put", ContainerLag: time.Hour})
		c.put("c/o", "")
		c.do("GET ~/c").is(204)
		end()
		c.do("GET ~/c").says("o\n")
	}
}

func TestOnlyBulkDeletesAreThrottled(t *testing.T) {
	t.Parallel()
	c := start(t)
	c.AddFault(servertest.Fault{Query: "*bulk-delete*", Status: 429, Headers: "Retry-After: 2\nX-Other: a: b"})
	c.do("POST ~").is(204)
	c.send("POST ~?bulk-delete=1", "c/o").is(429).has("Retry-After: 2", "X-Other: a: b")
	c.reseller().send("POST /_objstore/faults", `{"query":"prefix=é *","status":503,"headers":{"retry-after":7}}`).is(201)
	c.do("GET ~/c?prefix=%C3%A9+x").is(503).has("Retry-After: 7")
}

func TestAFaultThatCannotMatchIsRefused(t *testing.T) {
	t.Parallel()
	admin := start(t).reseller()
	for fault, want := range map[string]string{
		`"status":503,"method":"DELTE"`:               "never match",
		`"status":503,"path":"/v1/*?bulk-delete"`:     `as \"query\"`,
		`"status":503,"path":"/_objstore/reset"`:      "never match",
		`"listing_lag":"1s","method":"PUT"`:           "acts on listings",
		`"container_lag":"1s","method":"GET"`:         "acts on writes",
		`"container_lag":"-1s"`:                       "negative",
		`"delay":"1s","headers":{"A":"b"}`:            "with a status",
		`"status":503,"headers":{"A":"b\r\nC: d"}`:    "line break",
		`"status":503,"headers":{"Content-Length":1}`: "itself",
	} {
		admin.send("POST /_objstore/faults", "{"+fault+"}").is(400).mentions(want)
	}
}
