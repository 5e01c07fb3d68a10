package keystone

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/objstore/objstore/internal/identity"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// maxBody is Keystone's own limit on a request.
const maxBody = 112 << 10

// receive reads a request's JSON. Its failures say where the fault is, and never
// quote the body, which holds a key.
func (c *call) receive(into any) *failure {
	r := c.r
	if mediaType, _, _ := strings.Cut(r.Header.Get("Content-Type"), ";"); c.Users.IsKeystone() && !strings.HasSuffix(strings.ToLower(strings.TrimSpace(mediaType)), "json") {
		return missing("application/json", "Content-Type header")
	}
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
	return decode(body, into)
}

func decode(body []byte, into any) *failure {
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

// receiveLogin is receive for a login. Keystone refuses more of those than encoding/json does.
func (c *call) receiveLogin(req *v3Request) *failure {
	if !c.Users.IsKeystone() {
		return c.receive(req)
	}
	var body json.RawMessage
	if f := c.receive(&body); f != nil {
		return f
	}
	var tree any
	_ = json.Unmarshal(body, &tree) // It is JSON.
	return cmp.Or(checkLoginFields(tree, ""), decode(body, req))
}

// loginFields are the names in Keystone's schema of a login.
var loginFields = []string{"auth", "identity", "methods", "password", "token", "user", "scope", "project", "domain", "system", "OS-TRUST:trust", "id", "name"}

// checkLoginFields refuses a field of that schema which is null, or is spelt in another case, at any depth.
func checkLoginFields(value any, path string) *failure {
	members, _ := value.(map[string]any)
	for _, field := range loginFields {
		for name, member := range members {
			switch {
			case !strings.EqualFold(name, field):
			case name != field:
				return plain(http.StatusBadRequest, fmt.Sprintf("Invalid input for %s%s: write it as %q.", path, name, field))
			case member == nil:
				return plain(http.StatusBadRequest, fmt.Sprintf("Invalid input for %s%s: it cannot be null, so leave it out.", path, name))
			default:
				if f := checkLoginFields(member, path+name+"."); f != nil {
					return f
				}
			}
		}
	}
	return nil
}

// answer sends an object that has one key.
func answer[T any](c *call, status int, key string, value T) *failure {
	send(c.w, status, map[string]T{key: value})
	return nil
}

// list sends the items whose fields are as the query's filters say, on the one page that there ever is.
func list[T any](c *call, key string, items []T) *failure {
	kept := []T{}
	for _, item := range items {
		if c.selects(item) {
			kept = append(kept, item)
		}
	}
	type links struct {
		Self     string  `json:"self"`
		Previous *string `json:"previous"`
		Next     *string `json:"next"`
	}
	page, _ := json.Marshal(kept) // Structs of strings and numbers always encode.
	self, _ := json.Marshal(links{Self: c.baseURL() + c.r.URL.RequestURI()})
	send(c.w, http.StatusOK, map[string]json.RawMessage{key: page, "links": self})
	return nil
}

// selects applies each filter of the query that names one of item's text or boolean fields.
func (c *call) selects(item any) bool {
	if c.query() == "" {
		return true
	}
	var fields map[string]any
	text, _ := json.Marshal(item)
	_ = json.Unmarshal(text, &fields)
	for name, want := range c.query().All() {
		switch value := fields[name].(type) {
		case string:
			if value != want {
				return false
			}
		case bool:
			if value != (want == "" || wire.True(want)) {
				return false
			}
		}
	}
	return true
}

// none is the endpoint of a list that is always empty here.
func none(key string) func(*call) *failure {
	return func(c *call) *failure { return list[ref](c, key, nil) }
}

func noneOf(key string) func(*call, *identity.User) *failure {
	return func(c *call, _ *identity.User) *failure { return none(key)(c) }
}

func each[T, D any](items []T, describe func(T) D) (described []D) {
	for _, item := range items {
		described = append(described, describe(item))
	}
	return described
}

func send(w http.ResponseWriter, status int, document any) {
	body, _ := json.Marshal(document) // Structs of strings and numbers always encode.
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.WriteHeader(status)
	_, _ = w.Write(body) // The client is gone if this fails.
}
