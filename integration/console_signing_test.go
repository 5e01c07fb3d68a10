package integration

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/hex"
	"hash"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

// remoteURL is the server's URL as it would be from another machine.
func (p *process) remoteURL() string { return strings.Replace(p.url, "127.0.0.1", remoteHost, 1) }

func consoleHMAC(b *tab) {
	t := b.t
	p := serve(t, "--ephemeral")
	b.do(chromedp.Navigate(p.remoteURL() + "/_objstore/"))
	expectSame(t, "WebCrypto", b.eval("crypto.subtle"), "undefined")

	// Keys and texts of every length, to past two of the widest blocks.
	cases := [][2]string{{"clé 🔑", "GET\n1\n/v1/a/Vidéo/日本語 😀"}, {"k", strings.Repeat("é", 3000)}}
	for n := range 260 {
		text := hex.EncodeToString([]byte(noise(260)))
		cases = append(cases, [2]string{text[n:259], text[:n]})
	}
	for name, digest := range map[string]func() hash.Hash{"sha1": sha1.New, "sha256": sha256.New, "sha512": sha512.New} {
		got := strings.Split(b.eval(script(`Promise.all([import('./js/api/hmac.js'), import('./js/api/bytes.js')])
			.then(([{ hmac }, { hex, utf8 }]) => %s.map(([key, text]) => hex(hmac(%s, utf8(key), utf8(text)))))`, cases, name)), ",")
		for i, c := range cases {
			mac := hmac.New(digest, []byte(c[0]))
			mac.Write([]byte(c[1]))
			if want := hex.EncodeToString(mac.Sum(nil)); got[i] != want {
				t.Fatalf("%s with a key of %d bytes and a text of %d: got %s, want %s", name, len(c[0]), len(c[1]), got[i], want)
			}
		}
	}
}

func consoleKeys(b *tab) {
	t := b.t
	p := b.consoleOn(nil)
	keys := func() (first, second string) {
		h := p.asOwner(http.MethodHead, "", "").header
		return h.Get("X-Account-Meta-Temp-Url-Key"), h.Get("X-Account-Meta-Temp-Url-Key-2")
	}
	b.click("Keys")
	b.await("within('form').length === 2")
	b.fill("Temp-URL-Key", " Clé 1 ")
	b.act("Save", "Keys saved")
	b.act("Rotate", "Keys rotated")
	generated, second := keys()
	if len(generated) != 40 || second != "Clé 1" {
		t.Errorf("after one rotation, the keys are %q and %q", generated, second)
	}

	b.act("Rotate", "The second key will be dropped")
	b.act("Rotate", "Keys rotated")
	newest, second := keys()
	if newest == generated || second != generated {
		t.Errorf("after another, the keys are %q and %q", newest, second)
	}

	b.await("within('form').length === 2")
	b.fill("Temp-URL-Key-2", "")
	b.act("Save", "Keys saved")
	if first, second := keys(); first != newest || second != "" {
		t.Errorf("after removing the second, the keys are %q and %q", first, second)
	}

	b.eval("[...document.forms[1].elements].slice(0, 1).map((e) => { e.value = 'own'; e.form.requestSubmit(); })")
	b.await("document.forms[1].elements[0].defaultValue === 'own'")
	expectSame(t, "the container's key", p.asOwner(http.MethodHead, "/c", "").header.Get("X-Container-Meta-Temp-Url-Key"), "own")
}

func consoleLinks(b *tab) {
	t := b.t
	p := b.consoleOn(fileTree{"a é.txt": "linked"})
	b.click("a é.txt")
	b.click("Make a link")
	b.click("Generate an account key")
	b.text(".url")

	moved := time.Date(2100, 1, 1, 0, 0, 0, 0, time.UTC)
	p.postControl("clock", `{"set": "`+moved.Format(time.RFC3339)+`"}`)
	b.fill("life", "soon")
	b.sees("“soon” is not a length of time")
	b.fill("life", " 1D 12h", "filename", "ü+&.txt")
	link, err := url.Parse(b.text(".url"))
	b.check("reading the link", err)
	expires := link.Query().Get("temp_url_expires")
	if at, _ := strconv.ParseInt(expires, 10, 64); time.Unix(at, 0).Sub(moved).Truncate(time.Hour) != 36*time.Hour {
		t.Errorf("the link expires at %s, want 36 hours after %s", time.Unix(at, 0), moved)
	}
	expectSame(t, "the signed text", b.text(".signed"), "GET\n"+expires+"\n/v1/AUTH_test/c/a é.txt")
	r := fetch(t, http.MethodGet, link.String(), nil)
	expectSame(t, "what the link leads to", r.body, "linked")
	expectParts(t, r.header.Get("Content-Disposition"), "%C3%BC%2B%26.txt")
	b.confirm("Close")

	p.asOwner(http.MethodPost, "/c", "", "X-Container-Meta-Temp-URL-Key-2", "clé")
	p.asOwner(http.MethodPost, "", "", "X-Remove-Account-Meta-Temp-URL-Key", "x")
	b.click("Upload link")
	b.fill("name", "put.txt")
	expectSame(t, "a PUT signed with the container's key", fetch(t, http.MethodPut, b.text(".url"), strings.NewReader("put")).status, http.StatusCreated)
	expectStored(t, p, "c", fileTree{"a é.txt": "linked", "put.txt": "put"})
}

// The page is on plain HTTP beyond localhost throughout.
func consoleSigningElsewhere(b *tab) {
	t := b.t
	for _, c := range []struct {
		name, flags, public, path string
		signatureLength           int
	}{
		{"SHA-512 only", "--allowed-digests sha512", "", "/v1/AUTH_test", 128},
		{"a public URL", "--public-url https://public.test", "https://public.test", "/v1/AUTH_test", 64},
		{"radosgw", "--dialect radosgw", "", "/swift/v1", 40},
		{"radosgw with accounts", "--dialect radosgw --account-in-url", "", "/swift/v1/AUTH_test", 40},
	} {
		t.Run(c.name, func(t *testing.T) {
			b := b.in(t)
			p := serve(t, append(strings.Fields(c.flags), "--ephemeral", "--container", "c", "--temp-url-key", "secret")...)
			if c.public != "" { // That is what the server printed, and only its log has the port.
				listening := regexp.MustCompile(`address=(\S+) `)
				await(t, "the address", func() bool { return listening.MatchString(p.log()) })
				p.url = "http://" + listening.FindStringSubmatch(p.log())[1]
			}
			b.openConsole(p.remoteURL()+"/_objstore/", "test:tester", "testing")
			b.click("c")
			b.click("Upload form")
			b.fill("prefix", "é") // The dialects differ on whether this is signed encoded.
			b.await("within('pre.source').some((form) => form.textContent.includes('%C3%A9'))")
			b.choose("dialog input[type=file]", fileTree{".txt": "by form"})
			b.click("Try the form")
			b.sees("The form stored 1 file")
			b.confirm("Close")

			b.click("é.txt")
			b.click("Make a link")
			link, err := url.Parse(b.text(".url"))
			b.check("reading the link", err)
			expectSame(t, "the link", link.Scheme+"://"+link.Host+link.Path, cmp.Or(c.public, p.remoteURL())+c.path+"/c/é.txt")
			expectSame(t, "the signature's length", len(link.Query().Get("temp_url_sig")), c.signatureLength)
			expectSame(t, "what the link leads to", fetch(t, http.MethodGet, p.url+link.RequestURI(), nil).body, "by form")
			b.click("Copy")
			b.sees("Copied")
		})
	}
}
