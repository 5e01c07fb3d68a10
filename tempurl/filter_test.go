package tempurl_test

import (
	"context"
	"crypto"
	"errors"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/tempurl"
)

const (
	object     = "/v1/AUTH_test/c/o"
	accountKey = "s3cret-MiXed"
)

func keys() auth.Keys {
	return auth.Keys{Account: []string{accountKey, "s3cret-2"}, Container: []string{"s3cret-3", "s3cret-4"}}
}

// expiry is ten minutes after the time on the filter's clock.
func expiry() time.Time { return time.Unix(1_700_000_600, 0) }

func newFilter(tb testing.TB, keys auth.KeySource, cfg tempurl.Config) *tempurl.Filter {
	tb.Helper()
	if cfg.Now == nil {
		cfg.Now = func() time.Time { return time.Unix(1_700_000_000, 0) }
	}
	f, err := tempurl.NewFilter(keys, cfg)
	if err != nil {
		tb.Fatal(err)
	}
	return f
}

// request comes from 192.0.2.1, and takes its header as names and values in turn.
func request(method, target string, header ...string) *http.Request {
	r := httptest.NewRequest(method, target, nil)
	for i := 0; i < len(header); i += 2 {
		r.Header.Set(header[i], header[i+1])
	}
	return r
}

// exchange is one request's way through a filter.
type exchange struct {
	*httptest.ResponseRecorder
	method  string
	reached *http.Request // as the handler saw it
	grant   auth.Grant
	reason  error
}

// serve sends r through a filter to handler, which may be nil.
func serve(t *testing.T, keys auth.KeySource, cfg tempurl.Config, r *http.Request, handler http.HandlerFunc) *exchange {
	t.Helper()
	e := &exchange{ResponseRecorder: httptest.NewRecorder(), method: r.Method}
	e.Header().Set("X-Trans-Id", "tx1")
	cfg.OnRefusal = func(_ *http.Request, err error) { e.reason = err }
	newFilter(t, keys, cfg).Wrap(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		e.reached = r
		e.grant, _ = auth.FromContext(r.Context())
		if handler != nil {
			handler(w, r)
		}
	})).ServeHTTP(e, r)
	return e
}

// wantRefusal checks that the client got Swift's bare 401, and the log the reason.
func (e *exchange) wantRefusal(t *testing.T, cause auth.Cause, reason string) {
	t.Helper()
	body, length := "401 Unauthorized: Temp URL invalid\n", "35"
	if e.method == http.MethodHead {
		body, length = "", "0"
	}
	want := http.Header{
		"Content-Length": {length}, "Content-Type": {"text/html; charset=UTF-8"},
		"Www-Authenticate": {`Swift realm="unknown"`}, "X-Trans-Id": {"tx1"},
	}
	if e.Code != http.StatusUnauthorized || e.Body.String() != body || !maps.EqualFunc(e.Header(), want, slices.Equal) {
		t.Errorf("got %d %v %q, want Swift's 401", e.Code, e.Header(), e.Body)
	}
	var refusal *auth.Refusal
	if !errors.As(e.reason, &refusal) || refusal.Cause != cause || !strings.Contains(refusal.Error(), reason) {
		t.Fatalf("reason = %#v, want %s with %q", e.reason, cause, reason)
	}
}

func TestOtherRequestsPassUntouched(t *testing.T) {
	t.Parallel()
	for _, r := range []*http.Request{
		request("GET", object+"?format=json&filename=a&temp_url_prefix=", "X-Timestamp", "1"),
		request("OPTIONS", object+"?temp_url_sig=bad"),
	} {
		if e := serve(t, keys(), tempurl.Config{}, r, nil); e.reached != r || len(e.Header()) != 1 {
			t.Errorf("%s %s reached the handler as %v, and got %v", r.Method, r.URL, e.reached, e.Header())
		}
	}
}

type brokenKeys struct{}

func (brokenKeys) Keys(context.Context, string, string) (auth.Keys, error) {
	return keys(), io.ErrClosedPipe
}

