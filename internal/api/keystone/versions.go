package keystone

import "net/http"

type link struct {
	Rel  string `json:"rel"`
	Href string `json:"href"`
}

type mediaType struct {
	Base string `json:"base"`
	Type string `json:"type"`
}

type version struct {
	ID         string      `json:"id"`
	Status     string      `json:"status"`
	Updated    string      `json:"updated"`
	Links      []link      `json:"links"`
	MediaTypes []mediaType `json:"media-types"`
}

// version describes one for discovery. Clients log in at its "self" link.
func (c *call) version(root, id, updated string) version {
	return version{
		ID: id, Status: "stable", Updated: updated + "T00:00:00Z", Links: []link{{"self", c.baseURL() + "/" + root + "/"}},
		MediaTypes: []mediaType{{"application/json", "application/vnd.openstack.identity-" + root + "+json"}},
	}
}

func (c *call) v3() version { return c.version("v3", "v3.14", "2020-04-07") }
func (c *call) v2() version { return c.version("v2.0", "v2.0", "2016-08-04") }

func (c *call) describeV3() *failure { return answer(c, http.StatusOK, "version", c.v3()) }
func (c *call) describeV2() *failure { return answer(c, http.StatusOK, "version", c.v2()) }

func (c *call) listVersions() *failure {
	versions := []version{c.v3()}
	if !c.Users.IsKeystone() {
		versions = append(versions, c.v2())
	}
	c.w.Header().Set("Location", versions[0].Links[0].Href)
	return answer(c, http.StatusMultipleChoices, "versions", map[string][]version{"values": versions})
}
