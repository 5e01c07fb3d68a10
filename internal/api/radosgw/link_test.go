package radosgw_test

import (
	"crypto"
	"encoding/base64"
	"encoding/hex"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/objstore/objstore/server"
)

func TestSignedPaths(t *testing.T) {
	eachLayout(t, func(_ *testing.T, s *site) {
		for _, c := range []struct {
			start   string
			off, on bool
			reason  string
		}{
			{"/v1", true, false, "lacks the account"},
			{"/swift/v1", true, false, "lacks the account"},
			{"/v1/AUTH_test", false, true, "has the account"},
			{"/swift/v1/AUTH_test", false, true, "has the account"},
			{"", false, false, "signature mismatch"},
		} {
			for method, good := range map[string]int{"GET": 200, "HEAD": 200, "PUT": 201, "POST": 202, "DELETE": 204} {
				s.run(method+" "+c.start+"/con/obj", func(s *site) {
					s.put("obj")
					got := s.send(method, s.path("obj")+query(sign(key, method, s.expires, c.start+"/"+s.name+"/obj"), s.expires), "")
					if s.account == "" && c.off || s.account != "" && c.on {
						got.is(good)
					} else {
						got.is(403).because(c.reason)
					}
				})
			}
		}
	})
}

func TestSignatures(t *testing.T) {
	eachLayout(t, func(_ *testing.T, s *site) {
		path := short(s.path("obj"))
		in := func(digest crypto.Hash) []byte { return mac(digest, key, "GET", s.expires, path) }
		for name, c := range map[string]struct{ signature, reason string }{
			"container key":    {sign(containerKey, "GET", s.expires, path), "signed with a container key"},
			"another key":      {sign("other", "GET", s.expires, path), "another key"},
			"another method":   {sign(key, "PUT", s.expires, path), "signed for PUT"},
			"SHA-256":          {hex.EncodeToString(in(crypto.SHA256)), "signed with SHA-256, which radosgw refuses"},
			"SHA-512":          {hex.EncodeToString(in(crypto.SHA512)), "signed with SHA-512, which radosgw refuses"},
			"base64 SHA-1":     {"sha1:" + base64.RawURLEncoding.EncodeToString(in(crypto.SHA1)), "base64, which radosgw refuses"},
			"base64 SHA-256":   {"sha256:" + base64.RawURLEncoding.EncodeToString(in(crypto.SHA256)), "SHA-256"},
			"base64 SHA-512":   {"sha512:" + base64.StdEncoding.EncodeToString(in(crypto.SHA512)), "SHA-512"},
			"upper-case hex":   {strings.ToUpper(hex.EncodeToString(in(crypto.SHA1))), "upper-case"},
			"a final newline":  {sign(key, "GET", s.expires, path, ""), "ends in a newline"},
			"the host as well": {sign(key, "GET", s.expires, s.url+s.path("obj")), "the host was included"},
		} {
			s.run(name, func(s *site) {
				s.send("GET", s.path("obj")+query(c.signature, s.expires), "").is(403).says(denied).because(c.reason)
			})
		}
	})
}

func TestKeys(t *testing.T) {
	eachLayout(t, func(_ *testing.T, s *site) {
		account := "/swift/v1" + s.account
		with := func(s *site, key string) answer {
			return s.send("GET", s.path("obj")+query(sign(key, "GET", s.expires, s.path("obj")), s.expires), "")
		}
		s.run("both sign, and outlive another POST", func(s *site) {
			s.own("POST", account, "", "X-Account-Meta-Other", "x").is(204)
			s.own("HEAD", account, "").has("X-Account-Meta-Temp-Url-Key", key).has("X-Account-Meta-Temp-Url-Key-2", key2)
			with(s, key).is(200)
			with(s, key2).is(200)
		})
		s.run("a container's is stored", func(s *site) {
			s.own("HEAD", s.container(), "").has("X-Container-Meta-Temp-Url-Key", containerKey)
		})
		s.run("one removed", func(s *site) {
			s.own("POST", account, "", "X-Remove-Account-Meta-Temp-URL-Key-2", "x").is(204)
			with(s, key).is(200)
			with(s, key2).is(403)
		})
		s.run("none left", func(s *site) {
			s.own("POST", account, "", "X-Remove-Account-Meta-Temp-URL-Key", "x").is(204)
			with(s, "").is(403).says(denied)
			with(s, containerKey).is(403).because("signed with a container key")
		})
	})
}

