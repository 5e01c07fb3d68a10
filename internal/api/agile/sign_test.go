package agile

import (
	"fmt"
	"strings"
	"testing"
)

func ExampleRequest_Sign() {
	header, err := Request{
		Path:    "/post/raw",
		Headers: []string{"X-Agile-Directory: /my docs", "X-Agile-Basename: a+b.txt", "X-Agile-Content-Detect: name"},
		Expiry:  2000000000,
	}.Sign("AK", "example-secret")
	fmt.Println(header, err)
	// Output: X-Agile-Signature: /post/raw?access_key=AK&basename=a%2Bb.txt&content-detect=name&directory=%2Fmy+docs&expiry=2000000000&signature=smxh21wPUbGuOC9KcCEQyePCwLoVCuNXUkbmz0qokEs= <nil>
}

func TestSignTakesInputAsTyped(t *testing.T) {
	f := newFixture(t)
	k, name := f.newKeyPair(), "a:b&signature=é, 5%+"
	header, err := Request{"/post/raw", []string{" x-agile-BASENAME :  " + name + " \r\n"}, start}.Sign(k.Access+"\r", " "+k.Secret)
	f.must(err)
	f.send(raw(headers{"Basename": name, "Signature": strings.TrimPrefix(header, "X-Agile-Signature: ")}, "x")).ok()
	f.wantNames(name)
}

func TestSignRefuses(t *testing.T) {
	t.Parallel()
	with := func(lines ...string) Request { return Request{Path: "/post/raw", Headers: lines} }
	for _, tc := range []struct {
		name         string
		request      Request
		secret, want string
	}{
		{"a login", Request{Path: "/account/login"}, "s", "the path must be one of /multipart/complete, "},
		{"no secret", with(), " ", "must not be empty"},
		{"a negative expiry", Request{Path: "/post/raw", Expiry: -1}, "s", "1970"},
		{"no colon", with("X-Agile-Basename=a"), "s", "header 1 must have the form"},
		{"a header that is not Agile's", with("X-Agile-Part: 1", "Content-Type: a/b"), "s", "header 2 must have the form"},
		{"a line break", with("X-Agile-Basename: a\nb"), "s", "control character"},
		{"a header twice", with("X-Agile-Part: 1", "x-agile-part: 2"), "s", "must come once"},
		{"a token", with("x-agile-authorization: t"), "s", "must not have the header X-Agile-Authorization"},
		{"a signature", with("X-Agile-Signature: s"), "s", "cannot sign itself"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			t.Parallel()
			if got, err := tc.request.Sign("k", tc.secret); err == nil || !strings.Contains(err.Error(), tc.want) {
				t.Errorf("got %q, %v; want an error with %q", got, err, tc.want)
			}
		})
	}
}
