package server_test

import (
	"crypto"
	"strings"
	"testing"

	"github.com/objstore/objstore/internal/signing"
	"github.com/objstore/objstore/server"
)

// startSignedLike starts a server with tempauth, these settings in the swift section of its /info, and these other sections.
func startSignedLike(t *testing.T, core, sections string, edits ...func(*server.Config)) client {
	t.Helper()
	return start(t, append(edits, func(cfg *server.Config) {
		cfg.Like = []byte(`{"swift": {` + core + `}, ` + sections + `"tempauth": {}}`)
	})...)
}

const linksAndForms = `"tempurl": {}, "formpost": {}, `

func TestLinksAndFormsFollowTheClustersVersion(t *testing.T) {
	t.Parallel()
	bySHA1 := "GET ~/c/o?temp_url_expires=" + inAnHour + "&temp_url_sig=" + signing.Sign(crypto.SHA1, "key", "GET\n"+inAnHour+"\n"+account+"/c/o").Hex()
	c := startSignedLike(t, `"version": "2.13.1"`, linksAndForms)
	c.put("c/o", "x")
	c.nobody().do(link("GET", "c/o")).is(401).says("401 Unauthorized: Temp URL invalid\n").explains("SHA-256", "Swift 2.13.1", "2.17")
	c.nobody().do(bySHA1).is(200).isQuiet()
	c.nobody().do(bySHA1+"&temp_url_ip_range=192.0.2.1").is(200).explains("is ignored", "IP ranges came in 2.19")

	c = startSignedLike(t, `"version": "2.20.0"`, linksAndForms)
	c.nobody().send(link("PUT", "c/o"), "x").is(201).isQuiet()
	c.nobody().do("GET ~/c/o?temp_url_expires=" + inAnHour + "&temp_url_sig=" + signing.Sign(crypto.SHA512, "key", "GET\n"+inAnHour+"\n"+account+"/c/o").Hex()).
		is(200).explains("SHA-512 in hex came in 2.30")
	c.submit(form{path: "/c"}, "a", "1").is(401).says("FormPost: Invalid Signature").explains("SHA-256", "Swift 2.20.0", "2.30")

	c = startSignedLike(t, `"version": "2.13.1"`, linksAndForms, allowEveryDigest)
	c.nobody().send(link("PUT", "c/o"), "x").is(201)
	c.submit(form{path: "/c"}, "a", "1").is(201)
}

func TestAClusterWithoutLinksOrForms(t *testing.T) {
	t.Parallel()
	const noLinks, noForms = "this cluster has no tempurl filter, so ", "this cluster has no formpost filter, so "
	c := startSignedLike(t, "", `"formpost": {}, `)
	c.put("c/o", "x").isQuiet()
	c.nobody().do(link("GET", "c/o")).is(401).has(`Www-Authenticate: Swift realm="AUTH_test"`).mentions("<h1>Unauthorized</h1>").explains(noLinks)
	c.do(link("GET", "c/o") + "&filename=a").is(200).lacks("Content-Disposition").explains(noLinks)
	c.submit(form{path: "/c"}, "a", "1").is(201).isQuiet()

	c = startSignedLike(t, "", `"tempurl": {}, `)
	c.nobody().send(link("PUT", "c/o"), "x").is(201).isQuiet()
	c.submit(form{path: "/c"}, "a", "1").is(401).mentions("<h1>Unauthorized</h1>").explains(noForms).omits("not a form")
	c.send("POST ~/c", form{path: "/c"}.body("a", "1"), formType).is(204).explains(noForms)
	c.send("POST ~/c/new", form{path: "/c/new"}.body("a", "1"), formType).is(404).explains(noForms)
	c.do("GET ~/c").says("o\n")

	c = startSignedLike(t, `"version": "2.2.0"`, "", allowEveryDigest, func(cfg *server.Config) { cfg.Dialect = server.Radosgw })
	c.nobody().send("PUT /swift/v1/c/o"+signed("key", "PUT", "/v1/c/o"), "x").is(201).isQuiet()
}

func TestLinksAndFormsAreSignedFromV1(t *testing.T) {
	t.Parallel()
	const prefix, host = "/my/store", "Host: c.auth-test.example.com"
	c := start(t, func(cfg *server.Config) { cfg.PathPrefix, cfg.StorageDomain = prefix, "example.com" }).nobody()
	put := func(target, signedPath string, header ...string) answer {
		return c.send("PUT "+target+signed("key", "PUT", signedPath), "x", header...)
	}
	const object = account + "/c/o"
	put(prefix+object, object).is(201).isQuiet()
	put(prefix+object, prefix+object).is(401).explains(`the prefix "/my/store", but must be signed from /v1`)
	put(prefix+object, c.URL+prefix+object).is(401).explains("the host was included")
	put("/o", object, host).is(201).isQuiet()
	put("/o", "/o", host).is(401).explains("that the host name stands for")

	body := form{path: "/c/"}.body("a", "1")
	signedOver := func(path string) string {
		terms := "\n\n1000\n10\n" + inAnHour
		return strings.Replace(body, sign("key", account+"/c/"+terms), sign("key", path+terms), 1)
	}
	c.send("POST "+prefix+account+"/c/", body, formType).is(201).isQuiet()
	c.send("POST /", body, formType, host).is(201).isQuiet()
	c.send("POST "+prefix+account+"/c/", signedOver(prefix+account+"/c/"), formType).is(401).explains(`the prefix "/my/store"`)

	c = start(t, allowEveryDigest, func(cfg *server.Config) { cfg.PathPrefix, cfg.Dialect = prefix, server.Radosgw }).nobody()
	put(prefix+"/swift/v1/c/o", "/swift/v1/c/o").is(201)
	put(prefix+"/swift/v1/c/o", prefix+"/swift/v1/c/o").is(403).explains(`the prefix "/my/store`)
	c.send("POST "+prefix+"/swift/v1/c/", signedOver("/swift/v1/c/"), formType).is(200).isQuiet()
}

func TestCORSOutsideStrictMode(t *testing.T) {
	t.Parallel()
	const origin, allow = "Origin: http://a", "Access-Control-Allow-Origin"
	c := startSignedLike(t, `"strict_cors_mode": false`, `"object_versioning": {}, "symlink": {}, `)
	c.put("c/o", "x", origin).has(allow+": http://a", "Vary: Origin").isQuiet()
	c.do("GET ~/missing/o", origin).is(404).has(allow + ": http://a")
	c.nobody().do("GET ~/c/o", origin).is(401).has(allow + ": http://a")
	c.nobody().do("POST ~/c", origin).is(401).lacks(allow)
	c.do("HEAD ~", origin).is(204).lacks(allow)
	c.nobody().do("OPTIONS ~/c/o", origin, "Access-Control-Request-Method: GET").is(401).lacks(allow)

	c.do("PUT ~/v", "X-Versions-Enabled: true", allowOriginHeader+"*").is(201)
	c.put("v/o", "x", origin).has(allow + ": *")
	c.do("GET ~/v/o", origin).is(200).has(allow+": http://a", "Vary: Origin")
}

func TestOPTIONSFollowsTheCluster(t *testing.T) {
	t.Parallel()
	c := startSignedLike(t, `"allow_account_management": false`, "").nobody()
	c.do("OPTIONS ~").is(200).has("Allow: GET, HEAD, POST, OPTIONS")
	c.do("OPTIONS ~/c").is(200).has("Allow: GET, HEAD, PUT, POST, DELETE, OPTIONS")
	c.do("OPTIONS /v1/OTHER_test/c").is(401)
}
