package integration

import (
	"errors"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/gophercloud/gophercloud/v2"
	"github.com/gophercloud/gophercloud/v2/openstack"
	"github.com/gophercloud/gophercloud/v2/openstack/objectstorage/v1/accounts"
	"github.com/ncw/swift/v2"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/server"
	"github.com/objstore/objstore/server/servertest"
)

// cloud starts a server whose tokens last an hour, and whose clock is set back by behind.
func cloud(t *testing.T, behind time.Duration, extra ...auth.User) *servertest.Server {
	t.Helper()
	return servertest.New(t, func(cfg *server.Config) {
		cfg.TokenLife, cfg.Users = time.Hour, append(cfg.Users, extra...)
		cfg.Now = func() time.Time { return time.Now().Add(-behind) }
	})
}

// lastCaller returns the user of the last request, which must have succeeded.
func lastCaller(t *testing.T, s *servertest.Server) string {
	t.Helper()
	requests := s.Requests()
	last := requests[len(requests)-1]
	if last.Status != http.StatusNoContent {
		t.Errorf("the catalog led to the wrong account: %+v", last)
	}
	return last.User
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
			server := cloud(t, 0)
			options.TokenID = strings.Replace(options.TokenID, "TOKEN", server.Token(), 1)
			options.AllowReauth = options.TokenID == ""
			provider, err := openstack.NewClient(server.URL + options.IdentityEndpoint)
			if err != nil {
				t.Fatal(err)
			}
			if err := openstack.Authenticate(t.Context(), provider, options); err != nil {
				t.Fatal(err)
			}
			storage, err := openstack.NewObjectStorageV1(provider, gophercloud.EndpointOpts{Region: "RegionOne"})
			if err != nil {
				t.Fatal(err)
			}
			if options.AllowReauth {
				server.Advance(2 * time.Hour) // The client must log in again by itself.
			}
			if err := accounts.Get(t.Context(), storage, nil).Err; err != nil || lastCaller(t, server) != "test:tester" {
				t.Errorf("got %v as %s", err, lastCaller(t, server))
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
			server, conn := cloud(t, 0, auth.User{Account: "é x", Name: "ü", Key: longKey}), tc.conn
			conn.AuthUrl = server.URL + conn.AuthUrl
			conn.ApiKey = strings.Replace(conn.ApiKey, "TOKEN", server.Token(), 1)
			if _, _, err := conn.Account(t.Context()); err != nil || lastCaller(t, server) != tc.want {
				t.Errorf("got %v as %s", err, lastCaller(t, server))
			}
		})
	}
}

// The client takes a token with under a minute left for no token at all.
func TestNCWSwiftLogsInJustBeforeATokenExpires(t *testing.T) {
	t.Parallel()
	server := cloud(t, time.Hour)
	server.Advance(time.Hour - time.Second)
	conn := swift.Connection{AuthUrl: server.URL + "/v3", UserId: "test:tester", ApiKey: "testing"}
	if err := conn.Authenticate(t.Context()); err != nil {
		t.Error(err)
	}
}

func TestClientsRecognizeAWrongKey(t *testing.T) {
	t.Parallel()
	server := cloud(t, 0)
	for _, tc := range []struct {
		version, domain string
		want            error
	}{
		{"/v3", "Default", swift.AuthorizationFailed},
		{"/v2.0", "", swift.BadRequest}, // After the 401, ncw/swift tries Rackspace's extension.
	} {
		version, domain := tc.version, tc.domain
		conn := swift.Connection{AuthUrl: server.URL + version, UserName: "tester", ApiKey: "wrong", Domain: domain}
		if err := conn.Authenticate(t.Context()); !errors.Is(err, tc.want) {
			t.Errorf("ncw/swift at %s: %v", version, err)
		}
		provider, err := openstack.NewClient(server.URL + version)
		if err != nil {
			t.Fatal(err)
		}
		err = openstack.Authenticate(t.Context(), provider, gophercloud.AuthOptions{Username: "tester", Password: "wrong", DomainName: domain})
		if !gophercloud.ResponseCodeIs(err, http.StatusUnauthorized) {
			t.Errorf("gophercloud at %s: %v", version, err)
		}
	}
}

func TestNCWSwiftNoticesACorruptedDownload(t *testing.T) {
	t.Parallel()
	s := servertest.New(t, servertest.WithContainers("photos"))
	conn := swift.Connection{AuthUrl: s.AuthURL, UserName: s.User, ApiKey: s.Key}
	if err := conn.ObjectPutString(t.Context(), "photos", "cat.txt", "meow", ""); err != nil {
		t.Fatal(err)
	}
	s.AddFault(servertest.Fault{Method: "GET", Path: "/v1/*/photos/*", Times: 1, CorruptResponseAt: servertest.Byte(0)})
	for _, want := range []error{swift.ObjectCorrupted, nil} {
		if _, err := conn.ObjectGetString(t.Context(), "photos", "cat.txt"); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}
