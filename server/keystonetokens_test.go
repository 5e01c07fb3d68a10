package server_test

import (
	"strings"
	"testing"
	"time"
)

func TestAServiceCanUseAnExpiredToken(t *testing.T) {
	t.Parallel()
	c := start(t, behindKeystone)
	owner, revoked := c.tester("", "test"), c.tester("", "test")
	head, subject := "HEAD "+owner.account, "X-Subject-Token: "+owner.token
	owner.do(head, "X-Service-Token: ").is(204)
	owner.do("DELETE /v3/auth/tokens", "X-Subject-Token: "+revoked.token).is(204)

	c.Advance(48*time.Hour + 59*time.Minute)
	service := c.tester("5", "test5")
	owner.do(head).is(401)
	owner.do(head, "X-Service-Token: "+service.token).is(204)
	owner.do(head, "X-Service-Token: "+c.tester("2", "test2").token).is(401).mentions("expired")
	revoked.do(head, "X-Service-Token: "+service.token).is(401).mentions("revoked")
	service.do("GET /v3/auth/tokens", subject).is(404)
	service.do("GET /v3/auth/tokens?allow_expired=1", subject).is(200)
	owner.do("GET /v3/auth/tokens?allow_expired=1", subject).is(401)

	c.Advance(time.Minute)
	owner.do(head, "X-Service-Token: "+service.token).is(401).mentions("expired")
	service.do("GET /v3/auth/tokens?allow_expired=1", subject).is(404)
}

func TestKeystoneIsStrictAboutALogin(t *testing.T) {
	t.Parallel()
	c, lenient := start(t, behindKeystone), start(t)
	password, id := byPassword("tester", "testing", "Default"), c.tester("", "test").project
	for _, tc := range []struct {
		identity, scope string
		status          int
		text            string
	}{
		{password, "null", 400, "auth.scope: it cannot be null"},
		{password, `{"project":{"name":"test","id":null,"domain":{"id":"default"}}}`, 400, "auth.scope.project.id"},
		{strings.Replace(password, "{", `{"token":null,`, 1), "", 400, "auth.identity.token"},
		{strings.Replace(password, "{", `{"totp":null,`, 1), "", 201, ""},
		{strings.Replace(password, "methods", "Methods", 1), "", 400, "auth.identity.Methods"},
		{password, "{}", 400, "exactly one"},
		{password, `{"tenant":{"id":"test"}}`, 400, "exactly one"},
		{password, `{"unscoped":{}}`, 201, ""},
		{password, `{"project":{"id":"test","name":"test"}}`, 400, "domain in project"},
		{password, `{"project":{"id":"test","name":"test","domain":{"id":"default"}}}`, 201, id},
		{password, `{"project":{"name":"test","domain":{"id":"default","name":"other"}}}`, 401, "no role in that project"},
	} {
		c.tryLogin(tc.identity, tc.scope).is(tc.status).mentions(tc.text)
		lenient.tryLogin(tc.identity, tc.scope).is(201)
	}
}
