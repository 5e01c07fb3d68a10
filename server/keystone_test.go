package server_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/server"
)

// The expected answers here are those of Swift 2.38.1 behind Keystone 22.

// member is a client that has logged in by Keystone.
type member struct {
	client
	user, project string // ids
	account       string // the path
}

func behindKeystone(cfg *server.Config) { cfg.Auth = server.Keystone }

func (c client) ask(line, body string) answer {
	c.t.Helper()
	return c.send(line, body, "Content-Type: application/json")
}

func byPassword(user, key, domain string) string {
	return fmt.Sprintf(`{"methods":["password"],"password":{"user":{"name":%q,"password":%q,"domain":{"name":%q}}}}`, user, key, domain)
}

func inProject(name, domain string) string {
	return fmt.Sprintf(`{"project":{"name":%q,"domain":{"name":%q}}}`, name, domain)
}

func (c client) tryLogin(identity, scope string) answer {
	c.t.Helper()
	if scope != "" {
		identity += `,"scope":` + scope
	}
	return c.nobody().ask("POST /v3/auth/tokens", `{"auth":{"identity":`+identity+`}}`)
}

func (c client) loginBy(identity, scope string) member {
	c.t.Helper()
	a := c.tryLogin(identity, scope).is(201)
	token := decode[struct {
		Token struct{ User, Project struct{ ID string } }
	}](a).Token
	return member{c.withToken(a.header.Get("X-Subject-Token")), token.User.ID, token.Project.ID, "/v1/AUTH_" + token.Project.ID}
}

// tester logs in one of the default users, whose name ends in n.
func (c client) tester(n, project string) member {
	c.t.Helper()
	domain := map[bool]string{true: "test-domain", false: "Default"}[n == "4"]
	return c.loginBy(byPassword("tester"+n, "testing"+n, domain), inProject(project, domain))
}

func TestKeystoneIDsNeverChange(t *testing.T) {
	t.Parallel()
	c := start(t, behindKeystone)
	owner := c.tester("", "test")
	if owner.project != "15ed48a839e763ed9c3a2f498be1d91f" || owner.user != "dcf6267f12a78242f1f163f2cb535633" || c.StorageURL != c.URL+owner.account {
		t.Errorf("got project %s, user %s and the storage URL %s", owner.project, owner.user, c.StorageURL)
	}
	owner.do("HEAD " + owner.account + "/c").is(204)
	owner.do("HEAD " + owner.account).has("X-Account-Project-Domain-Id: default")
	owner.do("HEAD ~").is(403).mentions("named after its project's id")
	c.do("GET /info").omits("tempauth")
	c.do("GET /auth/v1.0", "X-Auth-User: test:tester", "X-Auth-Key: testing").is(400).mentions("log in at /v3")
}

func TestKeystonesACLEntries(t *testing.T) {
	t.Parallel()
	c := start(t, behindKeystone)
	owner, colleague, stranger, foreigner := c.tester("", "test"), c.tester("3", "test"), c.tester("2", "test2"), c.tester("4", "test4")
	unscoped := c.loginBy(byPassword("tester", "testing", "Default"), "")
	container := owner.account + "/c"
	for _, tc := range []struct {
		acl    string
		caller member
		status int
		reason string
	}{
		{stranger.project + ":" + stranger.user, stranger, 204, ""},
		{"test2:*", stranger, 204, ""},
		{"*:tester2", stranger, 204, ""},
		{"test2:" + stranger.user, stranger, 204, ""},
		{"*:*", unscoped, 204, ""},
		{"_MEMBER_", colleague, 204, ""},
		{foreigner.project + ":*", foreigner, 204, ""},
		{"", unscoped, 403, "unscoped token"},
		{"", colleague, 403, `with the roles "_member_", may not read`},
		{"", colleague, 403, "the role admin, swiftoperator or SwiftProjectReader would admit"},
		{"reader", stranger, 403, "only within the account's own project"},
		{"test2,*,member", stranger, 403, `"test2", "*" can never match`},
		{"AUTH_" + stranger.project, stranger, 403, stranger.project + ":*"},
		{"Test2:tester2", stranger, 403, `"test2:tester2"`},
		{"test4:tester4", foreigner, 403, "default domain"},
		{".r:*,_member_", colleague, 403, "without .rlistings"},
		{"*:*", member{client: c.nobody()}, 401, "no valid token"},
	} {
		owner.do("POST "+container, "X-Container-Read: "+tc.acl).is(204)
		tc.caller.do("GET "+container, "X-Case: "+tc.acl).is(tc.status).mentions(tc.reason).lacks("X-Container-Read")
	}
	owner.do("HEAD " + container).has("X-Container-Read: *:*")
}

