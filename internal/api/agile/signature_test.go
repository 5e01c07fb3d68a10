package agile

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"net/http"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/metadata"
)

// vector is a signature that Python's hmac and openssl agree on, under the secret "example-secret".
type vector struct {
	name, header string
	headers      headers
	// code is the answer to a request that was let in.
	code int
}

func vectors() []vector {
	spaced := headers{"Basename": "a+b.txt", "Content-Detect": "name", "Directory": "/my docs"}
	return []vector{
		{"the guide's request", "/post/raw?access_key=3e7359107d65869061992&basename=testfile.txt&expiry=1461084890&signature=WpEi2cqaV4/tx3UvyOSbQun+QoJLXOLUvHSvRctss2Q=", headers{"Basename": "testfile.txt"}, 0},
		{"unencoded", "/post/raw?access_key=AK&basename=a+b.txt&content-detect=name&directory=/my docs&expiry=2000000000&signature=0cRv2Px2k9zE8WkuUkBSVmh0w1kVIy3nPutlGmhLusk=", spaced, 0},
		{"encoded", "/post/raw?access_key=AK&basename=a%2Bb.txt&content-detect=name&directory=%2Fmy+docs&expiry=2000000000&signature=smxh21wPUbGuOC9KcCEQyePCwLoVCuNXUkbmz0qokEs=", spaced, 0},
		{"a piece of no upload", "/multipart/piece?access_key=AK&expiry=2000000000&multipart=0123456789abcdef0123456789abcdef&part=1&signature=DFbymphNn5+uKWheMxScDo+mkRRw8/ind8Y8q1Tcs6Y=", headers{"Multipart": "0123456789abcdef0123456789abcdef", "Part": "1"}, -2},
		{"a directory", "/post/directory?access_key=AK&directory=/a/b&expiry=2000000000&recursive=true&signature=auwiz9dDiOf7XF7rVzF1etIlqGmXzJf/cHoxzPM1b1Y=", headers{"Directory": "/a/b", "Recursive": "true"}, 0},
	}
}

// offline runs fn on the records of the stopped store.
func (f *fixture) offline(fn func(*metadata.Tx)) {
	f.t.Helper()
	f.close()
	defer f.open()
	db, err := metadata.Open(filepath.Join(f.dir, "metadata.db"), metadata.Options{NoSync: true})
	f.must(err)
	_, err = db.Update(func(tx *metadata.Tx) error {
		fn(tx)
		return nil
	})
	f.must(errors.Join(err, db.Close()))
}

func (f *fixture) wantRecords(want int) {
	f.t.Helper()
	var got int
	f.offline(func(tx *metadata.Tx) { got = len(tx.ExpiredSignatures(math.MaxInt64, math.MaxInt)) })
	if got != want {
		f.t.Errorf("%d used signatures are on record, want %d", got, want)
	}
}

func TestVectors(t *testing.T) {
	t.Parallel()
	for _, v := range vectors() {
		t.Run(v.name, func(t *testing.T) {
			f := newFixture(t)
			f.clock.Store(1461084880)
			f.send(f.login().on(mkdir("/my docs"))).ok()
			path, rest, _ := strings.Cut(v.header, "?access_key=")
			access, _, _ := strings.Cut(rest, "&")
			f.offline(func(tx *metadata.Tx) {
				a, _ := tx.Account("AUTH_test")
				tx.PutKeyPair(metadata.KeyPair{AccessKey: access, Secret: "example-secret", Account: a.Name, AccountCreated: a.Created})
			})
			q := request{path: path, headers: v.headers.with("Signature", v.header), body: "x"}
			f.send(q).has(headers{"Status": fmt.Sprint(v.code)})
			f.wantRefusal(f.send(q), auth.Reused, "has been used")
		})
	}
}

