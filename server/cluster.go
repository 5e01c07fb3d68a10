package server

import (
	"cmp"
	"fmt"
	"path"
	"reflect"
	"slices"
	"strings"

	"github.com/objstore/objstore/internal/api/swift"
	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/internal/signing"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// Auth is the system that logs users in and decides what they may do.
type Auth int

const (
	// AuthOfCluster is Keystone if Config.Like has no tempauth section, and otherwise TempAuth.
	AuthOfCluster Auth = iota
	// TempAuth is Swift's own. Its users can also log in by Keystone's protocol.
	TempAuth
	// Keystone is Swift behind OpenStack Keystone, where an account is named after its project's id.
	Keystone
)

// cluster returns the cluster to stand in for: that of Like or the default one, changed by the other settings in c.
func (c Config) cluster(d dialect) (like *cluster.Cluster, err error) {
	usual := cluster.Default()
	d.Adjust(usual)
	if like = usual; c.Like != nil {
		if like, err = cluster.Like(c.Like, d.Adjust); err != nil {
			return nil, fmt.Errorf("the cluster's /info document cannot be used: %w", err)
		}
	}
	switch c.Auth {
	case AuthOfCluster:
	case TempAuth:
		like.TempAuth = cmp.Or(like.TempAuth, usual.TempAuth)
	case Keystone:
		like.TempAuth = nil
	default:
		return nil, fmt.Errorf("unknown auth %d: use TempAuth or Keystone", c.Auth)
	}
	if c.StorageDomain != "" {
		like.DomainRemap = cmp.Or(like.DomainRemap, new(cluster.DomainRemap))
	} else if like.DomainRemap != nil {
		like.DomainRemap = nil
		like.AddGap("domain_remap, until --storage-domain names its domain")
	}
	if like.Version.IsCeph() && c.Dialect != Radosgw {
		like.AddGap("the URLs, links and forms of radosgw, until --dialect radosgw is given")
	}
	return like, c.overrideSigning(like, usual)
}

// overrideSigning applies the settings for links and forms. To set one for links is to ask for their filter.
func (c Config) overrideSigning(like, usual *cluster.Cluster) (err error) {
	if c.Dialect == Radosgw {
		like.FormPost = cmp.Or(like.FormPost, usual.FormPost)
	}
	if c.Dialect == Radosgw || !reflect.ValueOf(c.TempURL).IsZero() {
		like.TempURL = cmp.Or(like.TempURL, usual.TempURL)
	}
	hashes, err := signing.AllowedDigests(c.Digests)
	if err != nil {
		return err
	}
	digests := cluster.AllowDigests(hashes)
	if like.FormPost != nil && len(c.Digests) > 0 {
		like.FormPost = &digests
	}
	if like.TempURL == nil {
		return nil
	}
	if len(c.Digests) > 0 {
		like.TempURL.Digests = digests
	}
	like.TempURL.LinkSettings, err = signing.LinkSettings(c.TempURL).Over(like.TempURL.LinkSettings)
	return err
}

// tidyPlaces puts the settings that say where the cluster is in their usual form, and checks them.
func (c *Config) tidyPlaces() error {
	c.StorageDomain = strings.ToLower(strings.Trim(c.StorageDomain, " ."))
	if strings.Trim(c.StorageDomain, "abcdefghijklmnopqrstuvwxyz0123456789-_.") != "" {
		return fmt.Errorf("the storage domain must be a bare name such as example.com, not %q", c.StorageDomain)
	}
	if c.PathPrefix = strings.Trim(c.PathPrefix, " /"); c.PathPrefix != "" {
		first, _, _ := strings.Cut(c.PathPrefix, "/")
		c.PathPrefix = "/" + c.PathPrefix
		if pytext.Quote(c.PathPrefix) != c.PathPrefix || path.Clean(c.PathPrefix) != c.PathPrefix {
			return fmt.Errorf("the path prefix must be a plain path such as /object, not %q", c.PathPrefix)
		}
		if slices.Contains([]string{"v1", "v1.0", "v2.0", "v3", "auth", "_objstore"}, first) {
			return fmt.Errorf("the path prefix cannot start with /%s, which the server uses itself", first)
		}
	}
	regions := c.Regions
	c.Regions = nil
	for _, region := range regions {
		if region = strings.TrimSpace(region); region != "" && !slices.Contains(c.Regions, region) {
			c.Regions = append(c.Regions, region)
		}
	}
	if len(c.Regions) == 0 {
		c.Regions = []string{"RegionOne"}
	}
	return nil
}

func (s *Server) front() swift.Front {
	return swift.Front{Prefix: s.cfg.PathPrefix, Root: s.dialect.Prefix() + "/v1", Domain: s.cfg.StorageDomain, Remap: s.cluster.DomainRemap}
}

// storagePath returns the escaped path by which clients reach an account.
func (s *Server) storagePath(account string) string {
	return s.cfg.PathPrefix + s.dialect.StoragePath(account)
}

// announce logs how the cluster differs from the default one.
func (s *Server) announce() {
	if s.cfg.Like == nil {
		return
	}
	log := s.cfg.Logger
	lacks, changed := s.cluster.Differences()
	auth := "tempauth"
	if s.cluster.TempAuth == nil {
		auth = "keystone"
	}
	log.Info("standing in for a cluster", "version", s.cluster.Version, "auth", auth)
	if len(lacks) > 0 {
		log.Info("it lacks filters that the default has", "filters", strings.Join(lacks, ", "))
	}
	if len(changed) > 0 {
		log.Info("it has other settings than the default", "settings", strings.Join(changed, " "))
	}
	if gaps := s.cluster.Gaps(); len(gaps) > 0 {
		log.Warn("objstore cannot imitate all of it, and leaves these out", "missing", strings.Join(gaps, "; "))
	}
}