func TestExpiry(t *testing.T) {
	eachLayout(t, func(_ *testing.T, s *site) {
		unix, _ := strconv.ParseInt(s.expires, 10, 64)
		date, past := time.Unix(unix, 0).UTC().Format(time.RFC3339), strconv.FormatInt(unix-1200, 10)
		for name, c := range map[string]struct {
			signed, sent string
			status       int
			reason       string
		}{
			"date":                   {s.expires, date, 200, ""},
			"date with no zone":      {s.expires, strings.TrimSuffix(date, "Z"), 200, ""},
			"date signed as text":    {date, date, 403, "as a plain Unix time"},
			"date with an offset":    {s.expires, strings.Replace(date, "Z", "+00:00", 1), 401, "neither"},
			"date in lower case":     {s.expires, strings.ToLower(date), 401, "neither"},
			"expired":                {past, past, 401, "expired 10m"},
			"expired and mis-signed": {s.expires, past, 401, "expired"},
			"unreadable":             {"soon", "soon", 401, "neither"},
			"a fraction":             {s.expires + ".5", s.expires + ".5", 401, "neither"},
			"milliseconds":           {s.expires, s.expires + "000", 403, "milliseconds"},
		} {
			s.run(name, func(s *site) {
				got := s.send("GET", s.path("obj")+query(sign(key, "GET", c.signed, short(s.path("obj"))), c.sent), "")
				if got.is(c.status).has("Www-Authenticate", "").because(c.reason); c.status != 200 {
					got.says(denied)
				}
			})
		}
	})
}

func TestHead(t *testing.T) {
	eachLayout(t, func(_ *testing.T, s *site) {
		for method, status := range map[string]int{"HEAD": 200, "GET": 200, "PUT": 200, "POST": 403, "DELETE": 403} {
			s.run(method, func(s *site) { s.send("HEAD", s.link(method, "obj"), "").is(status) })
		}
	})
}

func TestNames(t *testing.T) {
	eachLayout(t, func(_ *testing.T, s *site) {
		for _, name := range []string{"a b", "Vidéo", "x/v1/y z", "swift/v1/ ", "100%#?"} {
			s.run(name, func(s *site) {
				s.put(name)
				s.send("GET", s.link("GET", name), "").is(200).says("data")
				encoded := escape(s.path(name))
				s.send("GET", encoded+query(sign(key, "GET", s.expires, short(encoded)), s.expires), "").is(403).because("URL-encoded")
			})
		}
	})
}

func TestPrefixes(t *testing.T) {
	eachLayout(t, func(_ *testing.T, s *site) {
		for name, c := range map[string]struct {
			method, signed, prefix string
			status                 int
			reason                 string
		}{
			"read":           {"GET", "prefix:" + s.path("o"), "o", 200, ""},
			"write":          {"PUT", "prefix:" + s.path("o"), "o", 201, ""},
			"empty":          {"GET", "prefix:" + s.path(""), "", 200, ""},
			"outside":        {"GET", "prefix:" + s.path("p"), "p", 403, "outside the link's prefix"},
			"widened":        {"GET", "prefix:" + s.path("ob"), "o", 403, "mismatch"},
			"without /swift": {"GET", "prefix:" + short(s.path("o")), "o", 403, `only with "/swift"`},
			"not signed so":  {"GET", s.path("obj"), "obj", 403, `"prefix:"`},
		} {
			s.run(name, func(s *site) {
				link := s.path("obj") + query(sign(key, c.method, s.expires, c.signed), s.expires) + "&temp_url_prefix=" + c.prefix
				s.send(c.method, link, "").is(c.status).because(c.reason)
			})
		}
	})
}

