package auth_test

import (
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/objstore/objstore/auth"
)

// The filter says who the caller is. The handler, which has the data and its
// ACLs, asks what the caller may do.
func ExampleService_Wrap() {
	users, err := auth.NewService(auth.Config{Users: auth.DefaultUsers()})
	if err != nil {
		log.Fatal(err)
	}
	handler := users.Wrap(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		grant, _ := auth.FromContext(r.Context())
		fmt.Println(grant.Check(auth.Access{Action: auth.Read, Account: "AUTH_test", Container: "photos"}))
	}))

	for _, login := range [][2]string{{"test:tester", "testing"}, {"test:tester3", "testing3"}} {
		token, err := users.Login(login[0], login[1])
		if err != nil {
			log.Fatal(err)
		}
		r := httptest.NewRequest(http.MethodGet, "/v1/AUTH_test/photos", nil)
		r.Header.Set("X-Auth-Token", token.Value)
		handler.ServeHTTP(httptest.NewRecorder(), r)
	}
	// Output:
	// true <nil>
	// false member "test:tester3" may not read "/v1/AUTH_test/photos"
}

func ExampleParseUser() {
	u, err := auth.ParseUser("shop:backup:member=s3cret")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(u, u.Role, u.StorageAccount())
	// Output: shop:backup member AUTH_shop
}

func ExampleCleanContainerACL() {
	fmt.Println(auth.CleanContainerACL(auth.Read, ".referrer: *.example.com, .rlistings"))
	// Output: .r:.example.com,.rlistings <nil>
}
