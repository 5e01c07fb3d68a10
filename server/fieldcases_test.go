package server_test

import (
	"encoding/base64"
	"encoding/hex"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"
)

// each runs cases in parallel, each with a server of its own.
func each(t *testing.T, cases map[string]func(client)) {
	t.Helper()
	for name, run := range cases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			run(start(t))
		})
	}
}

const badLink = "401 Unauthorized: Temp URL invalid\n"

// Each field case is a kind of request that has broken a real client.

func TestFieldCasesOfLinks(t *testing.T) {
	t.Parallel()
	each(t, map[string]func(client){
		"the decoded path is signed": func(c client) {
			for sent, name := range map[string]string{"a%20b": "a b", "d%2Fo": "d/o", "%C3%A9": "é"} {
				c.put("c/"+sent, "x")
				get := "GET ~/c/" + sent
				c.nobody().do(get + signed("key", "GET", account+"/c/"+name)).is(200)
				c.nobody().do(get+signed("key", "GET", account+"/c/"+sent)).is(401).says(badLink).mentions("X-Objstore-Reason", "URL-encoded")
				c.nobody().do(get + signed("key", "GET", c.URL+account+"/c/"+name)).is(401).says(badLink).mentions("host")
			}
		},
		"/v1/ inside a name": func(c client) {
			c.put("c/x/v1/y", "x")
			c.nobody().do(link("GET", "c/x/v1/y")).is(200).says("x")
		},
		"spellings of a signature": func(c client) {
			c.put("c/o", "x")
			mac, _ := hex.DecodeString(sign("key", "GET\n"+inAnHour+"\n"+account+"/c/o"))
			for _, encoding := range []*base64.Encoding{base64.StdEncoding, base64.RawStdEncoding, base64.URLEncoding, base64.RawURLEncoding} {
				c.nobody().do("GET ~/c/o?temp_url_expires=" + inAnHour + "&temp_url_sig=sha256:" + url.QueryEscape(encoding.EncodeToString(mac))).is(200)
			}
		},
		"HEAD": func(c client) {
			c.put("c/o", "x")
			for method, status := range map[string]int{"GET": 200, "HEAD": 200, "PUT": 200, "POST": 200, "DELETE": 401} {
				c.nobody().do("HEAD ~/c/o" + signed("key", method, account+"/c/o")).is(status)
			}
		},
		"other credentials beside a link": func(c client) {
			c.put("c/o", "x")
			c.nobody().do(link("GET", "c/o"), "Authorization: Bearer x").is(200)
			c.withToken("AUTH_tkstale").do(link("GET", "c/o")).is(200)
			c.do("GET ~/c/o" + signed("wrong", "GET", account+"/c/o")).is(401)
		},
		"download name": func(c client) {
			c.put("c/d/o", "x")
			for query, want := range map[string]string{
				"&filename=":    `attachment; filename="o"; filename*=UTF-8''o`,
				"&filename=a+b": `attachment; filename="a b"; filename*=UTF-8''a%20b`,
				"&inline":       "inline",
			} {
				c.nobody().do(link("GET", "c/d/o") + query).has("Content-Disposition: " + want)
			}
		},
		"key case": func(c client) {
			c.put("c/o", "x")
			c.do("POST ~", "x-account-meta-TEMP-url-key: MiXed").is(204)
			c.nobody().do("GET ~/c/o" + signed("MiXed", "GET", account+"/c/o")).is(200)
			c.nobody().do("GET ~/c/o" + signed("mixed", "GET", account+"/c/o")).is(401)
		},
	})
}

