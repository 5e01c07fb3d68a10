package keystone_test

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/gophercloud/gophercloud/v2"
	"github.com/gophercloud/gophercloud/v2/openstack"
	"github.com/gophercloud/gophercloud/v2/openstack/objectstorage/v1/accounts"
	"github.com/ncw/swift/v2"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/keystone"
)

// listen serves the cloud beside a storage API whose account metadata names the caller.
func (c *cloud) listen(t *testing.T) *httptest.Server {
	t.Helper()
	mux := http.NewServeMux()
	mux.Handle("/", c)
	mux.Handle("/v1/{account}/", c.users.Wrap(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		grant, _ := auth.FromContext(r.Context())
		if _, err := grant.Check(auth.Access{Account: r.PathValue("account")}); err != nil {
			t.Errorf("the catalog led to the wrong account: %v", err)
		}
		u, _ := grant.User()
		w.Header().Set("X-Account-Meta-Caller", u.ID())
		for _, count := range []string{"Bytes-Used", "Container-Count", "Object-Count"} {
			w.Header().Set("X-Account-"+count, "0")
		}
		w.WriteHeader(http.StatusNoContent)
	})))
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	return server
}

// In both clients' tables, a token of TOKEN stands for the live one of test:tester.
func TestGophercloud(t *testing.T) {
	t.Parallel()
	for name, options := range map[string]gophercloud.AuthOptions{
		"v3 by name":    {IdentityEndpoint: "/v3", Username: "tester", Password: "testing", DomainName: "Default", TenantName: "test"},
		"v3 by id":      {IdentityEndpoint: "/v3/", UserID: "test:tester", Password: "testing", TenantID: "test"},
		"v3 no project": {IdentityEndpoint: "/v3", Username: "tester", Password: "testing", DomainID: "default"},
		"v3 token":      {IdentityEndpoint: "/v3", TokenID: "TOKEN"},
		"v3 rescoped":   {IdentityEndpoint: "/v3", TokenID: "TOKEN", Scope: &gophercloud.AuthScope{ProjectID: "test"}},
		"v3 credential": {IdentityEndpoint: "/v3", ApplicationCredentialID: "test:tester", ApplicationCredentialSecret: "testing"},
		"v3 named credential": {
			IdentityEndpoint: "/v3", Username: "tester", DomainName: "Default", ApplicationCredentialName: "ci", ApplicationCredentialSecret: "testing",
		},
		"v2":       {IdentityEndpoint: "/v2.0", Username: "tester", Password: "testing", TenantName: "test"},
		"v2 token": {IdentityEndpoint: "/v2.0", TokenID: "TOKEN", TenantID: "test"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := newCloud(t, time.Now(), keystone.Config{})
			server := c.listen(t)
			options.TokenID = strings.Replace(options.TokenID, "TOKEN", c.token(t, "test:tester", "testing"), 1)
			options.AllowReauth = options.TokenID == ""
			provider, err := openstack.NewClient(server.URL + options.IdentityEndpoint)
			if err != nil {
				t.Fatal(err)
			}
			provider.HTTPClient = *server.Client()
			if err := openstack.Authenticate(t.Context(), provider, options); err != nil {
				t.Fatal(err)
			}
			storage, err := openstack.NewObjectStorageV1(provider, gophercloud.EndpointOpts{Region: "RegionOne"})
			if err != nil {
				t.Fatal(err)
			}
			if options.AllowReauth {
				c.elapsed.Add(int64(2 * time.Hour)) // The client must log in again by itself.
			}
			if meta, err := accounts.Get(t.Context(), storage, nil).ExtractMetadata(); err != nil || meta["Caller"] != "test:tester" {
				t.Errorf("got %v, %v", meta, err)
			}
		})
	}
}