func TestDisposition(t *testing.T) {
	eachLayout(t, func(_ *testing.T, s *site) {
		s.put("d/a b")
		s.put("stored", "Content-Disposition", "attachment; filename=mine")
		for name, c := range map[string]struct{ object, query, want string }{
			"none":                 {"obj", "", `attachment; filename="obj"`},
			"empty filename":       {"obj", "&filename=", `attachment; filename="obj"`},
			"whole name":           {"d/a b", "", `attachment; filename="d%2Fa%20b"`},
			"stored":               {"stored", "", "attachment; filename=mine"},
			"filename":             {"obj", "&filename=a%20b.txt", `attachment; filename="a%20b.txt"`},
			"filename over stored": {"stored", "&filename=a+b", `attachment; filename="a%20b"`},
			"last filename":        {"obj", "&filename=x&filename=y", `attachment; filename="y"`},
			"inline":               {"obj", "&inline", "inline"},
			"inline with filename": {"obj", "&inline&filename=x", "inline"},
			"inline over stored":   {"stored", "&inline", "inline"},
			"punctuation": {
				"obj", "&filename=!%22%23$%25%26'()*%2B,-./:%3B%3C%3D%3E%3F@%5B%5C%5D%5E_%60%7B%7C%7D~%C3%A9%0D%0A",
				`attachment; filename="!%22%23$%25%26'()*%2B%2C-.%2F%3A%3B%3C%3D%3E%3F%40%5B%5C%5D%5E_%60%7B|%7D~%C3%A9%0D%0A"`,
			},
		} {
			for _, method := range []string{"GET", "HEAD"} {
				s.run(method+" "+name, func(s *site) {
					s.send(method, s.link("GET", c.object)+c.query, "").is(200).has("Content-Disposition", c.want)
				})
			}
		}
	})
}

func TestLinkRequests(t *testing.T) {
	eachLayout(t, func(_ *testing.T, s *site) {
		s.run("wrong link with a good token", func(s *site) { s.own("GET", s.link("PUT", "obj"), "").is(403).says(denied) })
		s.run("good link with a stale token", func(s *site) { s.send("GET", s.link("GET", "obj"), "", "X-Auth-Token", "AUTH_old").is(200) })
		s.run("missing object", func(s *site) { s.send("GET", s.link("GET", "none"), "").is(404).says("NoSuchKey") })
		s.run("missing container", func(s *site) {
			s.name = "missing"
			s.send("GET", s.link("GET", "obj"), "").is(403).says(denied).because("no such container")
		})
		s.run("missing container, expired", func(s *site) {
			s.name, s.expires = "missing", "1500000000"
			s.send("GET", s.link("GET", "obj"), "").is(403)
		})
		s.run("metadata", func(s *site) {
			s.send("PUT", s.link("PUT", "meta"), "x", "X-Object-Meta-Private", "p").is(201)
			s.send("GET", s.link("GET", "meta"), "").has("X-Object-Meta-Private", "p").has("Expires", "")
			s.send("HEAD", s.link("GET", "meta"), "").has("X-Object-Meta-Private", "p")
		})
		s.run("manifest", func(s *site) {
			s.send("PUT", s.link("PUT", "dlo"), "", "X-Object-Manifest", s.name+"/o").is(400).says("InvalidArgument")
		})
		s.run("signed IP range", func(s *site) {
			link := s.path("obj") + query(sign(key, "ip=127.0.0.1", "GET", s.expires, short(s.path("obj"))), s.expires)
			s.send("GET", link+"&temp_url_ip_range=127.0.0.1", "").is(403).because("no IP ranges")
		})
		s.run("unsigned IP range", func(s *site) { s.send("GET", s.link("GET", "obj")+"&temp_url_ip_range=192.0.2.1", "").is(200) })
		s.run("the last signature counts", func(s *site) { s.send("GET", s.link("GET", "obj")+"&temp_url_sig=aa", "").is(403) })
		if s.account != "" {
			s.run("account without AUTH_", func(s *site) {
				s.account = "/test"
				s.send("GET", s.link("GET", "obj"), "").is(200)
			})
		}
	})
}