func TestFieldCasesOfForms(t *testing.T) {
	t.Parallel()
	each(t, map[string]func(client){
		"path with a trailing slash": func(c client) {
			c.submit(form{path: "/c/", size: 5373952000}, "o", "x").is(201)
			c.do("GET ~/c/o").says("x")
			c.nobody().send("POST ~/c/", form{path: "/c"}.body("o", "y"), formType).is(401).mentions("slash")
		},
		"CORS": func(c client) {
			c.do("POST ~/c", "X-Container-Meta-Access-Control-Allow-Origin: http://a").is(204)
			body := form{path: "/c"}.body("o", "x")
			c.nobody().send("POST ~/c", body, formType, "Origin: http://a").is(201).has("Access-Control-Allow-Origin: http://a")
			c.nobody().send("POST ~/c", body, formType, "Origin: http://b").is(201).lacks("Access-Control-Allow-Origin")
		},
		"errors": func(c client) {
			const back = "http://a/done"
			c.submit(form{path: "/c", redirect: back, key: "wrong"}, "o", "x").is(401).lacks("Location")
			c.submit(form{path: "/c", redirect: back, expires: "1"}, "o", "x").is(401).lacks("Location")
			c.submit(form{path: "/c", redirect: back, size: 1}, "o", "xx").is(400).lacks("Location")
			c.do("GET ~/c").is(204)
			c.submit(form{path: "/c", redirect: back, count: 1}, "a", "x", "b", "x").is(303).
				has("Location: " + back + "?status=400&message=max%20file%20count%20exceeded")
			c.do("GET ~/c").says("a\n")
		},
		"file names": func(c client) {
			c.submit(form{path: "/c/pre-"}, "", "", "sub/c.txt", "x").is(201)
			c.do("GET ~/c").says("pre-sub/c.txt\n")
		},
	})
}

func TestFieldCasesOfObjects(t *testing.T) {
	t.Parallel()
	each(t, map[string]func(client){
		"names are not cleaned": func(c client) {
			for _, name := range []string{"/o", "d/", "x/../y", "a+b", "100%25%23%3F", "new%0Aline", "."} {
				c.put("c/"+name, name)
				c.do("GET ~/c/" + name).is(200).says(name)
			}
			c.do("GET ~/c").says(".\n/o\n100%#?\na+b\nd/\nnew\nline\nx/../y\n")
		},
		"names in headers are percent-decoded": func(c client) {
			c.put("c/Vid%C3%A9o+1", "x")
			c.put("c/dlo", "", "X-Object-Manifest: c/Vid%C3%A9o+")
			c.put("c/copy", "", "X-Copy-From: c/Vid%C3%A9o+1")
			c.do("COPY ~/c/copy", "Destination: c/%C3%A9").is(201)
			for _, name := range []string{"dlo", "copy", "%C3%A9"} {
				c.do("GET ~/c/" + name).says("x")
			}
		},
		"pages are full": func(c client) {
			files := map[string]string{}
			for _, folder := range "abcdef" {
				for _, file := range "123" {
					files[string(folder)+"/"+string(file)] = ""
				}
			}
			c.send("PUT ~/c?extract-archive=tar", archive(c.t, files)).mentions("Number Files Created: 18")
			c.do("GET ~/c?limit=4").says("a/1\na/2\na/3\nb/1\n")
			c.do("GET ~/c?limit=4&delimiter=/").says("a/\nb/\nc/\nd/\n")
			c.do("GET ~/c?limit=4&delimiter=/&marker=a/").says("b/\nc/\nd/\ne/\n")
		},
		"empty listing": func(c client) {
			c.do("GET ~/c").is(204).has("Content-Type: text/plain; charset=utf-8")
			c.do("GET ~/c?format=json").is(200).says("[]")
		},
		"times": func(c client) {
			c.Advance(time.Minute)
			c.put("c/o", "x").has("Last-Modified: Wed, 02 Jan 2030 03:05:10 GMT")
			c.do("GET ~/c?format=json").mentions(`"last_modified": "2030-01-02T03:05:09.203000"`)
		},
		"ETag quotes": func(c client) {
			c.put("c/s/1", "x").has("Etag: " + etag("x"))
			c.put("c/dlo", "own", "X-Object-Manifest: c/s/").has("Etag: " + etag("own"))
			c.put("c/slo?multipart-manifest=put", `[{"path":"c/s/1"}]`)
			c.do("HEAD ~/c/s/1").has("Etag: " + etag("x"))
			c.do("HEAD ~/c/dlo").has(`Etag: "` + etag(etag("x")) + `"`)
			c.do("HEAD ~/c/slo").has(`Etag: "` + etag(etag("x")) + `"`)
		},
		"empty content type": func(c client) {
			c.put("c/a.txt", "<html>", "Content-Type:")
			c.do("HEAD ~/c/a.txt").has("Content-Type: text/plain")
		},
		"header case": func(c client) {
			c.put("c/o", "x", "x-object-meta-FOO: é", "X-Object-Meta-a_b: 1", "X-Object-Meta-a1b: 2")
			c.do("HEAD ~/c/o").mentions("\r\nEtag: ", "\r\nX-Object-Meta-Foo: é\r\n", "\r\nX-Object-Meta-A-B: 1\r\n", "\r\nX-Object-Meta-A1B: 2\r\n")
		},
		"length": func(c client) {
			c.raw("PUT ~/c/o", "3\r\nold\r\n0\r\n\r\n", "Transfer-Encoding: chunked").is(201)
			c.raw("PUT ~/c/o", "").is(411)
			c.send("PUT ~/c/o", "new", "ETag: "+etag("other")).is(422)
			c.raw("PUT ~/c/o", "", "Content-Length: 5368709123").is(413).says("Your request is too large.")
			c.do("GET ~/c/o").says("old")
		},
		"bulk delete": func(c client) {
			for _, method := range []string{"POST", "DELETE"} {
				for _, line := range []string{"c/o", "/c/o", "c%2Fo", " c/o \r\n"} {
					c.put("c/o", "x")
					c.send(method+" ~?bulk-delete", line).is(200).mentions("Number Deleted: 1\n")
					c.do("HEAD ~/c/o").is(404)
				}
			}
		},
	})
}

