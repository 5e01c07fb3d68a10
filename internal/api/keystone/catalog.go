package keystone

import (
	"net/http"

	"github.com/objstore/objstore/auth"
)

const region = "RegionOne"

// service is one entry of the catalog. It has the same URL on every interface.
type service struct{ name, kind, url string }

func (h *handler) services(r *http.Request, u auth.User, identityPath string) []service {
	base := h.baseURL(r)
	return []service{
		{"swift", "object-store", base + h.StoragePath(u.StorageAccount())},
		{"keystone", "identity", base + identityPath},
	}
}

type v3Service struct {
	ID        string       `json:"id"`
	Name      string       `json:"name"`
	Type      string       `json:"type"`
	Endpoints []v3Endpoint `json:"endpoints"`
}

type v3Endpoint struct {
	ID        string `json:"id"`
	Interface string `json:"interface"`
	Region    string `json:"region"`
	RegionID  string `json:"region_id"`
	URL       string `json:"url"`
}

func (h *handler) catalogV3(r *http.Request, u auth.User) (catalog []v3Service) {
	for _, s := range h.services(r, u, "/v3") {
		entry := v3Service{ID: s.name, Name: s.name, Type: s.kind}
		for _, face := range []string{"public", "internal", "admin"} {
			entry.Endpoints = append(entry.Endpoints, v3Endpoint{s.name + "-" + face, face, region, region, s.url})
		}
		catalog = append(catalog, entry)
	}
	return catalog
}

type v2Service struct {
	Name      string       `json:"name"`
	Type      string       `json:"type"`
	Endpoints []v2Endpoint `json:"endpoints"`
	Links     [0]link      `json:"endpoints_links"`
}

type v2Endpoint struct {
	ID          string `json:"id"`
	Region      string `json:"region"`
	PublicURL   string `json:"publicURL"`
	InternalURL string `json:"internalURL"`
	AdminURL    string `json:"adminURL"`
}

func (h *handler) catalogV2(r *http.Request, u auth.User) (catalog []v2Service) {
	for _, s := range h.services(r, u, "/v2.0") {
		catalog = append(catalog, v2Service{Name: s.name, Type: s.kind, Endpoints: []v2Endpoint{{s.name, region, s.url, s.url, s.url}}})
	}
	return catalog
}

// pageLinks ends a v3 listing, which always fits on one page.
type pageLinks struct {
	Self     string  `json:"self"`
	Previous *string `json:"previous"`
	Next     *string `json:"next"`
}

func (h *handler) listCatalog(w http.ResponseWriter, r *http.Request) *failure {
	t, f := h.caller(r)
	if f != nil {
		return f
	}
	send(w, http.StatusOK, struct {
		Catalog []v3Service `json:"catalog"`
		Links   pageLinks   `json:"links"`
	}{h.catalogV3(r, t.User), pageLinks{Self: h.baseURL(r) + r.URL.Path}})
	return nil
}

// project is an account as listings show it. Version 2 calls it a tenant.
type project struct {
	ref
	DomainID    string `json:"domain_id,omitempty"`
	Description string `json:"description"`
	Enabled     bool   `json:"enabled"`
}

func tenantOf(u auth.User) project { return project{ref: ref{u.Account, u.Account}, Enabled: true} }

func (h *handler) listProjects(w http.ResponseWriter, r *http.Request) *failure {
	t, f := h.caller(r)
	if f != nil {
		return f
	}
	p := tenantOf(t.User)
	p.DomainID = defaultDomain().ID
	send(w, http.StatusOK, struct {
		Projects []project `json:"projects"`
		Links    pageLinks `json:"links"`
	}{[]project{p}, pageLinks{Self: h.baseURL(r) + r.URL.Path}})
	return nil
}

func (h *handler) listTenants(w http.ResponseWriter, r *http.Request) *failure {
	t, f := h.caller(r)
	if f != nil {
		return f
	}
	send(w, http.StatusOK, struct {
		Tenants []project `json:"tenants"`
		Links   [0]link   `json:"tenants_links"`
	}{Tenants: []project{tenantOf(t.User)}})
	return nil
}
