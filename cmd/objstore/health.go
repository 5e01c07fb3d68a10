package main

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/objstore/objstore/internal/api/radosgw"
)

type healthCmd struct {
	URL    string   `env:"OBJSTORE_URL" rival:"listen" placeholder:"URL" help:"The server (default: the --listen address, by HTTP or HTTPS)."`
	Listen string   `env:"OBJSTORE_LISTEN" default:"127.0.0.1:8080" placeholder:"HOST:PORT" help:"The address that the server listens on."`
	Wait   duration `default:"0" placeholder:"10s" help:"Keep trying for this long."`
}

func (c *healthCmd) Run(ctx context.Context, env *environment) error {
	address := dialable(withHost(c.Listen))
	urls := []string{"http://" + address, "https://" + address}
	if url := strings.TrimRight(strings.TrimSpace(c.URL), "/"); strings.Contains(url, "://") {
		urls = []string{url}
	} else if url != "" {
		urls = []string{"http://" + url, "https://" + url}
	}
	// The check sends no secret and believes nothing but "up", so any certificate will do.
	client := &http.Client{Timeout: 2 * time.Second, Transport: &http.Transport{
		TLSClientConfig: &tls.Config{InsecureSkipVerify: true}, DisableKeepAlives: true,
	}}
	for deadline := env.now().Add(c.Wait.Duration); ; time.Sleep(20 * time.Millisecond) {
		var firstErr error
		for _, url := range urls {
			err := ping(ctx, client, url+"/healthcheck")
			if errors.Is(err, errNotFound) { // The radosgw dialect has it elsewhere.
				err = ping(ctx, client, url+radosgw.Prefix+"/healthcheck")
			}
			if err == nil {
				return nil
			}
			if firstErr == nil {
				firstErr = err
			}
		}
		if !env.now().Before(deadline) || ctx.Err() != nil {
			return fmt.Errorf("no healthy server at %s: %w", urls[0], firstErr)
		}
	}
}

var errNotFound = errors.New("it answered 404 Not Found")

func ping(ctx context.Context, client *http.Client, url string) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, http.NoBody)
	if err != nil {
		return err
	}
	response, err := client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	switch response.StatusCode {
	case http.StatusOK:
		return nil
	case http.StatusNotFound:
		return errNotFound
	}
	return fmt.Errorf("it answered %s", response.Status)
}
