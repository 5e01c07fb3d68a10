package cluster

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Policy is a storage policy. Here all of them keep their data alike.
type Policy struct {
	Name string `json:"name"`
	// Aliases are its names, separated by commas.
	Aliases string `json:"aliases,omitempty"`
	Default bool   `json:"default,omitempty"`
}

// legacyPolicy is the policy of a cluster that has configured none.
const legacyPolicy = "Policy-0"

func (p Policy) names() []string {
	return append(strings.FieldsFunc(p.Aliases, func(r rune) bool { return r == ',' || r == ' ' }), p.Name)
}

// PolicyNamed returns the policy that has a name or an alias, in any letter case.
func (c *Cluster) PolicyNamed(name string) (Policy, bool) {
	for _, p := range c.Policies {
		if strings.EqualFold(p.Name, name) || slices.ContainsFunc(p.names(), func(alias string) bool { return strings.EqualFold(alias, name) }) {
			return p, true
		}
	}
	return Policy{}, false
}

// DefaultPolicy returns the policy of a container that is created without one.
func (c *Cluster) DefaultPolicy() Policy {
	return c.Policies[max(slices.IndexFunc(c.Policies, func(p Policy) bool { return p.Default }), 0)]
}

// Stored returns p as a container's record names it.
func (p Policy) Stored() string {
	if p.Name == legacyPolicy {
		return ""
	}
	return p.Name
}

// PolicyStored returns the policy that a container's record names. One that was
// made in a policy which this cluster lacks counts as being in the default one.
func (c *Cluster) PolicyStored(stored string) Policy {
	if p, ok := c.PolicyNamed(cmp.Or(stored, legacyPolicy)); ok {
		return p
	}
	return c.DefaultPolicy()
}

func (c *Cluster) checkPolicies() error {
	owners, defaults := map[string]int{}, 0
	for i, p := range c.Policies {
		if p.Default {
			defaults++
		}
		for _, name := range p.names() {
			const allowed = "abcdefghijklmnopqrstuvwxyz0123456789-_." // A name becomes part of a header's name.
			folded := strings.ToLower(name)
			if name == "" || strings.Trim(folded, allowed) != "" {
				return fmt.Errorf("swift.policies: a policy's name is made of letters, digits and dashes, not %.60q", name)
			}
			if owner, taken := owners[folded]; taken && owner != i {
				return fmt.Errorf("swift.policies: two policies have the name %q", name)
			}
			owners[folded] = i
		}
	}
	if defaults != 1 && len(c.Policies) != 1 {
		return fmt.Errorf("swift.policies: exactly one policy must be the default, but %d of %d are", defaults, len(c.Policies))
	}
	return nil
}
