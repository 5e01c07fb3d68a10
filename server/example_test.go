package server_test

import (
	"fmt"
	"log"
	"net"
	"net/http"

	"github.com/objstore/objstore/server"
)

func Example() {
	s, err := server.New(server.Config{Ephemeral: true})
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		fmt.Println(err)
		return
	}
	go s.Serve(listener) //nolint:errcheck // It returns nil at Close.

	response, err := http.Get("http://" + listener.Addr().String() + "/healthcheck")
	if err != nil {
		fmt.Println(err)
		return
	}
	defer response.Body.Close()
	fmt.Println(response.Status, s.Owner())
	// Output: 200 OK test:tester
}
