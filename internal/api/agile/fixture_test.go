package agile

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/identity"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/storage"
)

// start is the Unix time at which every fixture's clock begins.
const start = 1_900_000_000

// fixture is a handler over a real store, behind a real HTTP server.
type fixture struct {
	t     *testing.T
	dir   string
	clock atomic.Int64
	// serial gives each signature an expiry of its own.
	serial atomic.Int64

	fs      storage.FS // for the next open; nil is the disk
	store   *store.Store
	handler *Handler
	server  *httptest.Server

	mu       sync.Mutex
	refusals []error
}

func newFixture(t *testing.T) *fixture {
	t.Helper()
	t.Parallel()
	f := &fixture{t: t, dir: t.TempDir()}
	f.clock.Store(start)
	f.open()
	t.Cleanup(func() { f.close() })
	return f
}

func (f *fixture) now() time.Time { return time.Unix(f.clock.Load(), 0) }

func (f *fixture) advance(d time.Duration) { f.clock.Add(int64(d / time.Second)) }

func (f *fixture) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) open() {
	f.t.Helper()
	users, err := identity.New(identity.Config{Now: f.now})
	f.must(err)
	f.store, err = store.Open(f.dir, store.Options{NoSync: true, Now: f.now, FS: f.fs})
	f.must(err)
	f.handler = New(f.store, users)
	f.server = httptest.NewServer(f)
	f.server.Client().CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
}

// close stops the server, and fails the test if the store is damaged or has leaked a blob.
func (f *fixture) close() store.Checked {
	f.t.Helper()
	f.server.Close()
	f.must(f.store.Close())
	checked, err := store.Check(f.dir, func(fault error) { f.t.Error(fault) })
	if err != nil || len(checked.Orphans) > 0 {
		f.t.Errorf("the store has %d orphans; error %v", len(checked.Orphans), err)
	}
	return checked
}

// restart closes and opens the store, and returns what it held meanwhile.
func (f *fixture) restart() store.Checked {
	f.t.Helper()
	defer f.open()
	return f.close()
}

// headers are X-Agile-* headers, named without the prefix.
type headers map[string]string

func (h headers) with(name, value string) headers {
	all := headers{}
	maps.Copy(all, h)
	all[name] = value
	return all
}

// request is a POST.
type request struct {
	path        string
	headers     headers
	body        string
	contentType string
}

type reply struct {
	t      *testing.T
	status int
	header http.Header
	body   string
}

func (r reply) get(name string) string { return r.header.Get("X-Agile-" + name) }

// want checks the HTTP status and X-Agile-Status.
func (r reply) want(status, code int) reply {
	r.t.Helper()
	if r.status != status || r.get("Status") != strconv.Itoa(code) {
		r.t.Fatalf("got %d with code %s, want %d with code %d: %s", r.status, r.get("Status"), status, code, r.body)
	}
	return r
}

func (r reply) ok() reply {
	r.t.Helper()
	return r.want(http.StatusOK, 0)
}

func (r reply) has(want headers) {
	r.t.Helper()
	for name, value := range want {
		if got := r.get(name); got != value {
			r.t.Errorf("X-Agile-%s is %q, want %q", name, got, value)
		}
	}
}

func (f *fixture) build(q request) *http.Request {
	f.t.Helper()
	r, err := http.NewRequestWithContext(f.t.Context(), http.MethodPost, f.server.URL+q.path, strings.NewReader(q.body))
	f.must(err)
	for name, value := range q.headers {
		r.Header.Set("X-Agile-"+name, value)
	}
	if q.contentType != "" {
		r.Header.Set("Content-Type", q.contentType)
	}
	return r
}

// do may be called from any goroutine.
func (f *fixture) do(r *http.Request) reply {
	f.t.Helper()
	response, err := f.server.Client().Do(r)
	if err != nil {
		f.t.Error(err)
		return reply{t: f.t}
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		f.t.Error(err)
	}
	return reply{f.t, response.StatusCode, response.Header, string(body)}
}

func (f *fixture) send(q request) reply {
	f.t.Helper()
	return f.do(f.build(q))
}

// serve calls the handler directly, for a body or a length that no client would send.
func (f *fixture) serve(q request, body io.Reader, length int64) reply {
	f.t.Helper()
	r, w := f.build(q), httptest.NewRecorder()
	r.Body, r.ContentLength = io.NopCloser(body), length
	f.ServeHTTP(w, r)
	return reply{f.t, w.Code, w.Header(), w.Body.String()}
}

// credentials add a token or a signature to a request.
type credentials func(request) request

type token string

func (t token) on(q request) request {
	q.headers = q.headers.with("Authorization", string(t))
	return q
}

func (f *fixture) loginWith(h headers) token {
	f.t.Helper()
	return token(f.send(request{path: "/account/login", headers: h}).ok().get("Token"))
}

func (f *fixture) loginAs(user, key string) token {
	f.t.Helper()
	return f.loginWith(headers{"Username": user, "Password": key})
}

func ownerLogin() headers { return headers{"Username": "test:tester", "Password": "testing"} }

func (f *fixture) login() token {
	f.t.Helper()
	return f.loginWith(ownerLogin())
}

