package auth

import "context"

// Keys are the secrets that sign links and forms for one container. An empty
// key counts as none, because anyone could sign with it.
type Keys struct {
	Account   []string // X-Account-Meta-Temp-URL-Key and -Key-2
	Container []string // X-Container-Meta-Temp-URL-Key and -Key-2
}

// KeySource finds keys. An account or container that does not exist has none,
// which is not an error.
type KeySource interface {
	Keys(ctx context.Context, account, container string) (Keys, error)
}

// Keys returns k, so that fixed keys are a [KeySource].
func (k Keys) Keys(context.Context, string, string) (Keys, error) { return k, nil }
