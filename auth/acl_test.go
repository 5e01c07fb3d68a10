package auth_test

import (
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/objstore/objstore/auth"
)

// outcome returns a cleaned ACL, or the text of the error in its place.
func outcome(cleaned string, err error) string {
	if err != nil {
		return "error: " + err.Error()
	}
	return cleaned
}

func TestCleanContainerACL(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct {
		action    auth.Action
		acl, want string
	}{
		"empty":              {auth.Read, "", ""},
		"spaces and commas":  {auth.Read, " bob ,, test:tester3 ,", "bob,test:tester3"},
		"public":             {auth.Read, ".r:*, .rlistings", ".r:*,.rlistings"},
		"long designators":   {auth.Read, ".ref:a,.referer:b,.referrer : c", ".r:a,.r:b,.r:c"},
		"wildcard domain":    {auth.Read, ".r:*.example.com", ".r:.example.com"},
		"negated":            {auth.Read, ".r: - * .example.com", ".r:-.example.com"},
		"no designator":      {auth.Read, ":a", ":a"},
		"users may write":    {auth.Write, "test:tester3, test2", "test:tester3,test2"},
		"referrers may not":  {auth.Write, "bob,.r:*", "error: Referrers not allowed in write ACL: '.r:*'"},
		"unknown designator": {auth.Read, ".R:*", "error: Unknown designator '.R' in ACL: '.R:*'"},
		"no host":            {auth.Read, ".r:", "error: No host/domain value after referrer designation in ACL: '.r:'"},
		"only a dot":         {auth.Read, ".r:-*.", "error: No host/domain value after referrer designation in ACL: '.r:-*.'"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if got := outcome(auth.CleanContainerACL(tc.action, tc.acl)); got != tc.want {
				t.Errorf("got %q, want %q", got, tc.want)
			}
		})
	}
}

func TestCleanAccountACL(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct{ acl, want string }{
		"empty":        {``, ``},
		"empty object": {` { } `, ``},
		"sorted and compact": {
			`{"read-write": ["b", "a"], "read-only": [], "admin": ["c"]}`,
			`{"admin":["c"],"read-only":[],"read-write":["b","a"]}`,
		},
		"ASCII only":             {`{"admin":["é<"]}`, `{"admin":["\u00e9<"]}`},
		"not JSON":               {`{admin}`, `error: Syntax error in input ('{admin}')`},
		"not an object":          {`["admin"]`, `error: Syntax error in input ('["admin"]')`},
		"null":                   {`null`, `error: Syntax error in input ('null')`},
		"key in the wrong case":  {`{"Admin":[]}`, `error: Key "Admin" not recognized`},
		"keys are checked first": {`{"admin":1,"other":[]}`, `error: Key "other" not recognized`},
		"not a list":             {`{"admin":null}`, `error: Value for key "admin" must be a list`},
		"higher levels first":    {`{"read-only":1,"read-write":1}`, `error: Value for key "read-write" must be a list`},
		"a number in a list":     {`{"admin":[1]}`, `error: Elements of "admin" list must be strings`},
		"null in a list":         {`{"admin":["a",null]}`, `error: Elements of "admin" list must be strings`},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if got := outcome(auth.CleanAccountACL(tc.acl)); got != tc.want {
				t.Errorf("got %s, want %s", got, tc.want)
			}
		})
	}
}

func TestReferrerRules(t *testing.T) {
	t.Parallel()
	const allBut = ".r:*,.r:-example.com"
	for name, tc := range map[string]struct {
		acl, referrer string
		want          bool
	}{
		"anyone":                   {".r:*", "", true},
		"host":                     {".r:example.com", "https://me@EXAMPLE.com:8443/a?b", true},
		"host is no domain":        {".r:example.com", "http://www.example.com", false},
		"domain":                   {".r:.example.com", "http://a.b.example.com/", true},
		"domain is not its root":   {".r:.example.com", "http://example.com/", false},
		"host in the path":         {".r:example.com", "http://example.org/@example.com", false},
		"host as the user":         {".r:example.com", "http://example.com:x@example.org/", false},
		"no scheme":                {".r:example.com", "example.com", false},
		"no referrer is unknown":   {".r:unknown", "", true},
		"IPv6":                     {".r:::1", "http://[::1]:80/", true},
		"not banned":               {allBut, "http://example.org/", true},
		"banned":                   {allBut, "http://example.com/", false},
		"banned with a bad path":   {allBut, "http://example.com/%zz", false},
		"banned with a bad port":   {allBut, "http://example.com:port/", false},
		"banned with a bad user":   {allBut, "http://a b@example.com/", false},
		"the last rule decides":    {".r:-example.com,.r:*", "http://example.com/", true},
		"a star cannot be negated": {".r:*,.r:-*", "http://example.com/", true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, err := auth.Anonymous(tc.referrer).Check(auth.Access{Account: "AUTH_test", Container: "c", Object: "o", ContainerACL: tc.acl})
			if (err == nil) != tc.want {
				t.Errorf("Check = %v, want allowed = %t", err, tc.want)
			}
		})
	}
}