func TestAFailingKeySourceIsNotTheClientsFault(t *testing.T) {
	t.Parallel()
	e := serve(t, brokenKeys{}, tempurl.Config{}, request("GET", link("GET")), nil)
	if e.Code != http.StatusServiceUnavailable || e.reached != nil || !errors.Is(e.reason, io.ErrClosedPipe) {
		t.Errorf("got %d with the reason %v", e.Code, e.reason)
	}
}

func TestALinkCarriesNoOtherParameters(t *testing.T) {
	t.Parallel()
	r := request("DELETE", link("DELETE")+"&multipart-manifest=delete")
	e := serve(t, keys(), tempurl.Config{}, r, nil)
	if e.reached.URL.String() != object || !strings.HasSuffix(r.URL.RawQuery, "=delete") {
		t.Errorf("the handler saw %s, and the caller's request became %s", e.reached.URL, r.URL)
	}
}

func TestAContainersRoot(t *testing.T) {
	t.Parallel()
	target := prefixLink("/v1/AUTH_test/c/", "")
	t.Run("is not listed", func(t *testing.T) {
		t.Parallel()
		serve(t, keys(), tempurl.Config{}, request("GET", target), func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("X-Container-Object-Count", "1")
			_, _ = io.WriteString(w, "o\n")
		}).wantRefusal(t, auth.Malformed, "static web site")
	})
	t.Run("is not described", func(t *testing.T) {
		t.Parallel()
		serve(t, keys(), tempurl.Config{}, request("HEAD", target), func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("X-Container-Object-Count", "1")
		}).wantRefusal(t, auth.Malformed, "static web site")
	})
	t.Run("may show a web page", func(t *testing.T) {
		t.Parallel()
		e := serve(t, keys(), tempurl.Config{}, request("GET", target), func(_ http.ResponseWriter, r *http.Request) {
			tempurl.AllowListing(r.Context())
		})
		if got := e.Header().Get("Content-Disposition"); e.Code != http.StatusOK || got != "inline" {
			t.Errorf("got %d with Content-Disposition %q", e.Code, got)
		}
	})
}

func TestAListingsOwnLinksWork(t *testing.T) {
	t.Parallel()
	page, err := tempurl.Link{Method: "GET", Path: "/v1/AUTH_test/c/a&b +/", Prefix: true, IPRange: "192.0.2.1", Inline: true, Expires: expiry()}.Sign(accountKey)
	if err != nil {
		t.Fatal(err)
	}
	var prefix, query string
	list := func(_ http.ResponseWriter, r *http.Request) { prefix, query = tempurl.AllowListing(r.Context()) }
	serve(t, keys(), tempurl.Config{}, request("GET", page), list)
	e := serve(t, keys(), tempurl.Config{}, request("GET", "/v1/AUTH_test/c/a&b%20+/o?"+query), nil)
	if prefix != "a&b +/" || e.reason != nil || e.Header().Get("Content-Disposition") != "inline" {
		t.Errorf("AllowListing = %q, %q, which gets %v: %v", prefix, query, e.Header(), e.reason)
	}
	for _, target := range []string{object, link("GET")} {
		if serve(t, keys(), tempurl.Config{}, request("GET", target), list); prefix+query != "" {
			t.Errorf("for %s, AllowListing = %q, %q", target, prefix, query)
		}
	}
}

func TestOptionsDefaultToSwifts(t *testing.T) {
	t.Parallel()
	want := tempurl.Options{
		Methods:               []string{"GET", "HEAD", "PUT", "POST", "DELETE"},
		IncomingRemoveHeaders: []string{"x-timestamp", "x-open-expired"},
		IncomingAllowHeaders:  []string{},
		OutgoingRemoveHeaders: []string{"x-object-meta-*"},
		OutgoingAllowHeaders:  []string{"x-object-meta-public-*"},
	}
	if diff := cmp.Diff(want, newFilter(t, keys(), tempurl.Config{}).Options()); diff != "" {
		t.Error(diff)
	}
}

func TestNewFilterRefusesBadSettings(t *testing.T) {
	t.Parallel()
	for want, cfg := range map[string]tempurl.Config{
		`method "GETT"`: {Options: tempurl.Options{Methods: []string{"gett"}}},
		"digest MD5":    {Digests: []crypto.Hash{crypto.MD5}},
	} {
		if _, err := tempurl.NewFilter(keys(), cfg); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