func TestKeystonesRoles(t *testing.T) {
	t.Parallel()
	c := start(t, behindKeystone)
	owner, reseller, service := c.tester("", "test"), c.tester("6", "test"), c.tester("5", "test5")
	owner.do("POST "+owner.account, "X-Account-Access-Control: junk").is(204).mentions("grants nothing")
	owner.do("PUT " + owner.account).is(202)
	owner.do("DELETE " + owner.account).is(403)

	reseller.do("PUT /v1/OTHER_x/c").is(201)
	reseller.do("HEAD /v1/OTHER_x").has("X-Account-Project-Domain-Id: _unknown")
	reseller.do("GET /v1/.agile").is(403)

	shared := "PUT /v1/SERVICE_" + owner.project + "/c"
	owner.do(shared).is(403).mentions("X-Service-Token")
	service.do(shared, "X-Service-Token: "+owner.token).is(403)
	owner.do(shared, "X-Service-Token: "+service.token).is(201)
	owner.do("HEAD "+owner.account, "X-Service-Token: junk").is(401)

	refused := c.withToken("junk").do("GET " + owner.account).is(401).mentions("did not issue it")
	if got, want := refused.header.Values("Www-Authenticate"), []string{`Swift realm="AUTH_` + owner.project + `"`, `Keystone uri="` + c.URL + `/v3"`}; !slices.Equal(got, want) {
		t.Errorf("the challenges are %q, want %q", got, want)
	}
	owner.do("POST "+owner.account+"/c", "X-Container-Read: .r:*,.rlistings")
	c.withToken("junk").do("GET " + owner.account + "/c").is(204).mentions("served as an anonymous")
}

func TestKeystonesTokens(t *testing.T) {
	t.Parallel()
	c := start(t, behindKeystone)
	first, second, other := c.tester("3", "test"), c.tester("3", "test"), c.tester("2", "test2")
	unscoped := c.loginBy(byPassword("tester", "testing", "Default"), "")
	unscoped.do("GET /v3/auth/catalog").is(403)
	c.Advance(time.Minute)
	trade := `{"methods":["token"],"token":{"id":"` + unscoped.token + `"}}`
	c.tryLogin(trade, inProject("test", "Default")).mentions(`"methods":["token","password"]`, `"expires_at":"2030-01-02T04:04:09.000000Z"`, `"name":"reader"`)
	c.tryLogin(trade, inProject("test2", "Default")).is(401).mentions("has no role in that project")
	c.tryLogin(byPassword("tester", "testing", "default"), "").is(401)

	first.do("GET /v3/auth/tokens", "X-Subject-Token: "+other.token).is(403)
	c.tester("5", "test5").do("GET /v3/auth/tokens", "X-Subject-Token: "+first.token).is(200)
	first.do("DELETE /v3/auth/tokens", "X-Subject-Token: "+other.token).is(403)
	second.do("DELETE /v3/auth/tokens", "X-Subject-Token: "+first.token).is(204)
	second.do("GET /v3/auth/tokens", "X-Subject-Token: "+first.token).is(404)
	first.do("GET " + first.account).is(401).mentions("revoked")

	c.Advance(time.Hour)
	other.do("GET " + other.account).is(401).mentions("expired")
}

func TestKeystonesLookUps(t *testing.T) {
	t.Parallel()
	c := start(t, behindKeystone, func(cfg *server.Config) { cfg.Regions = []string{"GRA", " BHS"} })
	c.nobody().do("GET /").is(300).has("Location: " + c.URL + "/v3/")
	c.nobody().do("OPTIONS /v3/auth/tokens", "Origin: http://app.test", "Access-Control-Request-Headers: content-type").is(200).
		has("Access-Control-Allow-Origin: http://app.test", "Access-Control-Allow-Headers: content-type")
	plain, admin := c.tester("3", "test"), c.loginBy(byPassword("admin", "admin", "Default"), inProject("admin", "Default"))
	for _, own := range []string{"users/" + plain.user, "users/" + plain.user + "/projects", "projects/" + plain.project, "domains/default", "auth/domains", "regions/BHS"} {
		plain.do("GET /v3/" + own).is(200)
	}
	for _, others := range []string{"users", "projects", "roles", "endpoints", "role_assignments", "projects/test", "users/" + admin.user} {
		plain.do("GET /v3/" + others).is(403)
	}
	if catalog := plain.do("GET /v3/auth/catalog").body; strings.Index(catalog, "GRA") > strings.Index(catalog, "BHS") {
		t.Errorf("the regions are not in the order given: %s", catalog)
	}
	admin.do("GET /v3/projects?name=test").mentions(plain.project).omits("test2")
	admin.do("GET /v3/projects?enabled=False").omits(plain.project)
	admin.do("GET /v3/projects?enabled=True").mentions(plain.project)
	admin.do("GET /v3/projects/test").is(404)
	admin.ask("POST /v3/users", "{}").is(403).mentions("no admin API")
	admin.do("GET /_objstore/clock").is(200)
	c.tester("", "test").do("GET /_objstore/clock").is(403)
}

