package auth_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/objstore/objstore/auth"
)

func member() auth.Grant {
	return auth.ForUser(auth.User{Account: "test", Name: "tester3", Role: auth.Member}, "")
}

// causeOf returns the cause of a refusal, or "" for nil.
func causeOf(t *testing.T, err error) auth.Cause {
	t.Helper()
	if err == nil {
		return ""
	}
	var refusal *auth.Refusal
	if !errors.As(err, &refusal) {
		t.Fatalf("%v is not a refusal", err)
	}
	return refusal.Cause
}

func TestCheck(t *testing.T) {
	t.Parallel()
	const (
		asOwner, allowed         auth.Cause = "owner", ""
		readOnly, readWrite, all            = `{"read-only":["test:tester3"]}`, `{"read-write":["test"]}`, `{"admin":["test"]}`
	)
	var (
		owner     = auth.ForUser(auth.User{Account: "test", Name: "tester"}, "")
		reseller  = auth.ForUser(auth.User{Account: "admin", Name: "admin", Role: auth.Reseller}, "")
		anonymous = auth.Anonymous("")
	)
	for name, tc := range map[string]struct {
		grant                    auth.Grant
		action                   auth.Action
		path                     string
		containerACL, accountACL string
		want                     auth.Cause
	}{
		"no grant, public object": {auth.Grant{}, auth.Read, "AUTH_test/c/o", ".r:*", "", auth.Unauthenticated},

		"owner writes the account":    {owner, auth.Write, "AUTH_test", "", "", asOwner},
		"owner deletes the account":   {owner, auth.Manage, "AUTH_test", "", "", auth.Forbidden},
		"owner in another account":    {owner, auth.Read, "AUTH_test2/c/o", "", "", auth.Forbidden},
		"owner without the prefix":    {owner, auth.Read, "test/c/o", ".r:*", "", auth.Forbidden},
		"owner by storage account":    {owner, auth.Read, "AUTH_x/c", "AUTH_test", "", allowed},
		"reseller creates an account": {reseller, auth.Manage, "AUTH_new", "", "", asOwner},
		"reseller in a dot account":   {reseller, auth.Read, "AUTH_.hidden", "", "", auth.Forbidden},
		"reseller in the bare prefix": {reseller, auth.Read, "AUTH_", "", "", auth.Forbidden},

		"member with no ACL":        {member(), auth.Read, "AUTH_test/c", "", "", auth.Forbidden},
		"member by name":            {member(), auth.Write, "AUTH_test/c/o", "bob,test:tester3", "", allowed},
		"member by escaped name":    {member(), auth.Read, "AUTH_test/c", "test%3Atester3", "", allowed},
		"member by account":         {member(), auth.Read, "AUTH_test/c", "test", "", allowed},
		"member by storage account": {member(), auth.Read, "AUTH_test/c", "AUTH_test", "", auth.Forbidden},
		"member by a part of it":    {member(), auth.Read, "AUTH_test/c", "test:tester,tester3,*", "", auth.Forbidden},

		"anyone reads an object":   {anonymous, auth.Read, "AUTH_test/c/o", ".r:*", "", allowed},
		"anyone lists":             {anonymous, auth.Read, "AUTH_test/c", ".rlistings,.r:*", "", allowed},
		"listing needs .rlistings": {anonymous, auth.Read, "AUTH_test/c", ".r:*", "", auth.Unauthenticated},
		".rlistings is not enough": {anonymous, auth.Read, "AUTH_test/c", ".rlistings", "", auth.Unauthenticated},

		"read-only reads":               {member(), auth.Read, "AUTH_x", "", readOnly, allowed},
		"read-only writes":              {member(), auth.Write, "AUTH_x/c/o", "", readOnly, auth.Forbidden},
		"read-write writes a container": {member(), auth.Write, "AUTH_x/c", "", readWrite, allowed},
		"read-write writes the account": {member(), auth.Write, "AUTH_x", "", readWrite, auth.Forbidden},
		"admin writes the account":      {member(), auth.Write, "AUTH_x", "", all, asOwner},
		"the highest level counts":      {member(), auth.Write, "AUTH_x", "", `{"admin":["test"],"read-only":["test"]}`, asOwner},
		"account ACL for someone else":  {reseller, auth.Read, "AUTH_.x", "", all, auth.Forbidden},

		"account key, any container":       {auth.ForAccount("AUTH_test"), auth.Read, "AUTH_test/d/o", "", "", allowed},
		"account key, the account":         {auth.ForAccount("AUTH_test"), auth.Read, "AUTH_test", "", "", auth.Unauthenticated},
		"account key, another account":     {auth.ForAccount("AUTH_test"), auth.Read, "AUTH_x/c/o", ".r:*", "", auth.Unauthenticated},
		"container key, its container":     {auth.ForContainer("AUTH_test", "c"), auth.Write, "AUTH_test/c/o", "", "", allowed},
		"container key, another container": {auth.ForContainer("AUTH_test", "c"), auth.Read, "AUTH_test/d/o", ".r:*", "", auth.Unauthenticated},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			parts := append(strings.Split(tc.path, "/"), "", "")
			isOwner, err := tc.grant.Check(auth.Access{
				Action: tc.action, Account: parts[0], Container: parts[1], Object: parts[2],
				ContainerACL: tc.containerACL, AccountACL: tc.accountACL,
			})
			got := causeOf(t, err)
			if isOwner {
				got += asOwner
			}
			if got != tc.want {
				t.Errorf("got %q (%v), want %q", got, err, tc.want)
			}
		})
	}
}

func TestARefusalStaysOnOneLine(t *testing.T) {
	t.Parallel()
	_, err := member().Check(auth.Access{Action: auth.Write, Account: "AUTH_test", Container: "c", Object: "a\nb"})
	if want := `member "test:tester3" may not write to "/v1/AUTH_test/c/a\nb"`; err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestAGrantHoldsNoKey(t *testing.T) {
	t.Parallel()
	g := auth.ForUser(auth.User{Account: "a", Name: "u", Key: "secret", Role: auth.Reseller}, "")
	if u, ok := g.User(); !ok || u.ID() != "a:u" || u.Key != "" || !g.IsReseller() {
		t.Errorf("User() = %#v, %t", u, ok)
	}
	if u, ok := auth.ForAccount("AUTH_a").User(); ok || member().IsReseller() {
		t.Errorf("a signature has the user %v, or a member is a reseller", u)
	}
}