func TestSignedTermsEqualHeaders(t *testing.T) {
	t.Parallel()
	for _, tc := range []struct {
		name   string
		change func(*http.Request)
		cause  auth.Cause
		reason string
	}{
		{"added", func(r *http.Request) { r.Header.Set("X-Agile-Mtime", "1") }, auth.Mismatch, "X-Agile-Mtime was sent but not signed"},
		{"added and empty", func(r *http.Request) { r.Header.Set("X-Agile-Checksum", "") }, auth.Mismatch, "not signed"},
		{"added and unknown", func(r *http.Request) { r.Header["x-agile-other"] = []string{"1"} }, auth.Mismatch, "not signed"},
		{"missing", func(r *http.Request) { r.Header.Del("X-Agile-Recursive") }, auth.Mismatch, `"recursive" was signed`},
		{"changed", func(r *http.Request) { r.Header.Set("X-Agile-Basename", "A") }, auth.Mismatch, "X-Agile-Basename was signed with another value"},
		{"repeated", func(r *http.Request) { r.Header.Add("X-Agile-Basename", "b") }, auth.Malformed, "must come once"},
		{"a second signature", func(r *http.Request) { r.Header.Add("X-Agile-Signature", "b") }, auth.Malformed, "must come once"},
		{"a token too", func(r *http.Request) { r.Header.Set("X-Agile-Authorization", "t") }, auth.Malformed, "must not have"},
		{"a header named as a fixed term", func(r *http.Request) { r.Header.Set("X-Agile-Expiry", "1") }, auth.Malformed, "must not have"},
		{"another call", func(r *http.Request) { r.URL.Path = "/multipart/create" }, auth.Mismatch, `is for "/post/raw"`},
		{"a later expiry", func(r *http.Request) {
			r.Header.Set("X-Agile-Signature", strings.Replace(r.Header.Get("X-Agile-Signature"), "expiry=", "expiry=1", 1))
		}, auth.Mismatch, "HMAC"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			f := newFixture(t)
			q := f.newKeyPair().sign(raw(headers{"Basename": "a", "Recursive": "no"}, "x"), start+10)
			r := f.build(q)
			tc.change(r)
			f.wantRefusal(f.do(r), tc.cause, tc.reason)
			f.wantNames()
			f.send(q).ok() // The refusal did not use the signature up.
		})
	}
}

func TestSignatureSpellings(t *testing.T) {
	t.Parallel()
	for _, tc := range []struct {
		name, terms string // KEY stands for the access key, and END for the expiry term
		headers     headers
		cause       auth.Cause // empty if it is let in
		reason      string
	}{
		{"no headers", "KEY&END", nil, "", ""},
		{"an empty directory, as the sample sends for a bare name", "KEY&directory=&END", headers{"Directory": ""}, "", ""},
		{"%20 for a space", "KEY&basename=a%20b&END", headers{"Basename": "a b"}, "", ""},
		{"an equals sign", "KEY&basename=a=b&END", headers{"Basename": "a=b"}, "", ""},
		{"an encoded ampersand", "KEY&basename=a%26b&END", headers{"Basename": "a&b"}, "", ""},
		{"sorted by key", "KEY&END&x=1&x-y=2", headers{"X": "1", "X-Y": "2"}, "", ""},
		{"sorted by term", "KEY&END&x-y=2&x=1", headers{"X": "1", "X-Y": "2"}, "", ""},
		{"an expiry in milliseconds", "KEY&expiry=1900000000010", nil, "", ""},
		{"a bare ampersand", "KEY&basename=a&b&END", headers{"Basename": "a&b"}, auth.Malformed, "must be URL-encoded"},
		{"two terms in one header", "KEY&basename=a&c=d&END", headers{"Basename": "a&c=d"}, auth.Mismatch, "another value"},
		{"half encoded", "KEY&basename=a+b&directory=%2F&END", headers{"Basename": "a+b", "Directory": "/"}, auth.Mismatch, "some are not"},
		{"unsorted", "END&KEY", nil, auth.Malformed, "alphabetical"},
		{"a term twice", "KEY&END&END", nil, auth.Malformed, "twice"},
		{"too many terms", "KEY&END" + strings.Repeat("&x=", 100), nil, auth.Malformed, "more than 100"},
		{"no access key", "END", nil, auth.Malformed, "no access_key"},
		{"an unknown access key", "access_key=" + strings.Repeat("k", 40000) + "&END", nil, auth.NoKey, "unknown"},
		{"no expiry", "KEY", nil, auth.Malformed, "whole Unix seconds"},
		{"a fraction in the expiry", "KEY&END.5", nil, auth.Malformed, "whole Unix seconds"},
		{"a negative expiry", "KEY&expiry=-1", nil, auth.Malformed, "whole Unix seconds"},
		{"a relative expiry", "KEY&expiry=60", nil, auth.Expired, "must be a Unix time"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			f := newFixture(t)
			k := f.newKeyPair()
			terms := strings.NewReplacer("KEY", "access_key="+k.Access, "END", fmt.Sprint("expiry=", start+10)).Replace(tc.terms)
			if got := f.send(raw(tc.headers.with("Signature", k.seal("/post/raw?"+terms)), "x")); tc.cause == "" {
				got.ok()
			} else {
				f.wantRefusal(got, tc.cause, tc.reason)
			}
		})
	}
}

