package integration

import (
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"
)

func TestDebugLogHasNoKeyTokenOrSignature(t *testing.T) {
	t.Parallel()
	const password, wrongPassword, linkKey, containerKey = "pa55word", "pa55w0rd", "l1nkkey", "c0ntainerkey"
	p := serve(t, "--ephemeral", "--log-level", "debug", "--user", "a:u:reseller="+password, "--container", "c", "--temp-url-key", linkKey)
	token, storageURL := p.login("a:u", password)
	secrets := []string{password, wrongPassword, linkKey, containerKey, token}
	send := func(want int, method, url, body string, header ...string) response {
		t.Helper()
		r := fetch(t, method, url, strings.NewReader(body), header...)
		expectSame(t, "the status of "+method+" "+url, r.status, want)
		return r
	}

	send(401, http.MethodGet, p.url+"/auth/v1.0", "", "X-Auth-User", "a:u", "X-Auth-Key", wrongPassword)
	send(401, http.MethodGet, storageURL, "", "X-Auth-Token", token+"0")
	send(204, http.MethodPost, storageURL+"/c", "", "X-Auth-Token", token, "X-Container-Meta-Temp-Url-Key", containerKey)
	send(201, http.MethodPut, storageURL+"/c/o", "text", "X-Auth-Token", token)

	for key, want := range map[string]int{linkKey: 200, containerKey: 200, wrongPassword: 401} {
		link := printed(t, "tempurl", "GET", "1h", storageURL+"/c/o", key)
		signature := regexp.MustCompile(`temp_url_sig=(\w+)`).FindStringSubmatch(link)[1]
		secrets = append(secrets, signature)
		send(want, http.MethodGet, link, "")
		send(401, http.MethodPut, link, "")
		// Slips that put the signature where no parser looks for it.
		send(401, http.MethodGet, strings.Replace(link, "?", "%3F", 1), "")
		send(401, http.MethodGet, strings.Replace(link, "?", "?x=1&amp;", 1), "")

		form := printedForm(t, storageURL+"/c/", "", "100", "1", "1h", key)
		secrets = append(secrets, form.fields.Get("signature"))
		status, _ := form.submit(t, fileTree{"f": "text"})
		expectSame(t, "the form's success", status == "201", want == 200)
	}

	login := `{"auth":{"identity":{"methods":["password"],"password":{"user":{"name":"u","domain":{"id":"default"},"password":"KEY"}}}}}`
	send(401, http.MethodPost, p.url+"/v3/auth/tokens", strings.Replace(login, "KEY", wrongPassword, 1))
	send(400, http.MethodPost, p.url+"/v3/auth/tokens", strings.Replace(login, `"KEY"`, password, 1))
	secrets = append(secrets, send(201, http.MethodPost, p.url+"/v3/auth/tokens", strings.Replace(login, "KEY", password, 1)).header.Get("X-Subject-Token"))
	fetch(t, http.MethodGet, p.url+"/v2.0/tokens/"+token, nil, "X-Auth-Token", token)

	keys := p.agileKeys("a:u", password)
	signed := strings.TrimPrefix(printed(t, "agile-signature", "/post/raw", "1h", keys.Access, keys.Secret, "-H", "X-Agile-Basename: f"), "X-Agile-Signature: ")
	_, mac, _ := strings.Cut(signed, "&signature=")
	secrets = append(secrets, keys.token, keys.Secret, mac, url.QueryEscape(mac))
	send(403, http.MethodPost, p.url+"/post/raw", "", "X-Agile-Signature", signed, "X-Agile-Basename", "g")
	send(200, http.MethodPost, p.url+"/post/raw", "", "X-Agile-Signature", signed, "X-Agile-Basename", "f")
	send(403, http.MethodPost, p.url+"/post/raw", "", "X-Agile-Signature", signed, "X-Agile-Basename", "f")

	journal := send(200, http.MethodGet, p.url+"/_objstore/requests", "", "X-Auth-Token", token).body
	p.stop()
	for name, text := range map[string]string{"log": p.log(), "journal": journal} {
		expectParts(t, text, "/auth/v1.0", "/v1/AUTH_a/c/o", "/v3/auth/tokens", "/post/raw")
		for _, secret := range secrets {
			if at := strings.Index(text, secret); at >= 0 {
				t.Errorf("the %s has %q: …%s", name, secret, text[max(0, at-150):at+len(secret)])
			}
		}
	}
}
