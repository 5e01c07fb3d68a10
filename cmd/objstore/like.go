package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/server"
)

// clusterFlags say which cluster to stand in for.
type clusterFlags struct {
	Like          string   `env:"OBJSTORE_LIKE" placeholder:"FILE|URL" help:"Take the limits, filters, policies and version of the cluster whose /info this is (default: Swift 2.38.1's)."`
	Auth          authName `env:"OBJSTORE_AUTH" placeholder:"NAME" help:"tempauth or keystone: whose ids, tokens and access rules hold (default: keystone if --like has no tempauth, else tempauth)."`
	Region        []string `env:"OBJSTORE_REGION" placeholder:"NAME" help:"A region of Keystone's catalog (default: RegionOne). Repeat the flag, or separate names by commas."`
	StorageDomain string   `env:"OBJSTORE_STORAGE_DOMAIN" placeholder:"NAME" help:"Serve /v1/AUTH_test/photos as photos.auth-test.NAME too, as Swift's domain_remap does."`
	PathPrefix    string   `env:"OBJSTORE_PATH_PREFIX" placeholder:"/PATH" help:"Serve Swift below this path, as behind a proxy that strips it."`
}

type authName server.Auth

func (a *authName) UnmarshalText(text []byte) error {
	switch tidy(text) {
	case "tempauth":
		*a = authName(server.TempAuth)
	case "keystone":
		*a = authName(server.Keystone)
	default:
		return fmt.Errorf("%q is not tempauth or keystone", text)
	}
	return nil
}

func (f *clusterFlags) apply(ctx context.Context, cfg *server.Config) (err error) {
	cfg.Auth, cfg.Regions, cfg.StorageDomain, cfg.PathPrefix = server.Auth(f.Auth), f.Region, f.StorageDomain, f.PathPrefix
	if source := strings.TrimSpace(f.Like); source != "" {
		if cfg.Like, err = cluster.Read(ctx, source); err != nil {
			return fmt.Errorf("--like: %w", err)
		}
	}
	return nil
}
