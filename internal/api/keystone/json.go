package keystone

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"

	"github.com/objstore/objstore/internal/wire/pytext"
)

// maxBody is Keystone's own limit on a request.
const maxBody = 112 << 10

// receive reads a request's JSON. Its failures say where the fault is, and never
// quote the body, which holds a key.
func receive(r *http.Request, into any) *failure {
	tooLarge := plain(http.StatusRequestEntityTooLarge, fmt.Sprintf("The request body is larger than %d bytes.", maxBody))
	if r.ContentLength > maxBody {
		return tooLarge
	}
	body, err := io.ReadAll(io.LimitReader(r.Body, maxBody+1))
	switch {
	case err != nil:
		return plain(http.StatusBadRequest, "The request body was cut off.")
	case len(body) > maxBody:
		return tooLarge
	}
	var (
		syntax    *json.SyntaxError
		wrongType *json.UnmarshalTypeError
	)
	switch err := json.Unmarshal(pytext.JSONSource(body), into); {
	case err == nil:
		return nil
	case errors.As(err, &wrongType):
		return plain(http.StatusBadRequest, fmt.Sprintf("Invalid input for %s: it cannot be a JSON %s.", cmp.Or(wrongType.Field, "the request body"), wrongType.Value))
	case errors.As(err, &syntax):
		return plain(http.StatusBadRequest, fmt.Sprintf("The request body is not valid JSON, at byte %d.", syntax.Offset))
	}
	return plain(http.StatusBadRequest, "The request body is not valid JSON.")
}

func send(w http.ResponseWriter, status int, document any) {
	body, _ := json.Marshal(document) // Structs of strings and numbers always encode.
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.WriteHeader(status)
	_, _ = w.Write(body) // The client is gone if this fails.
}
