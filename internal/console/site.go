package console

import (
	"encoding/json"

	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/internal/identity"
)

// Site is what the console knows of its server.
type Site struct {
	Cluster *cluster.Cluster
	Users   *identity.Service
	// Control and Journal say which parts of the control API are on.
	Control, Journal          bool
	Radosgw                   bool
	PathPrefix, StorageDomain string
	Regions                   []string
}

// siteFile is the name under which the page reads its siteDocument.
const siteFile = "site.json"

// siteDocument is served to anyone, so it must hold nothing that is not public.
type siteDocument struct {
	// Cluster has every setting that is in force, even those that its /info leaves out.
	Cluster       *cluster.Cluster `json:"cluster"`
	Default       *cluster.Cluster `json:"defaultCluster"`
	Gaps          []string         `json:"gaps"`
	Logins        []publicLogin    `json:"logins"`
	Keystone      bool             `json:"keystone"`
	Radosgw       bool             `json:"radosgw"`
	Control       bool             `json:"control"`
	Journal       bool             `json:"journal"`
	PathPrefix    string           `json:"pathPrefix"`
	StorageDomain string           `json:"storageDomain"`
	Regions       []string         `json:"regions"`
}

// publicLogin has the fields of the login form, and the rights that go with them.
type publicLogin struct {
	User          string `json:"user"`
	Key           string `json:"key"`
	Project       string `json:"project,omitempty"`
	UserDomain    string `json:"userDomain,omitempty"`
	ProjectDomain string `json:"projectDomain,omitempty"`
	Role          string `json:"role"`
	Controls      bool   `json:"controls"`
}

func (s Site) document() ([]byte, error) {
	d := siteDocument{
		Cluster: s.Cluster, Default: cluster.Default(), Gaps: append([]string{}, s.Cluster.Gaps()...), Logins: []publicLogin{},
		Keystone: s.Users.IsKeystone(), Radosgw: s.Radosgw, Control: s.Control, Journal: s.Journal,
		PathPrefix: s.PathPrefix, StorageDomain: s.StorageDomain, Regions: s.Regions,
	}
	for _, u := range s.Users.PublicLogins() {
		login := publicLogin{User: u.ID(), Key: u.Key, Role: u.Role.String(), Controls: u.Controls}
		if d.Keystone {
			login.User, login.Project, login.UserDomain, login.ProjectDomain = u.Name, u.Account, u.Domain, u.Domain
		}
		d.Logins = append(d.Logins, login)
	}
	return json.Marshal(d)
}
