package auth

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/objstore/objstore/internal/pytext"
)

// level is how much an account ACL allows. Each includes the ones before it.
type level int

const (
	noAccess level = iota
	readOnly
	readWrite
	admin
)

func levelNamed(name string) level {
	return level(slices.Index([]string{"read-only", "read-write", "admin"}, name) + 1)
}

// CleanAccountACL checks an X-Account-Access-Control value and returns it in
// the form that Swift shows, or "" if it is empty. Errors are in Swift's words.
func CleanAccountACL(acl string) (string, error) {
	if acl == "" {
		return "", nil
	}
	var lists map[string]json.RawMessage
	if err := json.Unmarshal([]byte(acl), &lists); err != nil || lists == nil {
		return "", aclErrorf("Syntax error in input (%s)", pytext.Repr(acl))
	}
	var members []string
	for _, name := range slices.Sorted(maps.Keys(lists)) {
		key := pytext.JSON(name)
		if levelNamed(name) == noAccess {
			return "", aclErrorf("Key %s not recognized", key)
		}
		var groups []*string
		if lists[name][0] != '[' {
			return "", aclErrorf("Value for key %s must be a list", key)
		}
		if err := json.Unmarshal(lists[name], &groups); err != nil || slices.Contains(groups, nil) {
			return "", aclErrorf("Elements of %s list must be strings", key)
		}
		quoted := make([]string, len(groups))
		for i, group := range groups {
			quoted[i] = pytext.JSON(*group)
		}
		members = append(members, key+":["+strings.Join(quoted, ",")+"]")
	}
	if len(members) == 0 {
		return "", nil
	}
	return "{" + strings.Join(members, ",") + "}", nil
}

// accountACLLevel returns the most that a cleaned ACL gives to any of groups.
func accountACLLevel(acl string, groups []string) level {
	var lists map[string][]string
	if acl == "" || len(groups) == 0 || json.Unmarshal([]byte(acl), &lists) != nil {
		return noAccess
	}
	most := noAccess
	for name, members := range lists {
		if slices.ContainsFunc(groups, func(g string) bool { return slices.Contains(members, g) }) {
			most = max(most, levelNamed(name))
		}
	}
	return most
}
