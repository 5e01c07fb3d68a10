package tempurl_test

import (
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/tempurl"
)

func ExampleLink_Sign() {
	link, err := tempurl.Link{
		Method:  http.MethodGet,
		Path:    "/v1/AUTH_test/photos/my cat.jpg",
		Expires: time.Date(2030, time.January, 1, 0, 0, 0, 0, time.UTC),
	}.Sign("s3cret")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(link)
	// Output: /v1/AUTH_test/photos/my%20cat.jpg?temp_url_sig=3c4f15c1aadc3a0a75abf79d68ed4db7be51c8de19891b78689160fea2378478&temp_url_expires=1893456000
}

// A filter works in front of any handler. Requests without a link reach the
// handler too, so it must check the grant.
func ExampleFilter_Wrap() {
	filter, err := tempurl.NewFilter(auth.Keys{Account: []string{"s3cret"}}, tempurl.Config{
		OnRefusal: func(_ *http.Request, reason error) { fmt.Println("log:", reason) },
		Now:       func() time.Time { return time.Unix(1_700_000_000, 0) },
	})
	if err != nil {
		log.Fatal(err)
	}
	handler := filter.Wrap(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, ok := auth.FromContext(r.Context()); !ok {
			w.WriteHeader(http.StatusUnauthorized)
		}
	}))

	link, err := tempurl.Link{Method: http.MethodGet, Path: "/v1/AUTH_test/c/o", Expires: time.Unix(1_700_000_600, 0)}.Sign("s3cret")
	if err != nil {
		log.Fatal(err)
	}
	for _, method := range []string{http.MethodGet, http.MethodPut} {
		w := httptest.NewRecorder()
		handler.ServeHTTP(w, httptest.NewRequest(method, link, nil))
		fmt.Println(method, w.Code)
	}
	// Output:
	// GET 200
	// log: signature mismatch: it was signed for GET, but the request is a PUT; the text to sign is "PUT\n1700000600\n/v1/AUTH_test/c/o"
	// PUT 401
}
