package auth

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/objstore/objstore/internal/wire/pytext"
)

// CleanContainerACL checks an X-Container-Read or X-Container-Write value and
// returns it in the form that Swift stores and shows. Errors are in Swift's words.
func CleanContainerACL(action Action, acl string) (string, error) {
	var entries []string
	for entry := range strings.SplitSeq(acl, ",") {
		entry, err := cleanEntry(action, strings.TrimSpace(entry))
		if err != nil {
			return "", err
		}
		if entry != "" {
			entries = append(entries, entry)
		}
	}
	return strings.Join(entries, ","), nil
}

func cleanEntry(action Action, entry string) (string, error) {
	designator, host, found := strings.Cut(entry, ":")
	if !found || !strings.HasPrefix(designator, ".") {
		return entry, nil
	}
	switch designator = strings.TrimSpace(designator); {
	case !slices.Contains([]string{".r", ".ref", ".referer", ".referrer"}, designator):
		return "", aclErrorf("Unknown designator %s in ACL: %s", pytext.Repr(designator), pytext.Repr(entry))
	case action != Read:
		return "", aclErrorf("Referrers not allowed in write ACL: %s", pytext.Repr(entry))
	}
	host, negated := strings.CutPrefix(strings.TrimSpace(host), "-")
	if host = strings.TrimSpace(host); host != "*" {
		host = strings.TrimSpace(strings.TrimPrefix(host, "*"))
	}
	switch {
	case host == "" || host == ".":
		return "", aclErrorf("No host/domain value after referrer designation in ACL: %s", pytext.Repr(entry))
	case negated:
		return ".r:-" + host, nil
	}
	return ".r:" + host, nil
}

// aclError is a sentence of Swift's, which clients show as it is.
type aclError string

func aclErrorf(format string, args ...any) error { return aclError(fmt.Sprintf(format, args...)) }

func (e aclError) Error() string { return string(e) }

// aclNames reports whether is holds for an entry of a cleaned ACL that is not a referrer rule.
func aclNames(acl string, is func(entry string) bool) bool {
	for entry := range strings.SplitSeq(acl, ",") {
		if entry != "" && !strings.HasPrefix(entry, ".r:") && is(pytext.Unquote(entry)) {
			return true
		}
	}
	return false
}

// referrerOpens applies the referrer rules of a cleaned ACL. Of those that match,
// the last one decides, and it opens listings only beside ".rlistings".
func referrerOpens(a Access, referrer string) (opens, matches bool) {
	if !strings.Contains(a.ContainerACL, ".r:") {
		return false, false
	}
	host := referrerHost(referrer)
	for entry := range strings.SplitSeq(a.ContainerACL, ",") {
		rule, isReferrer := strings.CutPrefix(entry, ".r:")
		pattern, negated := strings.CutPrefix(rule, "-")
		if isReferrer && (rule == "*" || pattern == host || strings.HasPrefix(pattern, ".") && strings.HasSuffix(host, pattern)) {
			matches = !negated
		}
	}
	return matches && (a.Object != "" || aclNames(a.ContainerACL, func(entry string) bool { return entry == ".rlistings" })), matches
}

// urlHost finds the host in a URL. Unlike url.Parse, and like Swift, it is not
// put off by a fault elsewhere, which would let a banned host in.
var urlHost = regexp.MustCompile(`^(?:[A-Za-z][A-Za-z0-9+.-]*:)?//(?:[^/?#]*@)?(?:\[([^/?#\]]*)|([^/?#:]*))`)

func referrerHost(referrer string) string {
	var host string
	if m := urlHost.FindStringSubmatch(referrer); m != nil {
		host = strings.ToLower(m[1] + m[2])
	}
	return cmp.Or(host, "unknown")
}