// rpc calls a method with positional parameters, and returns its result as JSON.
func (f *fixture) rpc(method string, params ...any) string {
	f.t.Helper()
	body, err := json.Marshal(map[string]any{"jsonrpc": "2.0", "id": 1, "method": method, "params": params})
	f.must(err)
	var answer struct{ Result, Error json.RawMessage }
	f.must(json.Unmarshal([]byte(f.send(request{path: "/jsonrpc2", body: string(body)}).body), &answer))
	if answer.Error != nil {
		f.t.Fatalf("%s: %s", method, answer.Error)
	}
	return string(answer.Result)
}

func (f *fixture) wantRPC(want, method string, params ...any) {
	f.t.Helper()
	if got := f.rpc(method, params...); got != want {
		f.t.Errorf("%s gave %s, want %s", method, got, want)
	}
}

// keyPair signs as the guide's sample does, with none of the package's code.
type keyPair struct {
	Access string `json:"access_key"`
	Secret string `json:"secret_key"`
}

func (f *fixture) newKeyPair() (k keyPair) {
	f.t.Helper()
	result := f.rpc("initKeyPair", f.login())
	f.must(json.Unmarshal([]byte(result), &k))
	if k.Access == "" || k.Secret == "" {
		f.t.Fatalf("initKeyPair gave %s", result)
	}
	return k
}

func (k keyPair) seal(message string) string {
	mac := hmac.New(sha256.New, []byte(k.Secret))
	mac.Write([]byte(message))
	return message + "&signature=" + base64.StdEncoding.EncodeToString(mac.Sum(nil))
}

func (k keyPair) signWith(q request, expiry int64, escape func(string) string) request {
	terms := []string{"access_key=" + k.Access, fmt.Sprint("expiry=", expiry)}
	for name, value := range q.headers {
		terms = append(terms, strings.ToLower(name)+"="+escape(value))
	}
	slices.Sort(terms)
	q.headers = q.headers.with("Signature", k.seal(q.path+"?"+strings.Join(terms, "&")))
	return q
}

func (k keyPair) sign(q request, expiry int64) request { return k.signWith(q, expiry, strings.Clone) }

func (f *fixture) signer(escape func(string) string) credentials {
	f.t.Helper()
	k := f.newKeyPair()
	return func(q request) request { return k.signWith(q, f.clock.Load()+f.serial.Add(1), escape) }
}

// wantRefusal checks that r was denied, and that the reason went to the log alone.
func (f *fixture) wantRefusal(r reply, cause auth.Cause, reason string) {
	f.t.Helper()
	r.want(http.StatusForbidden, -10001)
	f.mu.Lock()
	defer f.mu.Unlock()
	var refusal *auth.Refusal
	if last := f.refusals[len(f.refusals)-1]; !errors.As(last, &refusal) || refusal.Cause != cause || !strings.Contains(refusal.Detail, reason) {
		f.t.Errorf("the reason is %#v, want %s with %q", last, cause, reason)
	}
	if want := `{"message":"invalid credentials","code":-10001}` + "\n"; r.body != want {
		f.t.Errorf("the body is %q, want %q", r.body, want)
	}
}

// swift is the store as a Swift client with a reseller's token has it.
func (f *fixture) swift() store.Handle {
	return f.store.As(auth.ForUser(auth.User{Account: "admin", Name: "admin", Role: auth.Reseller}, ""))
}

func object(name string) store.Path {
	return store.Path{Account: "AUTH_test", Container: "agile", Object: name}
}

// wantFile checks an object's bytes, and returns its content type.
func (f *fixture) wantFile(name, want string) (contentType string) {
	f.t.Helper()
	c, _, err := f.swift().Open(object(name), store.Reading{})
	f.must(err)
	defer c.Close()
	var got bytes.Buffer
	f.must(c.WriteRange(&got, c.Whole()))
	if got.String() != want {
		f.t.Errorf("%s holds %.40q, want %.40q", name, got.String(), want)
	}
	return c.ContentType
}

// wantNames checks all the names in the container.
func (f *fixture) wantNames(want ...string) {
	f.t.Helper()
	_, items, err := f.swift().Container(object(""), store.Listing{Limit: 100})
	if !errors.Is(err, store.ErrNoContainer) {
		f.must(err)
	}
	var got []string
	for _, item := range items {
		got = append(got, item.Name)
	}
	if !slices.Equal(got, want) {
		f.t.Errorf("the container holds %q, want %q", got, want)
	}
}

func sum(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text))) }

func raw(h headers, body string) request { return request{path: "/post/raw", headers: h, body: body} }

func mkdir(name string) request {
	return request{path: "/post/directory", headers: headers{"Directory": name}}
}

// together sends all the requests at once, and counts the replies by X-Agile-Status.
func (f *fixture) together(requests ...request) map[string]int {
	f.t.Helper()
	codes, gate := make(chan string, len(requests)), make(chan struct{})
	for _, q := range requests {
		r := f.build(q)
		go func() {
			<-gate
			codes <- f.do(r).get("Status")
		}()
	}
	close(gate)
	counts := map[string]int{}
	for range requests {
		counts[<-codes]++
	}
	return counts
}

// ServeHTTP keeps the reason for each refusal before the client gets its answer.
func (f *fixture) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var notes wire.Notes
	noted := wire.Intercept(w, func(int) bool {
		f.mu.Lock()
		defer f.mu.Unlock()
		if notes.Reason != nil {
			f.refusals = append(f.refusals, notes.Reason)
		}
		return false
	})
	append(f.handler.Routes(), wire.Under("", http.NotFoundHandler())).ServeHTTP(noted, r.WithContext(wire.WithNotes(r.Context(), &notes)))
	noted.WriteHeader(http.StatusOK)
}