// FuzzContainerACL checks that cleaning keeps each entry, and that no ACL gives
// ownership, an anonymous write, or a listing that it does not name.
func FuzzContainerACL(f *testing.F) {
	f.Add(".r:*, .rlistings", "")
	f.Add(" .referrer : - *.example.com ,test:tester3,,", "http://a.example.com/")
	f.Add("%2Er:*,.r:*,%2Erlistings", "//[::1]")
	f.Fuzz(func(t *testing.T, acl, referrer string) {
		for _, action := range []auth.Action{auth.Read, auth.Write} {
			cleaned, err := auth.CleanContainerACL(action, acl)
			if err != nil {
				continue
			}
			given := slices.DeleteFunc(strings.Split(acl, ","), func(e string) bool { return strings.TrimSpace(e) == "" })
			entries := strings.FieldsFunc(cleaned, func(r rune) bool { return r == ',' })
			if len(entries) != len(given) || len(cleaned) > len(acl) {
				t.Fatalf("%q was cleaned to %q", acl, cleaned)
			}
			for i, entry := range entries {
				if !strings.HasPrefix(entry, ".r:") && entry != strings.TrimSpace(given[i]) {
					t.Fatalf("entry %q became %q", given[i], entry)
				}
			}
			for _, object := range []string{"o", ""} {
				owner, err := auth.Anonymous(referrer).Check(auth.Access{Action: action, Account: "AUTH_a", Container: "c", Object: object, ContainerACL: cleaned})
				namesListings := strings.Contains(cleaned, ".rlistings") || strings.Contains(cleaned, "%")
				mayAllow := action == auth.Read && strings.Contains(cleaned, ".r:") && (object != "" || namesListings)
				if owner || err == nil && !mayAllow {
					t.Fatalf("%q gives anyone action %d on object %q (owner: %t)", cleaned, action, object, owner)
				}
			}
		}
	})
}

// FuzzAccountACL checks that cleaning keeps an ACL's meaning, is stable and gives
// a safe header, and that a user gets just the level that lists the user.
func FuzzAccountACL(f *testing.F) {
	f.Add(`{"admin":["test:tester3"],"read-only":["é","\ud83d\ude00\n"]}`)
	f.Add(` {"read-write": ["test"], "read-write": []} `)
	f.Add(`{"read-only":["test"]}`)
	f.Fuzz(func(t *testing.T, acl string) {
		cleaned, err := auth.CleanAccountACL(acl)
		if err != nil || cleaned == "" {
			return
		}
		// Of a key given twice only the last value counts, whatever the first one is.
		var given, kept map[string]any
		var lists map[string][]string
		if err := errors.Join(json.Unmarshal([]byte(acl), &given), json.Unmarshal([]byte(cleaned), &kept), json.Unmarshal([]byte(cleaned), &lists)); err != nil {
			t.Fatal(err)
		}
		if !maps.EqualFunc(given, kept, func(a, b any) bool { return slices.Equal(a.([]any), b.([]any)) }) {
			t.Fatalf("%s was cleaned to %s", acl, cleaned)
		}
		if again := outcome(auth.CleanAccountACL(cleaned)); again != cleaned {
			t.Fatalf("%s was cleaned again to %s", cleaned, again)
		}
		if strings.ContainsFunc(cleaned, func(r rune) bool { return r > unicode.MaxASCII || unicode.IsControl(r) }) {
			t.Fatalf("%q is not printable ASCII", cleaned)
		}
		listed := func(level string) bool {
			return slices.Contains(lists[level], "test") || slices.Contains(lists[level], "test:tester3")
		}
		owner, err := member().Check(auth.Access{Action: auth.Write, Account: "AUTH_a", Container: "c", AccountACL: cleaned})
		if owner != listed("admin") || (err == nil) != (listed("admin") || listed("read-write")) {
			t.Fatalf("with %s, Check = %t, %v", cleaned, owner, err)
		}
	})
}
