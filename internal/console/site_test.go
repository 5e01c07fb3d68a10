package console

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/internal/identity"
)

func TestTheSiteDocumentHasOnlyPublicLogins(t *testing.T) {
	t.Parallel()
	own := auth.User{Account: "hidden-account", Name: "hidden-name", Key: "hidden-key"}
	both := append(auth.DefaultUsers(), own)
	for _, c := range []struct {
		name     string
		users    []auth.User
		keystone bool
		logins   int
		one      publicLogin
	}{
		{"tempauth", both, false, 5, publicLogin{User: "admin:admin", Key: "admin", Role: "reseller", Controls: true}},
		{"Keystone", both, true, 7, publicLogin{"admin", "admin", "admin", "Default", "Default", "owner", true}},
		{"another domain", nil, true, 7, publicLogin{"tester4", "testing4", "test4", "test-domain", "test-domain", "owner", false}},
		{"no default users", []auth.User{own}, false, 0, publicLogin{}},
		{"no default users in Keystone", []auth.User{own}, true, 0, publicLogin{}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			users, err := identity.New(identity.Config{Users: c.users, Keystone: c.keystone, Now: time.Now})
			if err != nil {
				t.Fatal(err)
			}
			w := httptest.NewRecorder()
			Routes(Site{Cluster: cluster.Default(), Users: users}).ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/_objstore/site.json", nil))
			var got siteDocument
			if err := json.Unmarshal(w.Body.Bytes(), &got); err != nil {
				t.Fatal(err)
			}
			if strings.Contains(w.Body.String(), "hidden") {
				t.Errorf("it tells of a user who is not public: %s", w.Body)
			}
			if len(got.Logins) != c.logins || c.logins > 0 && !slices.Contains(got.Logins, c.one) {
				t.Errorf("got the logins %+v, want %d with %+v among them", got.Logins, c.logins, c.one)
			}
		})
	}
}
