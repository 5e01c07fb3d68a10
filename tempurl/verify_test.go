package tempurl_test

import (
	"cmp"
	"crypto"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/tempurl"
)

// sig signs text as a client's own code would, and returns the query's first pair.
func sig(key, text string) string {
	mac := hmac.New(sha256.New, []byte(key))
	mac.Write([]byte(text))
	return "temp_url_sig=" + hex.EncodeToString(mac.Sum(nil))
}

// over returns the query of a link whose signature covers text, rightly or not.
func over(text string) string { return "?" + sig(accountKey, text) + "&temp_url_expires=1700000600" }

// link returns a good link to the object.
func link(method string) string { return object + over(method+"\n1700000600\n"+object) }

func prefixLink(path, prefix string) string {
	return path + over("GET\n1700000600\nprefix:/v1/AUTH_test/c/"+prefix) + "&temp_url_prefix=" + prefix
}

func rangeLink(ipRange string) string {
	return object + over("ip="+ipRange+"\nGET\n1700000600\n"+object) + "&temp_url_ip_range=" + ipRange
}

func TestGoodLinks(t *testing.T) {
	t.Parallel()
	const get = "GET\n1700000600\n"
	good := object + "?" + sig(accountKey, get+object)
	for name, tc := range map[string]struct{ method, target, client string }{
		"GET":            {method: "GET", target: link("GET")},
		"PUT":            {method: "PUT", target: link("PUT")},
		"POST":           {method: "POST", target: link("POST")},
		"DELETE":         {method: "DELETE", target: link("DELETE")},
		"HEAD":           {method: "HEAD", target: link("HEAD")},
		"HEAD of a GET":  {method: "HEAD", target: link("GET")},
		"HEAD of a PUT":  {method: "HEAD", target: link("PUT")},
		"HEAD of a POST": {method: "HEAD", target: link("POST")},

		"a space":           {target: "/v1/AUTH_test/c/a%20b" + over(get+"/v1/AUTH_test/c/a b")},
		"an escaped slash":  {target: "/v1/AUTH_test/c/d%2Fo" + over(get+"/v1/AUTH_test/c/d/o")},
		"a plus":            {target: "/v1/AUTH_test/c/a+b" + over(get+"/v1/AUTH_test/c/a+b")},
		"v1 inside a name":  {target: "/v1/AUTH_test/c/x/v1/y" + over(get+"/v1/AUTH_test/c/x/v1/y")},
		"slashes and dots":  {target: "/v1/AUTH_test/c//x/../" + over(get+"/v1/AUTH_test/c//x/../")},
		"a date":            {target: good + "&temp_url_expires=2023-11-14T22%3A23%3A20Z"},
		"a lower-case date": {target: good + "&temp_url_expires=2023-11-14t22:23:20z"},
		"a padded number":   {target: good + "&temp_url_expires=+01700000600"},
		"the first value":   {target: link("GET") + "&temp_url_expires=1&temp_url_sig=x"},
		"other parameters":  {target: link("GET") + "&a=;&b=%zz"},
		"all milliseconds":  {target: object + "?" + sig(accountKey, "GET\n1700000600000\n"+object) + "&temp_url_expires=1700000600000"},

		"under a prefix":   {target: prefixLink("/v1/AUTH_test/c/d/e/o", "d/")},
		"the empty prefix": {target: prefixLink(object, "")},
		"one address":      {target: rangeLink("192.0.2.1")},
		"a block":          {target: rangeLink("192.0.2.0/24")},
		"a netmask":        {target: rangeLink("192.0.2.0/255.255.255.0")},
		"a hostmask":       {target: rangeLink("192.0.2.0/0.0.0.255")},
		"everywhere":       {target: rangeLink("0.0.0.0/0.0.0.0")},
		"IPv6":             {target: rangeLink("2001:db8::/032"), client: "[2001:db8::1%eth0]:1"},
		"IPv4 over IPv6":   {target: rangeLink("192.0.2.0/24"), client: "[::ffff:192.0.2.9]:1"},
		"an empty range":   {target: link("GET") + "&temp_url_ip_range="},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := request(cmp.Or(tc.method, "GET"), tc.target, "Authorization", "Basic eDp5", "X-Auth-Token", "AUTH_tk0")
			r.RemoteAddr = cmp.Or(tc.client, r.RemoteAddr)
			if e := serve(t, keys(), tempurl.Config{}, r, nil); e.Code != http.StatusOK || e.grant != auth.ForAccount("AUTH_test") || e.reason != nil {
				t.Errorf("got %d with grant %v: %v", e.Code, e.grant, e.reason)
			}
		})
	}
}

