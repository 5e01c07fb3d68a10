package agile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// The limits on a JSON-RPC request.
const (
	maxRPCSize = 64 << 10
	maxBatch   = 3
)

// The codes of JSON-RPC itself.
const (
	rpcParse      = -32700
	rpcBadRequest = -32600
	rpcNoMethod   = -32601
	rpcBadParams  = -32602
	rpcInternal   = -32603
	rpcLongBatch  = -32099
)

// rpcError is a failure of JSON-RPC itself. A method reports its own in its result.
type rpcError struct {
	Code    int    `json:"code"`
	Message string `json:"message"`
}

func (e *rpcError) Error() string { return e.Message }

// rpcRequest is one call, in version 2.0 if it says so and otherwise in 1.0.
type rpcRequest struct {
	Version string          `json:"jsonrpc"`
	Method  string          `json:"method"`
	Params  json.RawMessage `json:"params"`
	ID      json.RawMessage `json:"id"`
}

const rpcVersion2 = "2.0"

// rpcReply has one of Result and Error. In version 1.0 the other is null.
type rpcReply struct {
	Version string          `json:"jsonrpc,omitempty"`
	Result  json.RawMessage `json:"result,omitempty"`
	Error   json.RawMessage `json:"error,omitempty"`
	ID      json.RawMessage `json:"id"`
}

func (q rpcRequest) reply(result any, failure *rpcError) rpcReply {
	reply := rpcReply{Version: rpcVersion2, ID: q.ID}
	if q.Version != rpcVersion2 {
		reply = rpcReply{Result: json.RawMessage("null"), Error: json.RawMessage("null"), ID: q.ID}
	}
	// Results are plain numbers and strings, which cannot fail to marshal.
	if failure != nil {
		reply.Error, _ = json.Marshal(failure)
	} else {
		reply.Result, _ = json.Marshal(result)
	}
	return reply
}

// serveRPC serves /jsonrpc and /jsonrpc2. Clients label the body in many ways, so no label is asked for.
func (h *Handler) serveRPC(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	calls, isBatch, failure := readRPC(r)
	if failure != nil {
		wire.Explain(r, failure)
		writeJSON(w, rpcRequest{Version: rpcVersion2}.reply(nil, failure))
		return
	}
	var replies []rpcReply
	for _, text := range calls {
		if reply, wanted := h.runRPC(r, text); wanted {
			replies = append(replies, reply)
		}
	}
	switch {
	case len(replies) == 0:
		w.WriteHeader(http.StatusNoContent)
	case isBatch:
		writeJSON(w, replies)
	default:
		writeJSON(w, replies[0])
	}
}

func readRPC(r *http.Request) (calls []json.RawMessage, isBatch bool, _ *rpcError) {
	text, err := io.ReadAll(io.LimitReader(r.Body, maxRPCSize+1))
	if len(text) > maxRPCSize {
		return nil, false, &rpcError{rpcBadRequest, fmt.Sprintf("the request is longer than %d bytes", maxRPCSize)}
	}
	text = bytes.TrimSpace(pytext.JSONSource(text))
	switch {
	case errors.Is(err, store.ErrReset):
		return nil, false, &rpcError{rpcInternal, err.Error()}
	case err != nil || !json.Valid(text):
		return nil, false, &rpcError{rpcParse, "the request is not JSON"}
	case text[0] != '[':
		return []json.RawMessage{text}, false, nil
	case r.URL.Path != batchRPCPath:
		return nil, true, &rpcError{rpcBadRequest, "a batch must go to " + batchRPCPath}
	case json.Unmarshal(text, &calls) != nil || len(calls) == 0:
		return nil, true, &rpcError{rpcParse, "the batch is empty"}
	case len(calls) > maxBatch:
		return nil, true, &rpcError{rpcLongBatch, fmt.Sprintf("the batch has more than %d calls", maxBatch)}
	}
	return calls, true, nil
}

// runRPC runs one call. A version 2.0 call without an id wants no reply.
func (h *Handler) runRPC(r *http.Request, text json.RawMessage) (_ rpcReply, wanted bool) {
	var q rpcRequest
	if json.Unmarshal(text, &q) != nil || q.Method == "" || !slices.Contains([]string{"", "1.0", rpcVersion2}, q.Version) {
		failure := &rpcError{rpcBadRequest, "a call must be an object with a method, in version 1.0 or 2.0"}
		wire.Explain(r, failure)
		return rpcRequest{Version: rpcVersion2, ID: q.ID}.reply(nil, failure), true
	}
	result, err := h.dispatch(r.Context(), q.Method, q.Params)
	if err != nil {
		wire.Explain(r, err)
	}
	var failure *rpcError
	if result == nil && !errors.As(err, &failure) {
		failure = &rpcError{rpcInternal, "internal error"}
	}
	return q.reply(result, failure), q.ID != nil || q.Version != rpcVersion2
}

// param is one parameter of a method, and where its value goes.
type param struct {
	name string
	// value is a *string, which is required, or a *flag, which is not.
	value any
}

// bind reads parameters that are given by name or by position. Its errors quote no value.
func bind(text json.RawMessage, params ...param) error {
	var byPosition []json.RawMessage
	byName := map[string]json.RawMessage{}
	if text != nil && json.Unmarshal(text, &byPosition) != nil && json.Unmarshal(text, &byName) != nil {
		return &rpcError{rpcBadParams, "params must be an array or an object"}
	}
	given, known := len(byPosition)+len(byName), make([]string, len(params))
	for i, p := range params {
		known[i] = p.name
		value := byName[p.name]
		if i < len(byPosition) {
			value = byPosition[i]
		}
		if value == nil {
			if _, required := p.value.(*string); required {
				return &rpcError{rpcBadParams, fmt.Sprintf("the parameter %s is missing", p.name)}
			}
			continue
		}
		if given--; json.Unmarshal(value, p.value) != nil {
			return &rpcError{rpcBadParams, fmt.Sprintf("the parameter %s has the wrong type", p.name)}
		}
	}
	if given > 0 {
		return &rpcError{rpcBadParams, "the only parameters are " + strings.Join(known, ", ")}
	}
	return nil
}

// flag is a boolean that clients also send as a string or a number.
type flag bool

func (f *flag) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		return nil
	}
	value, err := strconv.ParseBool(strings.Trim(string(text), `"`))
	*f = flag(value)
	return err
}
