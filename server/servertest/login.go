package servertest

import (
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/objstore/objstore/internal/wire/pytext"
)

// login logs the owner in as a client would.
func (s *Server) login() (token, storageURL string) {
	s.t.Helper()
	how := s.handler.Login()
	if !how.KeystoneOnly {
		h := s.call(http.MethodGet, s.AuthURL, http.Header{"X-Auth-User": {s.User}, "X-Auth-Key": {s.Key}}, nil).Header()
		return h.Get("X-Auth-Token"), h.Get("X-Storage-Url")
	}
	owner := s.handler.Owner()
	body := fmt.Appendf(nil, `{"auth": {
		"identity": {"methods": ["password"], "password": {"user": {"name": %s, "password": %s, "domain": {"name": %s}}}},
		"scope": {"project": {"name": %s, "domain": {"name": %s}}}}}`,
		pytext.JSON(owner.Name), pytext.JSON(owner.Key), pytext.JSON(how.UserDomain), pytext.JSON(owner.Account), pytext.JSON(how.ProjectDomain))
	response := s.call(http.MethodPost, s.KeystoneURL+"/auth/tokens", http.Header{"Content-Type": {"application/json"}}, body)
	var answer struct {
		Token struct {
			Catalog []struct{ Endpoints []struct{ URL string } }
		}
	}
	if err := json.Unmarshal(response.Body.Bytes(), &answer); err != nil {
		s.t.Fatalf("servertest: %v", err)
	}
	return response.Header().Get("X-Subject-Token"), answer.Token.Catalog[0].Endpoints[0].URL
}
