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

func (h *handler) describeV3(w http.ResponseWriter, r *http.Request) *failure {
	h.describe(w, r, "v3", version{ID: "v3.14", Updated: "2020-04-07T00:00:00Z"})
	return nil
}

func (h *handler) describeV2(w http.ResponseWriter, r *http.Request) *failure {
	h.describe(w, r, "v2.0", version{ID: "v2.0", Updated: "2016-08-04T00:00:00Z"})
	return nil
}

// describe answers version discovery. Clients log in at the "self" link.
func (h *handler) describe(w http.ResponseWriter, r *http.Request, root string, v version) {
	v.Status = "stable"
	v.Links = []link{{"self", h.baseURL(r) + "/" + root + "/"}}
	v.MediaTypes = []mediaType{{"application/json", "application/vnd.openstack.identity-" + root + "+json"}}
	send(w, http.StatusOK, struct {
		Version version `json:"version"`
	}{v})
}
