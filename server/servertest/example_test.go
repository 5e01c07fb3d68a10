package servertest_test

import (
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/objstore/objstore/server/servertest"
)

func Example() {
	t := new(fakeT) // In a test, this is the *testing.T.
	defer t.end()
	s := servertest.New(t, servertest.WithContainers("photos"))

	// The code under test gets s.AuthURL, s.User and s.Key, or a link.
	request, _ := http.NewRequest(http.MethodPut, s.TempURL("PUT", "photos/cat.txt", time.Hour), strings.NewReader("meow"))
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatalf("uploading: %v", err)
	}
	response.Body.Close()
	fmt.Printf("%s\n", s.Get("photos/cat.txt"))
	// Output: meow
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
	s.AddFault(servertest.Fault{Method: "GET", Path: "/v1/*/photos/*", Times: 1, Status: http.StatusServiceUnavailable})

	for range 2 {
		response, err := http.Get(s.TempURL("GET", "photos/cat.txt", time.Hour))
		if err != nil {
			t.Fatalf("following the link: %v", err)
		}
		response.Body.Close()
		fmt.Println(response.Status)
	}
	// Output:
	// 503 Service Unavailable
	// 200 OK
}
