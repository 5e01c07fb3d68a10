package agile

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/objstore/objstore/auth"
)

// dispatch runs a JSON-RPC method. A failure that the method has a code for
// gives both a result, for the client, and an error, for the log.
func (h *Handler) dispatch(ctx context.Context, method string, params json.RawMessage) (result any, err error) {
	switch method {
	case "login":
		return h.rpcLogin(ctx, params)
	case "logout":
		return h.rpcLogout(params)
	case "initKeyPair":
		return h.rpcInitKeyPair(ctx, params)
	case "stat":
		return h.rpcStat(ctx, params)
	case "abortMultipart":
		return h.rpcAbort(ctx, params)
	}
	return nil, &rpcError{rpcNoMethod, "method not found; there are login, logout, initKeyPair, stat and abortMultipart"}
}

// coded is a result that has only a code.
type coded struct {
	Code int `json:"code"`
}

type loginDetails struct {
	ids
	Path string `json:"path,omitempty"`
}

func (h *Handler) rpcLogin(ctx context.Context, params json.RawMessage) (any, error) {
	var username, password string
	var detail flag
	if err := bind(params, param{"username", &username}, param{"password", &password}, param{"detail", &detail}); err != nil {
		return nil, &rpcError{rpcInternal, err.Error()} // Agile's code for this method's bad parameters.
	}
	switch {
	case username == "":
		return -40, auth.Refuse(auth.BadLogin, "the user name is empty")
	case password == "":
		return -41, auth.Refuse(auth.BadLogin, "the password is empty")
	}
	who, err := h.checkPassword(username, password)
	if err != nil {
		return [2]any{}, err
	}
	details := loginDetails{ids: who.ids()}
	if detail {
		details.Path = shownPath(who.object(""))
	}
	token, err := h.sessions.open(ctx, who, h.store.Now(), defaultTokenLife)
	if err != nil {
		return nil, err
	}
	return [2]any{token, details}, nil
}

func (h *Handler) rpcLogout(params json.RawMessage) (any, error) {
	var token string
	if err := bind(params, param{"token", &token}); err != nil {
		return nil, err
	}
	if err := h.sessions.close(token, h.store.Now()); err != nil {
		return -1, err
	}
	return 0, nil
}

type keyPairResult struct {
	coded
	AccessKey string `json:"access_key"`
	SecretKey string `json:"secret_key"`
}

func (h *Handler) rpcInitKeyPair(ctx context.Context, params json.RawMessage) (any, error) {
	var token string
	if err := bind(params, param{"token", &token}); err != nil {
		return nil, err
	}
	who, err := h.owner(ctx, token)
	if err != nil {
		return coded{codeCredentials}, err
	}
	if who.root != "" {
		return coded{codeCredentials}, auth.Refuse(auth.Forbidden, "a token for a subdirectory may not make a key pair, which reaches the whole account")
	}
	pair, err := h.newKeyPair(who)
	if err != nil {
		return coded{-10004}, err
	}
	return keyPairResult{AccessKey: pair.AccessKey, SecretKey: pair.Secret}, nil
}

func (h *Handler) rpcAbort(ctx context.Context, params json.RawMessage) (any, error) {
	var token, id string
	if err := bind(params, param{"token", &token}, param{"mpid", &id}); err != nil {
		return nil, err
	}
	who, err := h.owner(ctx, token)
	if err != nil {
		return codeCredentials, err
	}
	switch err := h.changeUpload(who, id, func(u upload) error { return h.uploads.finish(u, aborted) }); {
	case err == nil:
		return 0, nil
	case errors.Is(err, errNoUpload):
		return -2, err
	case errors.Is(err, errAborted):
		return -17, err
	case errors.Is(err, errCompleted), errors.Is(err, errUploadExpired):
		return -18, err
	default:
		return nil, err
	}
}