func TestHalfLinks(t *testing.T) {
	eachLayout(t, func(_ *testing.T, s *site) {
		for name, c := range map[string]struct{ query, reason string }{
			"no expiry":       {"?temp_url_sig=aa", "temp_url_expires is missing"},
			"no signature":    {"?temp_url_expires=" + s.expires, "temp_url_sig is missing"},
			"empty signature": {query("", s.expires), "temp_url_sig is missing"},
		} {
			s.run(name, func(s *site) { s.send("GET", s.path("obj")+c.query, "").is(401).says(denied).because(c.reason) })
			s.run(name+" with a token", func(s *site) { s.own("GET", s.path("obj")+c.query, "").is(200) })
		}
	})
}

// A real gateway crashes on the first of these, and lets a link copy.
func TestALinkAllowsOneObjectAndNoMore(t *testing.T) {
	t.Parallel()
	for _, inURL := range []bool{false, true} {
		s := start(t, func(cfg *server.Config) { cfg.AccountInURL = inURL })
		for _, path := range []string{s.container(), s.path(""), s.path("/"), "/swift/v1" + s.account} {
			s.send("GET", path+query(sign(key, "GET", s.expires, path), s.expires), "").is(403).because("must name an object")
		}
		for _, header := range []string{"X-Copy-From", "X_Copy_From", "X-Symlink-Target"} {
			s.send("PUT", s.link("PUT", "loot"), "", header, s.name+"/obj").is(400).because("read other objects")
		}
		s.send("COPY", s.link("COPY", "obj"), "", "Destination", s.name+"/loot").is(403).because("not allowed for links")
		s.send("PUT", s.link("PUT", "slo")+"&multipart-manifest=put", `[{"path":"`+s.name+`/obj"}]`).is(201)
		s.own("GET", s.path("slo"), "").has("X-Static-Large-Object", "")
		s.send("DELETE", s.link("DELETE", "slo")+"&bulk-delete", s.name+"/obj")
		s.own("GET", s.container(), "").says("obj\nslo\n")
		s.send("GET", s.link("GET", "\xff"), "").has("Content-Disposition", "")
	}
}

func TestALinkEndsAtItsExpiry(t *testing.T) {
	t.Parallel()
	now := time.Unix(1_900_000_000, 0)
	s := start(t, func(cfg *server.Config) { cfg.Now = func() time.Time { return now } })
	s.expires = "1900000001"
	s.send("GET", s.link("GET", "obj"), "").is(200)
	s.server.Advance(time.Second)
	s.send("GET", s.link("GET", "obj"), "").is(401)
}

func TestLinkSettings(t *testing.T) {
	t.Parallel()
	s := start(t, func(cfg *server.Config) {
		cfg.Digests = []crypto.Hash{crypto.SHA256}
		cfg.TempURL.Methods = []string{"get", "put"}
		cfg.TempURL.IncomingRemoveHeaders = []string{"x-object-meta-in"}
		cfg.TempURL.OutgoingRemoveHeaders = []string{"x-object-meta-out"}
	})
	sum := func(method string) []byte { return mac(crypto.SHA256, key, method, s.expires, s.path("obj")) }
	link := func(method string) string { return s.path("obj") + query(hex.EncodeToString(sum(method)), s.expires) }
	s.send("PUT", link("PUT"), "", "X-Object-Meta-In", "i", "X-Object-Meta-Out", "o").is(201)
	s.own("GET", s.path("obj"), "").has("X-Object-Meta-In", "").has("X-Object-Meta-Out", "o")
	s.send("GET", link("GET"), "").is(200).has("X-Object-Meta-Out", "")
	s.send("GET", s.path("obj")+query("sha256:"+base64.StdEncoding.EncodeToString(sum("GET")), s.expires), "").is(200)
	s.send("GET", s.link("GET", "obj"), "").is(403).because("SHA-1, which is not allowed")
	s.send("DELETE", link("DELETE"), "").is(403).because("not allowed for links")
}
