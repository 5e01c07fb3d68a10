package server_test

import (
	"archive/tar"
	"fmt"
	"strings"
	"testing"
)

func TestAccessRulesBindEachPartOfABulkRequest(t *testing.T) {
	t.Parallel()
	c := start(t, behindKeystone)
	owner := c.tester("", "test")
	// Each rule is a method and a path.
	robot := func(name string, rules ...string) member {
		for i, rule := range rules {
			method, path, _ := strings.Cut(rule, " ")
			rules[i] = fmt.Sprintf(`{"service":"object-store","method":%q,"path":%q}`, method, path)
		}
		owner.ask("POST /v3/users/"+owner.user+"/application_credentials",
			fmt.Sprintf(`{"application_credential":{"name":%q,"secret":"s","access_rules":[%s]}}`, name, strings.Join(rules, ","))).is(201)
		return c.loginBy(fmt.Sprintf(`{"methods":["application_credential"],"application_credential":{"name":%q,"secret":"s","user":{"id":%q}}}`, name, owner.user), "")
	}
	c.Put("c/o", nil)
	c.Put("d/o", nil)
	remove := "POST " + owner.account + "?bulk-delete"
	robot("poster", "POST /v1/*").send(remove, "c/o\n").mentions("Number Deleted: 0", "c/o, 401 Unauthorized")
	robot("deleter", "DELETE /v1/*/c/**").send(remove, "d/o\nc/o\n").mentions("Number Deleted: 1", "d/o, 401 Unauthorized")
	owner.do("HEAD " + owner.account + "/d/o").is(200)

	var archive strings.Builder
	if err := tar.NewWriter(&archive).WriteHeader(&tar.Header{Name: "file"}); err != nil {
		t.Fatal(err)
	}
	extract := "PUT " + owner.account + "/c/p?extract-archive=tar"
	robot("blind", "PUT /v1/*/c/**").send(extract, archive.String()).mentions("Created: 0", "401 Unauthorized")
	robot("looker", "HEAD /v1/*/c").send(extract, archive.String()).mentions("Created: 0", "401 Unauthorized")
	robot("uploader", "HEAD /v1/*/c", "PUT /v1/*/c/**").send(extract, archive.String()).mentions("Created: 1")
}