func TestUnreadableSignatures(t *testing.T) {
	f := newFixture(t)
	for header, reason := range map[string]string{
		"":                                "must end with a signature term",
		"/post/raw?expiry=1&signature=!!": "padded base64",
		"/post/raw?expiry=1&signature=" + sum("hex"): "padded base64",
		keyPair{}.seal("access_key=k&expiry=1"):      "must start with a path",
	} {
		f.wantRefusal(f.send(raw(headers{"Signature": header}, "x")), auth.Malformed, reason)
	}
}

func TestOneOfTwentyRacersWins(t *testing.T) {
	f := newFixture(t)
	k := f.newKeyPair()
	for round := range int64(5) {
		q := k.sign(raw(headers{"Basename": "a"}, "x"), start+round)
		if got, want := f.together(slices.Repeat([]request{q}, 20)...), (map[string]int{"0": 1, "-10001": 19}); !maps.Equal(got, want) {
			t.Errorf("the codes were %v, want %v", got, want)
		}
	}
}

func TestReplayInAnotherSpelling(t *testing.T) {
	f := newFixture(t)
	q := f.newKeyPair().sign(raw(nil, "x"), start+10)
	f.send(q).ok()
	message, mac, _ := strings.Cut(q.headers["Signature"], "&signature=")
	spareBitSet := mac[:42] + string(mac[42]+1) + "=" // The last digit has two bits that decode to nothing.
	for _, spelling := range []string{url.QueryEscape(mac), " " + mac, spareBitSet} {
		f.wantRefusal(f.send(raw(headers{"Signature": message + "&signature=" + spelling}, "x")), auth.Reused, "has been used")
	}
}

func TestReplayAfterReopening(t *testing.T) {
	f := newFixture(t)
	k := f.newKeyPair()
	q := k.sign(raw(headers{"Basename": "a"}, "first"), start+10)
	f.send(q).ok()
	f.restart()
	q.body = "second"
	f.wantRefusal(f.send(q), auth.Reused, "has been used")
	f.wantFile("a", "first")
	f.send(k.sign(raw(nil, "x"), start+10)).ok()
}

func TestAFailedCallUsesItsSignatureUp(t *testing.T) {
	f := newFixture(t)
	q := f.newKeyPair().sign(raw(headers{"Checksum": sum("right")}, "wrong"), start+10)
	f.send(q).want(http.StatusBadRequest, -26)
	q.body = "right"
	f.wantRefusal(f.send(q), auth.Reused, "has been used")
}

func TestExpiry(t *testing.T) {
	f := newFixture(t)
	k := f.newKeyPair()
	f.send(k.sign(raw(nil, "x"), start)).ok()
	f.wantRefusal(f.send(k.sign(raw(nil, "x"), start-1)), auth.Expired, "expired 1s ago")
}

func TestRecordsGoAndTheClockCannotReviveThem(t *testing.T) {
	f := newFixture(t)
	k := f.newKeyPair()
	brief, lasting := k.sign(raw(nil, "x"), start+10), k.sign(raw(nil, "x"), start+3600)
	f.send(brief).ok()
	f.send(lasting).ok()

	f.advance(10 * time.Second)
	f.wantRefusal(f.send(brief), auth.Reused, "has been used")
	f.wantRecords(2)

	f.advance(time.Second)
	f.wantRefusal(f.send(brief), auth.Expired, "expired")
	f.wantRecords(1)

	f.clock.Store(start)
	f.wantRefusal(f.send(brief), auth.Expired, "the clock was set back")
	f.wantRefusal(f.send(lasting), auth.Reused, "has been used")
	f.send(k.sign(raw(nil, "x"), start+11)).ok()
	f.send(f.newKeyPair().sign(raw(nil, "x"), start+10)).ok()
}

