package keystone_test

import (
	"net/http"
	"strings"
	"testing"
	"time"
)

const (
	loginV3, loginV2 = "POST /v3/auth/tokens", "POST /v2.0/tokens"

	inDefault = `"domain":{"name":"Default"}`
	tester    = `"name":"tester",` + inDefault + `,"password":"testing"`
	toTest    = `{"project":{"name":"test",` + inDefault + `}}`
)

// v3 returns a login by one method, whose details are the members of a JSON object.
func v3(method, details, scope string) string {
	return `{"auth":{"identity":{"methods":["` + method + `"],"` + method + `":{` + details + `}},"scope":` + scope + `}}`
}

func password(user, scope string) string { return v3("password", `"user":{`+user+`}`, scope) }

func credential(details string) string { return v3("application_credential", details, "null") }

func v2(user, key, rest string) string {
	return `{"auth":{"passwordCredentials":{"username":"` + user + `","password":"` + key + `"}` + rest + `}}`
}

func TestTheTokenOfVersion3(t *testing.T) {
	t.Parallel()
	c := fixedCloud(t)
	a := c.ask(loginV3, password(tester, toTest))
	want := map[string]string{
		"token.methods":                   `["password"]`,
		"token.user":                      `{"id":"test:tester","name":"tester","domain":{"id":"default","name":"Default"},"password_expires_at":null}`,
		"token.project":                   `{"id":"test","name":"test","domain":{"id":"default","name":"Default"}}`,
		"token.roles.1.name":              "swiftoperator",
		"token.issued_at":                 "2030-01-02T03:04:05.500000Z",
		"token.expires_at":                "2030-01-02T04:04:05.500000Z",
		"token.catalog.0.name":            "swift",
		"token.catalog.0.type":            "object-store",
		"token.catalog.1.type":            "identity",
		"token.catalog.1.endpoints.0.url": "http://example.com/v3",
	}
	for i, face := range map[string]string{"0": "public", "1": "internal", "2": "admin"} {
		endpoint := "token.catalog.0.endpoints." + i
		want[endpoint+".interface"], want[endpoint+".region"], want[endpoint+".url"] = face, "RegionOne", "http://example.com/v1/AUTH_test"
	}
	a.want(t, http.StatusCreated, want)
	if got := a.Header().Get("X-Subject-Token"); len(got) != 183 || leaks(a.Body.String()) {
		t.Errorf("got token %q and %s", got, a.Body)
	}
	c.ask(loginV3+"?nocatalog", password(tester, toTest)).want(t, http.StatusCreated, map[string]string{"token.catalog": "", "token.project.id": "test"})
	c.ask(loginV3, password(tester, `"unscoped"`)).want(t, http.StatusCreated, map[string]string{"token.catalog": "", "token.project": "", "token.roles": ""})
}

func TestTheTokenOfVersion2(t *testing.T) {
	t.Parallel()
	c := fixedCloud(t)
	c.ask(loginV2, v2("admin", "admin", "")).want(t, http.StatusOK, map[string]string{
		"access.token.expires":                          "2030-01-02T04:04:05Z",
		"access.token.tenant.id":                        "admin",
		"access.user.roles.1.name":                      "ResellerAdmin",
		"access.serviceCatalog.0.endpoints.0.publicURL": "http://example.com/v1/AUTH_admin",
		"access.serviceCatalog.1.endpoints.0.adminURL":  "http://example.com/v2.0",
	})
}

// TOKEN in a body stands for the live token of test:tester.
func TestLogins(t *testing.T) {
	t.Parallel()
	const tester2 = `"name":"tester2",` + inDefault + `,"password":"testing2"`
	for name, tc := range map[string]struct{ line, body, want string }{
		"no scope":            {loginV3, password(tester, "null"), "test:tester"},
		"by ids":              {loginV3, password(`"id":"test:tester","password":"testing"`, `{"project":{"id":"test"}}`), "test:tester"},
		"domain by id":        {loginV3, password(`"name":"tester","domain":{"id":"default"},"password":"testing"`, toTest), "test:tester"},
		"domain in any case":  {loginV3, password(`"name":"tester","domain":{"name":"default"},"password":"testing"`, toTest), "test:tester"},
		"the version 1 name":  {loginV3, password(`"name":"test2:tester2",`+inDefault+`,"password":"testing2"`, "null"), "test2:tester2"},
		"the project decides": {loginV3, password(tester2, `{"project":{"id":"test2"}}`), "test2:tester2"},
		"saved with a BOM":    {loginV3, "\ufeff" + password(tester, toTest) + "\r\n", "test:tester"},
		"token":               {loginV3, v3("token", `"id":"TOKEN"`, toTest), "test:tester"},
		"credential by id":    {loginV3, credential(`"id":"test:tester3","secret":"testing3"`), "test:tester3"},
		"credential by name":  {loginV3, credential(`"name":"ci","secret":"testing","user":{"name":"tester",` + inDefault + `}`), "test:tester"},
		"v2 tenant name":      {loginV2, v2("tester2", "testing2", `,"tenantName":"test2"`), "test2:tester2"},
		"v2 tenant id":        {loginV2, v2("tester2", "testing2", `,"tenantId":"test"`), "test:tester2"},
		"v2 user id":          {loginV2, `{"auth":{"passwordCredentials":{"userId":"test:tester","password":"testing"}}}`, "test:tester"},
		"v2 token":            {loginV2, `{"auth":{"token":{"id":"TOKEN"},"tenantName":"test"}}`, "test:tester"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := fixedCloud(t)
			a := c.ask(tc.line, strings.Replace(tc.body, "TOKEN", c.token(t, "test:tester", "testing"), 1))
			token, err := c.users.Validate(a.Header().Get("X-Subject-Token") + a.at("access.token.id"))
			if err != nil || token.User.ID != tc.want {
				t.Errorf("got %d %s for user %v, want %s", a.Code, a.Body, token.User, tc.want)
			}
		})
	}
}

