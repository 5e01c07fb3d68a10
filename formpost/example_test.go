package formpost_test

import (
	"bytes"
	"fmt"
	"io"
	"log"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"strconv"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/formpost"
)

func ExampleForm_Sign() {
	form := formpost.Form{
		Path:         "/v1/AUTH_test/photos/",
		Redirect:     "https://example.com/done",
		MaxFileSize:  10 << 20,
		MaxFileCount: 3,
		Expires:      time.Date(2030, time.January, 1, 0, 0, 0, 0, time.UTC),
	}
	fmt.Printf("%q\n", form.SignedText())
	fmt.Println(form.Sign("s3cret"))
	// Output:
	// "/v1/AUTH_test/photos/\nhttps://example.com/done\n10485760\n3\n1893456000"
	// 43f87e6b294c89a17cca3996a1d5abb798f72fb9412a97eef50026ce022183b0 <nil>
}

// A filter works in front of any handler, which sees each file as a PUT.
func ExampleFilter_Wrap() {
	filter, err := formpost.NewFilter(auth.Keys{Container: []string{"s3cret"}}, formpost.Config{})
	if err != nil {
		log.Fatal(err)
	}
	handler := filter.Wrap(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, ok := auth.FromContext(r.Context()); !ok { // not from a form
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		content, err := io.ReadAll(r.Body)
		if err != nil { // too large or cut off
			w.WriteHeader(http.StatusBadRequest)
			return
		}
		fmt.Printf("%s %s: %s\n", r.Method, r.URL.Path, content)
		w.WriteHeader(http.StatusCreated)
	}))

	form := formpost.Form{Path: "/v1/AUTH_test/notes/", MaxFileSize: 100, MaxFileCount: 1, Expires: time.Now().Add(time.Hour)}
	signature, err := form.Sign("s3cret")
	if err != nil {
		log.Fatal(err)
	}

	// This is what a browser sends. The fields must come before the file.
	var body bytes.Buffer
	parts := multipart.NewWriter(&body)
	_ = parts.WriteField("max_file_size", "100")
	_ = parts.WriteField("max_file_count", "1")
	_ = parts.WriteField("expires", strconv.FormatInt(form.Expires.Unix(), 10))
	_ = parts.WriteField("signature", signature)
	file, _ := parts.CreateFormFile("file", "todo.txt")
	_, _ = io.WriteString(file, "buy milk")
	_ = parts.Close()
	r := httptest.NewRequest(http.MethodPost, form.Path, &body)
	r.Header.Set("Content-Type", parts.FormDataContentType())

	w := httptest.NewRecorder()
	handler.ServeHTTP(w, r)
	fmt.Println(w.Body)
	// Output:
	// PUT /v1/AUTH_test/notes/todo.txt: buy milk
	// 201 Created
}