func TestABacklogOfRecordsGoesAtOnce(t *testing.T) {
	f := newFixture(t)
	k := f.newKeyPair()
	f.offline(func(tx *metadata.Tx) {
		for i := range int64(1200) {
			tx.UseSignature(metadata.Signature{AccessKey: k.Access, Expiry: start - 1 - i})
		}
	})
	f.send(k.sign(raw(nil, "x"), start)).ok()
	f.wantRecords(1)
}

func TestAKeyPairEnds(t *testing.T) {
	t.Parallel()
	for name, end := range map[string]func(*fixture){
		"when another replaces it": func(f *fixture) { f.newKeyPair() },
		"when the store is reset":  func(f *fixture) { f.must(f.store.Reset(f.t.Context())) },
		"with its account":         func(f *fixture) { f.must(f.swift().DeleteAccount("AUTH_test")) },
		"though the account is made again": func(f *fixture) {
			f.must(f.swift().DeleteAccount("AUTH_test"))
			f.advance(8 * 24 * time.Hour)
			f.send(f.login().on(mkdir("/d"))).ok()
		},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			k := f.newKeyPair()
			end(f)
			f.wantRefusal(f.send(k.sign(raw(nil, "x"), f.clock.Load())), auth.NoKey, "key")
		})
	}
}

func TestReasonsHoldNoSecret(t *testing.T) {
	f := newFixture(t)
	k, t1 := f.newKeyPair(), f.login()
	q := k.sign(raw(nil, "x"), start)
	_, mac, _ := strings.Cut(q.headers["Signature"], "&signature=")
	f.send(q).ok()
	f.send(q)
	f.send(t1.on(q))
	f.send(keyPair{k.Secret, k.Access}.sign(raw(nil, "x"), start))
	f.send(request{path: "/account/login", headers: headers{"Username": k.Secret, "Password": k.Secret}})
	f.advance(2 * time.Hour)
	f.send(t1.on(raw(nil, "x")))

	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.refusals) != 5 {
		t.Errorf("%d refusals were logged, want 5", len(f.refusals))
	}
	for _, secret := range []string{k.Secret, k.Access, mac, string(t1)} {
		if logged := errors.Join(f.refusals...).Error(); strings.Contains(logged, secret) {
			t.Errorf("%q is in the log:\n%s", secret, logged)
		}
	}
}

// FuzzParseSignature checks that a header is either refused as malformed, or
// read so that every byte before the MAC is accounted for.
func FuzzParseSignature(f *testing.F) {
	for _, v := range vectors() {
		f.Add(v.header)
	}
	f.Add(keyPair{}.seal("?access_key=k&expiry=+0&signature=x"))
	f.Fuzz(func(t *testing.T, header string) {
		s, err := parseSignature(header)
		if refusal := new(auth.Refusal); err != nil {
			if !errors.As(err, &refusal) || refusal.Cause != auth.Malformed {
				t.Fatalf("the error is %#v", err)
			}
			return
		}
		query, ok := strings.CutPrefix(s.message, s.path+"?")
		if !ok || !strings.HasPrefix(header, s.message+"&signature=") || s.AccessKey == "" || s.Expiry < 0 {
			t.Fatalf("read as %+v", s)
		}
		want := slices.DeleteFunc(strings.Split(query, "&"), func(term string) bool { return strings.HasPrefix(term, "expiry=") })
		got := []string{"access_key=" + s.AccessKey}
		for key, value := range s.terms {
			got = append(got, key+"="+value)
		}
		slices.Sort(got)
		if slices.Sort(want); !slices.Equal(got, want) {
			t.Fatalf("the terms are %q, want %q", got, want)
		}
		if s.verify("another secret", s.path, nil) == nil {
			t.Fatal("it verified under a secret that did not sign it")
		}
	})
}
