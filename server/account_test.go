package server_test

import (
	"regexp"
	"strings"
	"testing"
)

func TestAccounts(t *testing.T) {
	t.Parallel()
	each(t, map[string]func(client){
		"made on first use": func(c client) {
			c.stranger().do("HEAD /v1/AUTH_test2").is(204).has("X-Account-Container-Count: 0")
			c.stranger().do("PUT /v1/AUTH_test2/c").is(201)
			c.stranger().do("GET /v1/AUTH_test2").is(200).says("c\n")
		},
		"counts are exact": func(c client) {
			c.put("c/a", "123")
			c.put("c/b", "45")
			c.put("c/a", "6")
			c.do("HEAD ~").has("X-Account-Container-Count: 1", "X-Account-Object-Count: 2", "X-Account-Bytes-Used: 3",
				"X-Account-Storage-Policy-Policy-0-Bytes-Used: 3", "Content-Length: 0")
			c.do("GET ~?format=json").says(`[{"name": "c", "count": 2, "bytes": 3, "last_modified": "2030-01-02T03:04:09.203000", "storage_policy": "Policy-0"}]`)
			c.do("GET ~?format=xml").mentions("<account name=\"AUTH_test\">\n<container><name>c</name><count>2</count><bytes>3</bytes>")
		},
		"metadata merges": func(c client) {
			c.do("POST ~", "X-Account-Meta-A: 1", "X-Account-Meta-B: 2", "X-Account-Meta-C: 3", "X-Account-Meta-D: 4").is(204)
			c.do("POST ~", "X-Account-Meta-A:", "X-Remove-Account-Meta-B: x", "X-Remove-Account-Meta-C: x", "X-Account-Meta-C: 5").is(204)
			c.do("HEAD ~").lacks("X-Account-Meta-A", "X-Account-Meta-B").has("X-Account-Meta-C: 5", "X-Account-Meta-D: 4")
			c.do("POST ~", "X-Account-Meta-D: "+strings.Repeat("x", 257)).is(400).mentions("Metadata value longer than 256")
		},
		"only a reseller creates and deletes": func(c client) {
			c.put("c/o", "x")
			c.do("PUT ~").is(403)
			c.do("DELETE ~").is(403)
			r := c.reseller()
			r.do("PUT /v1/AUTH_new").is(201)
			r.do("PUT /v1/AUTH_new").is(202)
			r.do("DELETE ~?bulk_delete").is(400)
			r.do("DELETE ~").is(204)
			r.do("GET ~").is(410).has("X-Account-Status: Deleted")
			r.do("GET ~/c/o").is(404)
			r.do("PUT ~").is(403).says("Recently deleted")
			r.do("POST ~").is(404)
			r.do("PUT ~/c").is(503)
		},
		"ACL": func(c client) {
			other := c.stranger()
			other.do("GET ~").is(403)
			c.do("POST ~", `X-Account-Access-Control: {"read-only": ["test2:tester2"]}`).is(204)
			c.do("HEAD ~").has(`X-Account-Access-Control: {"read-only":["test2:tester2"]}`, "X-Account-Meta-Temp-Url-Key: key")
			other.do("GET ~").is(200).lacks("X-Account-Access-Control", "X-Account-Meta-Temp-Url-Key")
			other.do("PUT ~/c/o").is(403)
			c.do("POST ~", `X-Account-Access-Control: {"read-write": ["test2:tester2"]}`).is(204)
			other.do("POST ~/c", "X-Container-Read: .r:*", "X-Container-Meta-Temp-Url-Key: mine", "X-Container-Meta-A: 1").is(204)
			c.do("HEAD ~/c").has("X-Container-Meta-A: 1").lacks("X-Container-Read", "X-Container-Meta-Temp-Url-Key")
			c.do("POST ~", "X-Account-Access-Control: junk").is(400).mentions("X-Account-Access-Control invalid")
		},
	})
}

func TestProtocol(t *testing.T) {
	t.Parallel()
	each(t, map[string]func(client){
		"paths": func(c client) {
			for target, status := range map[string]int{
				"/v1": 412, "/other": 412, "/v2/AUTH_test": 400, "/v1//c/o": 404, "~//o": 404, "~/c/%ff": 412, "~/c/a%00": 412,
				"/v1/test": 403, "/v1.0/AUTH_test": 200, "~/": 200, "~/c/": 204, "/crossdomain.xml": 200, "/healthcheck": 200,
				"/info?swiftinfo_sig=x": 403, "~/c?prefix=" + strings.Repeat("x", 8192): 414,
			} {
				c.do("GET " + target).is(status)
			}
		},
		"methods": func(c client) {
			c.do("PATCH ~/c/o").is(405).has("Allow: GET, HEAD, PUT, POST, DELETE, OPTIONS")
			c.do("COPY ~/c").is(405)
			c.do("POST /info").is(405)
			c.nobody().do("OPTIONS ~/c/o").is(200).has("Allow: GET, HEAD, PUT, POST, DELETE, OPTIONS, COPY")
		},
		"headers": func(c client) {
			c.put("c/o", "", "X-Object-Meta-A: 1", "X-Object-Meta-A: 2")
			c.do("HEAD ~/c/o", "Connection: keep-alive").has("X-Object-Meta-A: 1,2", "Connection: keep-alive")
			c.do("HEAD ~/c/o", "X-Long: "+strings.Repeat("x", 8192)).is(400)
			c.nobody().do("GET ~/c").is(401).has(`Www-Authenticate: Swift realm="AUTH_test"`)
		},
		"transaction ids": func(c client) {
			first, second := c.do("GET /"), c.do("GET /", "X-Trans-Id-Extra: a b")
			id := first.header.Get("X-Trans-Id")
			first.has("X-Openstack-Request-Id: " + id)
			second.mentions("-a%20b\r\n").omits(id)
			if !regexp.MustCompile(`^tx[0-9a-f]{21}-0070dd5529$`).MatchString(id) {
				c.t.Errorf("id %q is not in Swift's form, with the server's time", id)
			}
		},
		"/info claims only what is here": func(c client) {
			c.nobody().do("GET /info", "Origin: http://a").has("Access-Control-Allow-Origin: http://a").
				mentions(`"slo":{`, `"symlink":{`, `"object_versioning":{}`, `"staticweb":{}`, `"allowed_digests":["sha1","sha256","sha512"]`).
				omits("container_sync").omits("s3api").omits("domain_remap")
		},
	})
}