func TestBase64Signatures(t *testing.T) {
	t.Parallel()
	const printed = "sha512:Bv3_EJ6XmF3W1TWjOQdOXZ3h8sGWGshxKDG6Hzz88E8IJb5uLrQAJg6Y2IsBsfIhXQDnM0LXV3G5LRHhS-naUw" // by "swift tempurl"
	standard := strings.NewReplacer("_", "/", "-", "+").Replace(printed)
	f := newFilter(t, auth.Keys{Account: []string{"k"}}, tempurl.Config{})
	for _, spelling := range []string{printed, printed + "==", url.QueryEscape(standard), url.QueryEscape(standard + "==")} {
		if _, err := f.Verify(request("GET", object+"?temp_url_expires=1700000600&temp_url_sig="+spelling)); err != nil {
			t.Errorf("%s: %v", spelling, err)
		}
	}
}

func TestTheKeyDecidesTheGrant(t *testing.T) {
	t.Parallel()
	account, container := auth.ForAccount("AUTH_test"), auth.ForContainer("AUTH_test", "c")
	for key, want := range map[string]auth.Grant{
		keys().Account[0]: account, keys().Account[1]: account, keys().Container[0]: container, keys().Container[1]: container,
	} {
		r := request("HEAD", object+"?temp_url_expires=1700000600&"+sig(key, "PUT\n1700000600\n"+object))
		if got, err := newFilter(t, keys(), tempurl.Config{}).Verify(r); err != nil || got != want {
			t.Errorf("key %s gives %v, %v, want %v", key, got, err, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	t.Parallel()
	secret := regexp.MustCompile(`(?i)s3cret|[0-9a-f]{20}`) // a key, or a piece of any signature
	const get, spaced = "GET\n1700000600\n", "/v1/AUTH_test/c/a%20b"
	good := sig(accountKey, get+object)
	expiring := func(expires string) string { return object + "?" + good + "&temp_url_expires=" + expires }
	for name, tc := range map[string]struct {
		method, target string
		keys           auth.KeySource
		cfg            tempurl.Config
		cause          auth.Cause
		reason         string
	}{
		"no key":       {target: link("GET"), keys: auth.Keys{}, cause: auth.NoKey, reason: "no key is set"},
		"an empty key": {target: object + "?temp_url_expires=1700000600&" + sig("", get+object), keys: auth.Keys{Account: []string{""}}, cause: auth.NoKey},

		"expired":          {target: expiring("1699999910"), cause: auth.Expired, reason: "expired 1m30s ago"},
		"expired date":     {target: expiring("2023-11-14T21:13:20Z"), cause: auth.Expired, reason: "expired 1h0m0s ago"},
		"seconds from now": {target: expiring("600"), cause: auth.Expired, reason: "must be a Unix time"},

		"method off":     {method: "PUT", target: link("PUT"), cfg: tempurl.Config{Options: tempurl.Options{Methods: []string{"get"}}}, cause: auth.MethodNotAllowed, reason: "[GET]"},
		"COPY":           {method: "COPY", target: link("COPY"), cause: auth.MethodNotAllowed, reason: "method COPY"},
		"digest off":     {target: link("GET"), cfg: tempurl.Config{Digests: []crypto.Hash{crypto.SHA512}}, cause: auth.DigestNotAllowed, reason: "signed with SHA-256"},
		"outside prefix": {target: prefixLink(object, "d/"), cause: auth.OutsidePrefix, reason: `"o" is outside the link's prefix "d/"`},
		"outside range":  {target: rangeLink("198.51.100.0/24"), cause: auth.OutsideIPRange, reason: "client 192.0.2.1 is outside the link's IP range 198.51.100.0/24"},
		"other family":   {target: rangeLink("::/0"), cause: auth.OutsideIPRange},

		"host bits":             {target: rangeLink("192.0.2.1/24"), cause: auth.Malformed, reason: "no host bits"},
		"mask with a gap":       {target: rangeLink("192.0.2.0/255.0.255.0"), cause: auth.Malformed, reason: "IP range"},
		"range that runs on":    {target: rangeLink("192.0.2.1") + "?" + good, cause: auth.Malformed, reason: "IP range"},
		"cut by a shell":        {target: object + "?" + good, cause: auth.Malformed, reason: "temp_url_expires is missing; in a shell"},
		"cut the other way":     {target: object + "?temp_url_expires=1700000600", cause: auth.Malformed, reason: "temp_url_sig is missing; in a shell"},
		"HTML-escaped":          {target: object + "?" + good + "&amp;temp_url_expires=1700000600", cause: auth.Malformed, reason: "HTML-escaped"},
		"escaped the other way": {target: object + "?temp_url_expires=1700000600&amp;" + good, cause: auth.Malformed, reason: "HTML-escaped"},
		"empty signature":       {target: object + "?temp_url_sig=&temp_url_expires=1700000600", cause: auth.Malformed, reason: "empty"},
		"a fraction":            {target: expiring("1700000600.0"), cause: auth.Malformed, reason: "whole Unix time"},
		"date with a fraction":  {target: expiring("2023-11-14T22:23:20.0Z"), cause: auth.Malformed, reason: "a date like"},
		"date with no zone":     {target: expiring("2023-11-14T22:23:20"), cause: auth.Malformed, reason: "a date like"},
		"a container":           {target: "/v1/AUTH_test/c/" + over(get+"/v1/AUTH_test/c/"), cause: auth.Malformed, reason: "must name an object"},
		"only slashes":          {target: "/v1/AUTH_test/c//" + over(get+"/v1/AUTH_test/c//"), cause: auth.Malformed, reason: "must name an object"},
		"a write to the root":   {method: "DELETE", target: "/v1/AUTH_test/c/" + over("DELETE\n1700000600\nprefix:/v1/AUTH_test/c/") + "&temp_url_prefix=", cause: auth.Malformed},
		"version 1.0":           {target: "/v1.0/AUTH_test/c/o" + over(get+object), cause: auth.Malformed, reason: "/v1/ACCOUNT"},

		"another key": {
			target: object + "?temp_url_expires=1700000600&" + sig("other", get+object), cause: auth.Mismatch,
			reason: `signature mismatch: it was made with another key, or over other text; the text to sign is "GET\n1700000600\n/v1/AUTH_test/c/o"`,
		},
		"another object":        {target: object + "2" + over(get+object), cause: auth.Mismatch, reason: "over other text"},
		"a later expiry":        {target: expiring("1700000601"), cause: auth.Mismatch, reason: "over other text"},
		"range taken off":       {target: object + over("ip=198.51.100.0/24\n"+get+object), cause: auth.Mismatch},
		"prefix made shorter":   {target: object + over(get+"prefix:/v1/AUTH_test/c/d") + "&temp_url_prefix=", cause: auth.Mismatch},
		"signed encoded":        {target: spaced + over(get+spaced), cause: auth.Mismatch, reason: `URL-encoded, but must be signed decoded; the text to sign is "GET\n1700000600\n/v1/AUTH_test/c/a b"`},
		"slash signed encoded":  {target: "/v1/AUTH_test/c/d%2Fo" + over(get+"/v1/AUTH_test/c/d%2Fo"), cause: auth.Mismatch, reason: "URL-encoded"},
		"mistake under curl -I": {method: "HEAD", target: spaced + over(get+spaced), cause: auth.Mismatch, reason: "URL-encoded"},
		"host included":         {target: object + over(get+"http://example.com"+object), cause: auth.Mismatch, reason: "the host was included"},
		"another method":        {method: "PUT", target: link("GET"), cause: auth.Mismatch, reason: "signed for GET, but the request is a PUT"},
		"HEAD of a DELETE":      {method: "HEAD", target: link("DELETE"), cause: auth.Mismatch, reason: "signed for DELETE, but the request is a HEAD"},
		"GET of a HEAD":         {target: link("HEAD"), cause: auth.Mismatch, reason: "signed for HEAD"},
		"lower-case method":     {target: link("get"), cause: auth.Mismatch, reason: "lower case"},
		"slash signed":          {target: object + over(get+object+"/"), cause: auth.Mismatch, reason: "the signed path has a trailing slash"},
		"slash sent":            {target: object + "/" + over(get+object), cause: auth.Mismatch, reason: "the request's path has a trailing slash"},
		"milliseconds signed":   {target: object + over("GET\n1700000600000\n"+object), cause: auth.Mismatch, reason: "signed in milliseconds"},
		"milliseconds sent":     {target: expiring("1700000600123"), cause: auth.Mismatch, reason: "sent in milliseconds"},
		"date signed": {
			target: object + "?temp_url_expires=2023-11-14T22:23:20Z&" + sig(accountKey, "GET\n2023-11-14T22:23:20Z\n"+object),
			cause:  auth.Mismatch, reason: "as a plain Unix time",
		},
		"range not signed":  {target: link("GET") + "&temp_url_ip_range=192.0.2.1", cause: auth.Mismatch, reason: `"ip=" line; the text to sign is "ip=192.0.2.1\nGET`},
		"prefix not signed": {target: link("GET") + "&temp_url_prefix=o", cause: auth.Mismatch, reason: `"prefix:" must be`},
		"prefix not sent":   {target: object + over(get+"prefix:"+object), cause: auth.Mismatch, reason: `"prefix:" must be`},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if tc.keys == nil {
				tc.keys = keys()
			}
			e := serve(t, tc.keys, tc.cfg, request(cmp.Or(tc.method, "GET"), tc.target, "X-Forwarded-For", "198.51.100.1"), nil)
			if e.reached != nil {
				t.Error("the handler was reached")
			}
			e.wantRefusal(t, tc.cause, tc.reason)
			if secret.MatchString(e.reason.Error()) {
				t.Errorf("reason %q holds a secret", e.reason)
			}
		})
	}
}

// FuzzQuery checks that no query stretches a link: what gets through has the
// link's own signature and terms, and the rest is refused without a secret.
func FuzzQuery(f *testing.F) {
	signed := sig(accountKey, "ip=192.0.2.0/24\nGET\n1700000600\nprefix:/v1/AUTH_test/c/d/")
	const terms = "&temp_url_expires=1700000600&temp_url_prefix=d/&temp_url_ip_range=192.0.2.0/24"
	f.Add("d/o", "", terms)
	f.Add("o", "temp_url_prefix=&", terms)
	f.Add("d/o", "temp_url_expires=2023-11-14T22:23:20Z&temp_url_ip_range=::/0.0.0.0&", terms+"&inline&filename=%0A")
	f.Fuzz(func(t *testing.T, name, before, after string) {
		r := request("GET", object)
		r.URL.Path, r.URL.RawQuery = "/v1/AUTH_test/c/"+name, before+"&"+signed+"&"+after
		e := serve(t, keys(), tempurl.Config{}, r, nil)
		if e.reached == nil {
			var refusal *auth.Refusal
			if !errors.As(e.reason, &refusal) {
				t.Fatalf("got %d with the reason %v", e.Code, e.reason)
			}
			e.wantRefusal(t, refusal.Cause, "")
			for _, secret := range []string{accountKey, signed[len(signed)-20:]} {
				if strings.Contains(refusal.Error(), secret) && !strings.Contains(name+before+after, secret) {
					t.Fatalf("reason %q holds a secret", refusal)
				}
			}
			return
		}
		if got := e.Header().Get("Expires"); !strings.HasPrefix(name, "d/") || got != expiry().UTC().Format(http.TimeFormat) || e.reached.URL.RawQuery != "" {
			t.Fatalf("%q was served until %s, as %s", name, got, e.reached.URL)
		}
		r.RemoteAddr = "198.51.100.1:1"
		serve(t, keys(), tempurl.Config{}, r, nil).wantRefusal(t, auth.OutsideIPRange, "")
	})
}