func TestFieldCasesOfLoginAndDiscovery(t *testing.T) {
	t.Parallel()
	each(t, map[string]func(client){
		"token expiry": func(c client) {
			c.Advance(24 * time.Hour)
			c.send("PUT ~/c/o", strings.Repeat("x", 8<<20)).is(401).mentions("expired")
			c.withToken(c.Token()).do("GET ~/c").is(204)
		},
		"login": func(c client) {
			c.nobody().do("GET /auth/v1.0/", "X-Storage-User: test:tester", "X-Storage-Pass: testing", "Host: swift:9000").
				is(200).has("X-Storage-Url: http://swift:9000"+account, "X-Storage-Token: "+c.token)
		},
		"discovery": func(c client) {
			c.nobody().do("GET /").is(404)
			c.nobody().do("GET /info").is(200).mentions(`"version":"2.38.1"`, `"methods":["GET","HEAD","PUT","POST","DELETE"]`, `"bulk_delete":{`)
		},
		"Keystone catalog": func(c client) {
			type endpoint struct{ Interface, Region, URL string }
			type service struct {
				Name, Type string
				Endpoints  []endpoint
			}
			login := `{"auth":{"identity":{"methods":["password"],"password":{"user":{"name":"tester","domain":{"name":"Default"},"password":"testing"}}},
				"scope":{"project":{"name":"test","domain":{"name":"Default"}}}}}`
			reply := c.nobody().send("POST /v3/auth/tokens", login, "Content-Type: application/json").is(201)
			catalog := decode[struct{ Token struct{ Catalog []service } }](reply).Token.Catalog
			for _, kind := range []string{"public", "internal", "admin"} {
				if !slices.ContainsFunc(catalog, func(s service) bool {
					return s.Name == "swift" && s.Type == "object-store" && slices.Contains(s.Endpoints, endpoint{kind, "RegionOne", c.StorageURL})
				}) {
					c.t.Errorf("no %s endpoint in %v", kind, catalog)
				}
			}
			c.withToken(reply.header.Get("X-Subject-Token")).do("HEAD ~/c").is(204)
		},
	})
}
