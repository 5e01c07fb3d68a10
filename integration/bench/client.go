package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"slices"
	"strings"
)

const (
	containerPath = "/v1/AUTH_test/bench"
	tempURLKey    = "bench"
)

// client works in one container, and takes any answer but the right one for an error.
type client struct {
	transport     *http.Transport
	origin, token string
	// container is containerPath, unless Keystone has given the account another name.
	container string
}

func newClient(s *stage) *client {
	c := &client{transport: &http.Transport{MaxIdleConnsPerHost: fillClients, DisableCompression: true, WriteBufferSize: 2 * smallSize}}
	s.onClose(func() error {
		c.transport.CloseIdleConnections()
		return nil
	})
	return c
}

func (c *client) login(ctx context.Context, user, key string) error {
	login := http.Header{"X-Auth-User": {user}, "X-Auth-Key": {key}}
	header, err := c.do(ctx, call{method: http.MethodGet, url: c.origin + "/auth/v1.0", header: login, anonymous: true, want: []int{http.StatusOK}})
	c.token, c.container = header.Get("X-Auth-Token"), containerPath
	return err
}

func (c *client) loginByKeystone(ctx context.Context) error {
	const login = `{"auth": {"identity": {"methods": ["password"], "password": {"user": {"name": "tester", "domain": {"id": "default"}, "password": "testing"}}},
		"scope": {"project": {"name": "test", "domain": {"id": "default"}}}}}`
	var answer struct {
		Token struct{ Project struct{ ID string } }
	}
	header, err := c.do(ctx, call{
		method: http.MethodPost, url: c.origin + "/v3/auth/tokens", header: http.Header{"Content-Type": {"application/json"}},
		body: strings.NewReader(login), size: int64(len(login)),
		want: []int{http.StatusCreated}, consume: func(body io.Reader) error { return json.NewDecoder(body).Decode(&answer) },
	})
	c.token, c.container = header.Get("X-Subject-Token"), strings.Replace(containerPath, "test", answer.Token.Project.ID, 1)
	return err
}

// connect logs in, and makes sure of the container and its temp URL key.
func connect(ctx context.Context, s *stage, origin string, keystone bool) (c *client, err error) {
	c = newClient(s)
	if c.origin = origin; keystone {
		err = c.loginByKeystone(ctx)
	} else {
		err = c.login(ctx, "test:tester", "testing")
	}
	if err != nil {
		return nil, err
	}
	_, err = c.do(ctx, call{
		method: http.MethodPut, url: origin + c.container, header: http.Header{"X-Container-Meta-Temp-Url-Key": {tempURLKey}},
		want: []int{http.StatusCreated, http.StatusAccepted},
	})
	return c, err
}

func (c *client) url(name string) string { return c.origin + c.container + "/" + name }

// call is a request, and what its answer must be.
type call struct {
	method, url string
	header      http.Header
	anonymous   bool
	body        io.Reader
	size        int64

	want    []int
	consume func(io.Reader) error // nil discards the body
}

func (c *client) do(ctx context.Context, k call) (http.Header, error) {
	request, err := http.NewRequestWithContext(ctx, k.method, k.url, k.body)
	if err != nil {
		return nil, err
	}
	if request.ContentLength = k.size; k.header != nil {
		request.Header = k.header
	}
	if c.token != "" && !k.anonymous {
		request.Header.Set("X-Auth-Token", c.token)
	}
	answer, err := c.transport.RoundTrip(request)
	if err == nil {
		defer answer.Body.Close()
		err = k.check(answer)
	}
	if err != nil {
		return nil, fmt.Errorf("%s %s: %w", k.method, request.URL.Path, err)
	}
	return answer.Header, nil
}

func (k call) check(answer *http.Response) error {
	if !slices.Contains(k.want, answer.StatusCode) {
		text, _ := io.ReadAll(io.LimitReader(answer.Body, 200)) // The status is the error; this only adds to it.
		return fmt.Errorf("got %s: %s", answer.Status, strings.TrimSpace(string(text)))
	}
	if k.consume != nil {
		return k.consume(answer.Body)
	}
	_, err := io.Copy(io.Discard, answer.Body)
	return err
}

func (c *client) put(ctx context.Context, name string, p payload) error {
	k := call{method: http.MethodPut, url: c.url(name), size: p.size, want: []int{http.StatusCreated}}
	switch {
	case p.file != "":
		f, err := os.Open(p.file)
		if err != nil {
			return err
		}
		defer f.Close()
		k.body = f
	case p.size <= blockSize:
		k.body = bytes.NewReader(p.bytes()) // net/http sends this kind in one write with the header.
	default:
		k.body = p.reader()
	}
	header, err := c.do(ctx, k)
	if err != nil {
		return err
	}
	return p.checkETag(header.Get("Etag"))
}

func (c *client) get(ctx context.Context, url string, want payload) error {
	_, err := c.do(ctx, call{method: http.MethodGet, url: url, want: []int{http.StatusOK}, consume: want.check})
	return err
}

func (c *client) delete(ctx context.Context, name string) error {
	_, err := c.do(ctx, call{method: http.MethodDelete, url: c.url(name), want: []int{http.StatusNoContent}})
	return err
}

func (c *client) read(ctx context.Context, url string) (text []byte, err error) {
	_, err = c.do(ctx, call{method: http.MethodGet, url: url, want: []int{http.StatusOK}, consume: func(body io.Reader) (err error) {
		text, err = io.ReadAll(body)
		return err
	}})
	return text, err
}

// entry is a line of a JSON listing.
type entry struct {
	Name, Subdir, Hash string
	Bytes              int64
}

// page returns a listing's text, once it has been seen to hold just these entries.
func (c *client) page(ctx context.Context, url string, want []entry) ([]byte, error) {
	text, err := c.read(ctx, url)
	if err != nil {
		return nil, err
	}
	var got []entry
	if err := json.Unmarshal(text, &got); err != nil {
		return nil, fmt.Errorf("the listing: %w", err)
	}
	if !slices.Equal(got, want) {
		return nil, fmt.Errorf("the listing's %d entries are not the %d that were stored", len(got), len(want))
	}
	return text, nil
}
