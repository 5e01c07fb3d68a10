package auth

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/objstore/objstore/internal/wire/pytext"
)

// level is how much an account ACL allows. Each includes the ones before it.
type level int

const (
	noAccess level = iota
	readOnly
	readWrite
	admin
)

// levelNames returns the names of readOnly, readWrite and admin.
func levelNames() []string { return []string{"read-only", "read-write", "admin"} }

func levelNamed(name string) level { return level(slices.Index(levelNames(), name) + 1) }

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
	for _, name := range slices.Sorted(maps.Keys(lists)) {
		if levelNamed(name) == noAccess {
			return "", aclErrorf("Key %s not recognized", pytext.JSON(name))
		}
	}
	var members []string
	for _, name := range slices.Backward(levelNames()) { // the order in which Swift finds faults
		if list, ok := lists[name]; ok {
			member, err := cleanList(pytext.JSON(name), list)
			if err != nil {
				return "", err
			}
			members = append(members, member)
		}
	}
	if len(members) == 0 {
		return "", nil
	}
	slices.Sort(members)
	return "{" + strings.Join(members, ",") + "}", nil
}

// cleanList returns one member of an ACL's JSON object.
func cleanList(key string, list json.RawMessage) (string, error) {
	if list[0] != '[' {
		return "", aclErrorf("Value for key %s must be a list", key)
	}
	var groups []*string
	if err := json.Unmarshal(list, &groups); err != nil || slices.Contains(groups, nil) {
		return "", aclErrorf("Elements of %s list must be strings", key)
	}
	quoted := make([]string, len(groups))
	for i, group := range groups {
		quoted[i] = pytext.JSON(*group)
	}
	return key + ":[" + strings.Join(quoted, ",") + "]", nil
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
