package store

import (
	"errors"
	"fmt"

	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/metadata"
)

// ErrOtherPolicy means that a container exists, and is not in the storage policy that was asked for.
var ErrOtherPolicy = errors.New("a container's storage policy cannot change")

// setPolicy puts a new container in the policy asked for, or else in the default one.
func (t *Tx) setPolicy(at *place, asked *cluster.Policy) error {
	if !at.hasContainer {
		policy := t.cluster.DefaultPolicy()
		assign(&policy, asked)
		at.container.Policy = policy.Stored()
	} else if current := t.cluster.PolicyStored(at.container.Policy); asked != nil && asked.Name != current.Name {
		return fmt.Errorf("%w: it is in %s, not %s", ErrOtherPolicy, current.Name, asked.Name)
	}
	return nil
}

// usageByPolicy returns what an account holds in each of the cluster's policies that it uses, by name.
func (t *Tx) usageByPolicy(a *metadata.Account) map[string]metadata.Usage {
	usage := map[string]metadata.Usage{}
	for stored, u := range t.PolicyUsage(a) {
		name := t.cluster.PolicyStored(stored).Name
		sum := usage[name]
		usage[name] = metadata.Usage{
			Containers: sum.Containers + u.Containers, Objects: sum.Objects + u.Objects, Versions: sum.Versions + u.Versions, Bytes: sum.Bytes + u.Bytes,
		}
	}
	return usage
}
