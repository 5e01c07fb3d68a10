package keystone

import (
	"net/http"
	"strings"

	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// service is one entry of the catalog.
type service struct {
	ID        string            `json:"id"`
	Name      string            `json:"name"`
	Type      string            `json:"type"`
	Endpoints []catalogEndpoint `json:"endpoints,omitempty"`
}

type catalogEndpoint struct {
	ID        string `json:"id"`
	Interface string `json:"interface"`
	Region    string `json:"region"`
	RegionID  string `json:"region_id"`
	URL       string `json:"url"`
}

// catalog returns the services, with the URLs that lead to an account and to one version of this API.
func (c *call) catalog(account, identityPath string) []service {
	catalog := []service{{Name: "swift", Type: "object-store"}, {Name: "keystone", Type: "identity"}}
	for i, path := range []string{c.StoragePath(account), identityPath} {
		s := &catalog[i]
		s.ID = c.id("service", s.Name)
		for n, region := range c.Regions {
			for _, face := range []string{"public", "internal", "admin"} {
				names, url := []string{s.Name, face}, c.baseURL()+path
				if n > 0 {
					names = append(names, region)
				}
				if face == "admin" && c.Users.IsKeystone() { // It leads to no account.
					url = strings.TrimSuffix(url, "/"+pytext.Quote(account))
				}
				s.Endpoints = append(s.Endpoints, catalogEndpoint{c.id("endpoint", names...), face, region, region, url})
			}
		}
	}
	return catalog
}

func (c *call) listCatalog() *failure {
	if c.caller.Project == nil {
		return plain(http.StatusForbidden, "You are not authorized to perform the requested action: an unscoped token has no catalog.")
	}
	return list(c, "catalog", c.catalog(c.caller.Project.Account(), "/v3"))
}

type serviceRecord struct {
	service
	record
}

func (c *call) services() []serviceRecord {
	return each(c.catalog("", "/v3"), func(s service) serviceRecord {
		s.Endpoints = nil
		return serviceRecord{s, c.record("services", s.ID)}
	})
}

func (c *call) listServices() *failure { return listForAdmin(c, "services", c.services()) }

func (c *call) getService() *failure {
	return get(c, "service", false, c.services(), func(s serviceRecord) string { return s.ID })
}

func (c *call) listEndpoints() *failure {
	type endpointRecord struct {
		catalogEndpoint
		record
		ServiceID string `json:"service_id"`
	}
	const template = wire.AccountPrefix + "%(project_id)s"
	var endpoints []endpointRecord
	for _, s := range c.catalog(template, "/v3") {
		for _, e := range s.Endpoints {
			e.URL = strings.Replace(e.URL, pytext.Quote(template), template, 1)
			endpoints = append(endpoints, endpointRecord{e, c.record("endpoints", e.ID), s.ID})
		}
	}
	return listForAdmin(c, "endpoints", endpoints)
}

type region struct {
	ID          string   `json:"id"`
	Description string   `json:"description"`
	Parent      *string  `json:"parent_region_id"`
	Links       selfLink `json:"links"`
}

func (c *call) regions() []region {
	return each(c.Regions, func(name string) region { return region{ID: name, Links: c.record("regions", name).Links} })
}

func (c *call) listRegions() *failure { return list(c, "regions", c.regions()) }

func (c *call) getRegion() *failure {
	return get(c, "region", true, c.regions(), func(r region) string { return r.ID })
}
