package auth_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/objstore/objstore/auth"
)

func TestParseUser(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]auth.User{
		"a:u=k":                   {Account: "a", Name: "u", Key: "k"},
		"\ufeffa:u=k":             {Account: "a", Name: "u", Key: "k"},
		"a:u:member=k":            {Account: "a", Name: "u", Key: "k", Role: auth.Member},
		" a : u : Reseller = k\r": {Account: "a", Name: "u", Key: "k", Role: auth.Reseller},
		"é:ü=k=:, k":              {Account: "é", Name: "ü", Key: "k=:, k"},
	} {
		if got, err := auth.ParseUser(text); err != nil || got != want {
			t.Errorf("ParseUser(%q) = %#v, %v, want %#v", text, got, err, want)
		}
	}
}

func TestParseUserNamesTheFaultAndNotTheKey(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"a:u:s3cret":                           "ACCOUNT:USER[:ROLE]=KEY",
		"u=s3cret":                             "ACCOUNT:USER[:ROLE]=KEY",
		"a:u:owner:x=s3cret":                   "ACCOUNT:USER[:ROLE]=KEY",
		"a:u:s3cret==":                         "owner, member or reseller",
		"a:u=":                                 "must not be empty",
		":u=s3cret":                            "must not be empty",
		"a/b:u=s3cret":                         `without "/"`,
		"a:u,v=s3cret":                         `without "/"`,
		"a:u\x00=s3cret":                       "control characters",
		"a:\xff=s3cret":                        "UTF-8",
		"\xc3:\xa9=s3cret":                     "UTF-8",
		".a:u=s3cret":                          "start with a dot",
		strings.Repeat("a", 252) + ":u=s3cret": "251 bytes",
	} {
		_, err := auth.ParseUser(text)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("ParseUser(%q) = %v, want an error with %q and without the key", text, err, want)
		}
	}
}

func TestPrintingAUserHidesTheKey(t *testing.T) {
	t.Parallel()
	u := auth.User{Account: "a", Name: "u", Key: "s3cret"}
	if got, want := fmt.Sprintf("%v %+v %v", u, &u, []auth.User{u}), "a:u a:u [a:u]"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