func TestRefusedLogins(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct {
		line, body string
		status     int
		reason     string
	}{
		"wrong key":             {loginV3, password(`"id":"test:tester","password":"testing2"`, toTest), 401, `wrong key for user "test:tester"`},
		"no key":                {loginV3, password(`"id":"test:tester"`, toTest), 401, "wrong key"},
		"key typed as the user": {loginV3, password(`"name":"testing",`+inDefault, "null"), 401, "no account has a user of that name"},
		"storage account":       {loginV3, password(tester, `{"project":{"id":"AUTH_test"}}`), 401, `without "AUTH_"`},
		"another project":       {loginV3, password(`"id":"admin:admin","password":"admin"`, toTest), 401, `only to project "admin"`},
		"two users fit":         {loginV3, password(`"name":"tester2",`+inDefault+`,"password":"testing2"`, "null"), 401, `"test:tester2" and "test2:tester2"`},
		"no user":               {loginV3, password(``, toTest), 400, "id or name in user"},
		"user with no domain":   {loginV3, password(`"name":"tester","password":"testing"`, toTest), 400, "domain in user"},
		"project, no domain":    {loginV3, password(tester, `{"project":{"name":"test"}}`), 400, "domain in project"},
		"another domain":        {loginV3, password(`"name":"tester","domain":{"id":"Default"},"password":"testing"`, toTest), 401, `or the id "default"`},
		"domain scope":          {loginV3, password(tester, `{"domain":{"id":"default"}}`), 401, "must be a project"},
		"scope as a word":       {loginV3, password(tester, `"test"`), 400, "cannot be a JSON string"},
		"key as a number":       {loginV3, password(`"id":"test:tester","password":1234`, toTest), 400, "password: it cannot be a JSON number."},
		"another method":        {loginV3, v3("totp", "", toTest), 401, "unsupported method"},
		"two methods":           {loginV3, strings.Replace(password(tester, toTest), `"]`, `","totp"]`, 1), 401, "unsupported method"},
		"no token":              {loginV3, v3("token", "", toTest), 400, "id in token"},
		"unknown token":         {loginV3, v3("token", `"id":"AUTH_tk0"`, toTest), 404, "unknown"},
		"token, other project":  {loginV3, v3("token", `"id":"TOKEN"`, `{"project":{"id":"test2"}}`), 401, `only to project "test"`},
		"wrong secret":          {loginV3, credential(`"id":"test:tester","secret":"testing2"`), 401, "wrong key"},
		"no credential":         {loginV3, credential(`"secret":"testing"`), 400, "id or name in application_credential"},
		"scoped credential":     {loginV3, v3("application_credential", `"id":"test:tester","secret":"testing"`, toTest), 401, "cannot request a scope"},
		"v2 wrong key":          {loginV2, v2("tester", "testing2", ""), 401, "wrong key"},
		"v2 no user":            {loginV2, v2("", "testing", ""), 400, "username or userId"},
		"v2 another tenant":     {loginV2, v2("test:tester", "testing", `,"tenantName":"test2"`), 401, `only to project "test"`},
		"v2 unknown token":      {loginV2, `{"auth":{"token":{"id":"AUTH_tk0"}}}`, 401, "unknown"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := fixedCloud(t)
			c.wantFailure(t, c.ask(tc.line, strings.Replace(tc.body, "TOKEN", c.token(t, "test:tester", "testing"), 1)), tc.status, tc.reason)
		})
	}
}

func TestOnlyAKeyGetsALaterExpiry(t *testing.T) {
	t.Parallel()
	c := fixedCloud(t)
	token := c.token(t, "test:tester", "testing")
	expires := func(at string) map[string]string {
		return map[string]string{"token.expires_at": "2030-01-02T" + at + ":05.500000Z"}
	}

	c.elapsed.Store(int64(30 * time.Minute))
	c.ask(loginV3, password(tester, toTest)).want(t, http.StatusCreated, expires("04:34"))

	c.elapsed.Store(int64(31 * time.Minute))
	c.ask(loginV3, password(tester, toTest)).want(t, http.StatusCreated, expires("04:35"))
	c.ask(loginV3, v3("token", `"id":"`+token+`"`, toTest)).want(t, http.StatusCreated, expires("04:04"))
}
