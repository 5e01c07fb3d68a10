package servertest_test

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/gophercloud/gophercloud/v2"
	"github.com/gophercloud/gophercloud/v2/openstack"
	"github.com/gophercloud/gophercloud/v2/openstack/objectstorage/v1/objects"
	"github.com/ncw/swift/v2"

	"github.com/objstore/objstore/server/servertest"
)

func Example() {
	t := new(fakeT) // In a test, this is the *testing.T.
	defer t.end()
	s := servertest.New(t, servertest.WithContainers("photos"))

	conn := swift.Connection{AuthUrl: s.AuthURL, UserName: s.User, ApiKey: s.Key}
	if err := conn.ObjectPutString(context.Background(), "photos", "cat.txt", "meow", ""); err != nil {
		t.Fatalf("uploading: %v", err)
	}
	fmt.Printf("%s\n", s.Get("photos/cat.txt"))
	// Output: meow
}

func Example_gophercloud() {
	t := new(fakeT) // In a test, this is the *testing.T.
	defer t.end()
	s := servertest.New(t)
	s.Put("photos/cat.txt", []byte("meow"))

	ctx := context.Background()
	project, user, _ := strings.Cut(s.User, ":")
	provider, err := openstack.AuthenticatedClient(ctx, gophercloud.AuthOptions{
		IdentityEndpoint: s.KeystoneURL, DomainName: "Default", TenantName: project, Username: user, Password: s.Key,
	})
	if err != nil {
		t.Fatalf("logging in: %v", err)
	}
	client, err := openstack.NewObjectStorageV1(provider, gophercloud.EndpointOpts{})
	if err != nil {
		t.Fatalf("reading the catalog: %v", err)
	}
	download := objects.Download(ctx, client, "photos", "cat.txt", nil)
	content, err := download.ExtractContent()
	fmt.Println(string(content), err)
	// Output: meow <nil>
}

func ExampleServer_Advance() {
	t := new(fakeT) // In a test, this is the *testing.T.
	defer t.end()
	s := servertest.New(t)
	s.Put("photos/cat.txt", []byte("meow"))
	link := s.TempURL("GET", "photos/cat.txt", time.Hour)

	for range 2 {
		response, err := http.Get(link)
		if err != nil {
			t.Fatalf("following the link: %v", err)
		}
		response.Body.Close()
		s.Advance(2 * time.Hour)
	}
	for _, r := range s.Requests() {
		fmt.Printf("%d %q\n", r.Status, r.Cause)
	}
	// Output:
	// 200 ""
	// 401 "expired"
}

func ExampleServer_AddFault() {
	t := new(fakeT) // In a test, this is the *testing.T.
	defer t.end()
	s := servertest.New(t)
	s.Put("photos/cat.txt", []byte("meow"))
	s.AddFault(servertest.Fault{Method: "GET", Path: "/v1/*/photos/*", Times: 1, CorruptResponseAt: servertest.Byte(0)})

	conn := swift.Connection{AuthUrl: s.AuthURL, UserName: s.User, ApiKey: s.Key}
	for range 2 {
		_, err := conn.ObjectGetString(context.Background(), "photos", "cat.txt")
		fmt.Println(err)
	}
	// Output:
	// Object Corrupted
	// <nil>
}