func TestNCWSwift(t *testing.T) {
	t.Parallel()
	longKey := strings.Repeat("k", 32) // The client first offers one this long as a Rackspace API key.
	for name, tc := range map[string]struct {
		conn *swift.Connection
		want string
	}{
		"v3 by name":  {&swift.Connection{AuthUrl: "/v3", UserName: "tester", ApiKey: "testing", Domain: "Default", Tenant: "test"}, "test:tester"},
		"v3 by id":    {&swift.Connection{AuthUrl: "/v3/", UserId: "test:tester", ApiKey: "testing", TenantId: "test"}, "test:tester"},
		"v3 token":    {&swift.Connection{AuthUrl: "/v3", ApiKey: "TOKEN", TenantId: "test"}, "test:tester"},
		"v3 internal": {&swift.Connection{AuthUrl: "/v3", UserName: "tester", ApiKey: "testing", DomainId: "default", Internal: true, Region: "RegionOne"}, "test:tester"},
		"v3 credential": {
			&swift.Connection{AuthUrl: "/v3", ApplicationCredentialId: "test2:tester2", ApplicationCredentialSecret: "testing2"}, "test2:tester2",
		},
		"v2":          {&swift.Connection{AuthUrl: "/v2.0", UserName: "tester2", ApiKey: "testing2", Tenant: "test2"}, "test2:tester2"},
		"v2 long key": {&swift.Connection{AuthUrl: "/v2.0", UserName: "ü", ApiKey: longKey}, "é x:ü"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := newCloud(t, time.Now(), keystone.Config{})
			if err := c.users.Add(auth.User{Account: "é x", Name: "ü", Key: longKey}); err != nil {
				t.Fatal(err)
			}
			server, conn := c.listen(t), tc.conn
			conn.AuthUrl, conn.Transport = server.URL+conn.AuthUrl, server.Client().Transport
			conn.ApiKey = strings.Replace(conn.ApiKey, "TOKEN", c.token(t, "test:tester", "testing"), 1)
			if _, header, err := conn.Account(t.Context()); err != nil || header["X-Account-Meta-Caller"] != tc.want {
				t.Errorf("got %v, %v", header, err)
			}
		})
	}
}

// The client takes a token with under a minute left for no token at all.
func TestNCWSwiftLogsInJustBeforeATokenExpires(t *testing.T) {
	t.Parallel()
	c := newCloud(t, time.Now().Add(-time.Hour), keystone.Config{})
	c.token(t, "test:tester", "testing")
	c.elapsed.Add(int64(time.Hour - time.Second))
	server := c.listen(t)
	conn := swift.Connection{AuthUrl: server.URL + "/v3", UserId: "test:tester", ApiKey: "testing", Transport: server.Client().Transport}
	if err := conn.Authenticate(t.Context()); err != nil {
		t.Error(err)
	}
}

func TestClientsRecognizeAWrongKey(t *testing.T) {
	t.Parallel()
	server := newCloud(t, time.Now(), keystone.Config{}).listen(t)
	for _, tc := range []struct {
		version, domain string
		want            error
	}{
		{"/v3", "Default", swift.AuthorizationFailed},
		{"/v2.0", "", swift.BadRequest}, // After the 401, ncw/swift tries Rackspace's extension.
	} {
		version, domain := tc.version, tc.domain
		conn := swift.Connection{AuthUrl: server.URL + version, UserName: "tester", ApiKey: "wrong", Domain: domain, Transport: server.Client().Transport}
		if err := conn.Authenticate(t.Context()); !errors.Is(err, tc.want) {
			t.Errorf("ncw/swift at %s: %v", version, err)
		}
		provider, err := openstack.NewClient(server.URL + version)
		if err != nil {
			t.Fatal(err)
		}
		provider.HTTPClient = *server.Client()
		err = openstack.Authenticate(t.Context(), provider, gophercloud.AuthOptions{Username: "tester", Password: "wrong", DomainName: domain})
		if !gophercloud.ResponseCodeIs(err, http.StatusUnauthorized) {
			t.Errorf("gophercloud at %s: %v", version, err)
		}
	}
}