func TestApplicationCredentials(t *testing.T) {
	t.Parallel()
	c := start(t, behindKeystone)
	owner := c.tester("", "test")
	c.Put("c/o", nil)
	path := "/v3/users/" + owner.user + "/application_credentials"
	try := func(m member, fields string) answer {
		return m.ask("POST "+path, `{"application_credential":{`+fields+`}}`)
	}
	create := func(fields string) (id, identity string) {
		made := decode[map[string]struct{ ID, Secret string }](try(owner, fields).is(201))["application_credential"]
		return made.ID, fmt.Sprintf(`{"methods":["application_credential"],"application_credential":{"id":%q,"secret":%q}}`, made.ID, made.Secret)
	}
	id, identity := create(`"name":"ci"`)
	robot := c.loginBy(identity, "")
	robot.do("HEAD " + owner.account).is(204)
	try(owner, `"name":"ci"`).is(409)
	try(owner, `"name":"more","roles":[{"name":"service"}]`).is(400)
	try(robot, `"name":"more"`).is(403)
	c.tryLogin(`{"methods":["token"],"token":{"id":"`+robot.token+`"}}`, "").is(403)
	owner.do("GET " + path).mentions(id).omits("secret")
	owner.do("DELETE " + path + "/" + id).is(204)
	robot.do("HEAD " + owner.account).is(401)
	c.tryLogin(identity, "").is(404)

	_, identity = create(`"name":"weak","roles":[{"name":"member"}]`)
	c.loginBy(identity, "").do("HEAD " + owner.account).is(403)

	_, identity = create(`"name":"narrow","expires_at":"2030-01-02T03:10:00","access_rules":[{"service":"object-store","method":"GET","path":"/v1/{account}/c/**"}]`)
	robot = c.loginBy(identity, "")
	robot.do("GET " + owner.account + "/c/o").is(200)
	robot.do("HEAD " + owner.account + "/c/o").is(401).mentions("no access rule")
	robot.do("GET " + owner.account + "/x/c/o").is(401)
	c.Advance(10 * time.Minute)
	robot.do("GET " + owner.account + "/c/o").is(401)
	c.tryLogin(identity, "").is(401).mentions("expired")

	c.Reset()
	owner.do("GET " + path).is(200).omits("narrow")
}

func TestKeystoneWithTheOtherFeatures(t *testing.T) {
	t.Parallel()
	c := start(t, behindKeystone, func(cfg *server.Config) {
		cfg.Dialect, cfg.Users = server.Radosgw, append(cfg.Users, auth.User{Account: "shop", Name: "tester", Key: "testing"})
	})
	c.tester("", "shop").do("PUT /swift/v1/mine").is(201)
	c.do("HEAD /swift/v1/mine").is(403)
	c.do("HEAD /swift/v1/c").is(204)
	c.do("POST /account/login", "X-Agile-Username: test:tester", "X-Agile-Password: testing").is(200)

	admin := c.tester("6", "test")
	fresh := c.withToken(decode[struct{ Token string }](admin.do("POST /_objstore/accounts").is(201)).Token)
	fresh.do("PUT /swift/v1/fresh").is(201)
	c.Reset()
	fresh.do("PUT /swift/v1/fresh").is(401)
}

func TestAKeystoneLoginBesideTempauth(t *testing.T) {
	t.Parallel()
	c := start(t)
	stranger := c.tester("2", "test2")
	for acl, want := range map[string][2]int{"test2:*": {204, 403}, "*:test2:tester2": {204, 403}, "*:*": {204, 403}, "test2:tester2": {204, 204}, "member": {403, 403}} {
		c.do("POST ~/c", "X-Container-Read: "+acl).is(204)
		stranger.do("GET ~/c").is(want[0]).omits("production")
		c.stranger().do("GET ~/c").is(want[1])
	}
	c.member().do("GET ~/c").is(403).mentions(`would match this caller by "test" or "test:tester3"`)
	c.do("POST ~/c", "X-Container-Read: test2")
	stranger.do("GET ~/c").is(204).mentions("production behind Keystone would refuse", `"test2:*"`)
	c.stranger().do("GET ~/c").lacks("X-Objstore-Reason")
	c.do("POST ~", `X-Account-Access-Control: {"read-only":["test2"]}`)
	stranger.do("GET ~").is(200).mentions("an account ACL")

	c.loginBy(byPassword("tester", "testing", "Default"), `"unscoped"`).do("GET ~").is(403)
	c.loginBy(byPassword("tester", "testing", "Default"), "").do("GET ~").is(200).lacks("X-Objstore-Reason")
	stranger.do("GET /v3/projects/test2").is(200)
	stranger.do("DELETE /v3/auth/tokens", "X-Subject-Token: "+stranger.token).is(204)
	stranger.do("GET ~").is(401)

	c.nobody().do("GET /", "Accept: application/json").is(300)
	c.nobody().do("GET /", "Accept: text/html,*/*").is(302).has("Location: /_objstore/")
	c.nobody().do("GET /").is(404)
}
