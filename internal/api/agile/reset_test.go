package agile

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
)

// The era ends and nothing is cleared, which is what a request finds that had passed its checks before a reset.
func TestNoCallTakesEffectOnceItsEraIsOver(t *testing.T) {
	f := newFixture(t)
	token := f.login()
	id := f.begin(token, "a")
	var eras store.Eras
	overtaken := eras.Enter(t.Context())
	f.must(eras.Turn(func() error { return nil }))
	rpc := func(method, params string) request {
		return request{path: rpcPath, body: `{"id": 1, "method": "` + method + `", "params": [` + params + `]}`}
	}
	for name, q := range map[string]request{
		"login":       {path: loginPath, headers: ownerLogin()},
		"directory":   token.on(mkdir("d")),
		"file":        token.on(raw(headers{"Basename": "f"}, "text")),
		"create":      token.on(create(headers{"Basename": "f"})),
		"piece":       token.on(piece(id, "2", "b")),
		"complete":    token.on(complete(id)),
		"RPC login":   rpc("login", `"test:tester", "testing"`),
		"initKeyPair": rpc("initKeyPair", `"`+string(token)+`"`),
		"abort":       rpc("abortMultipart", `"`+string(token)+`", "`+id+`"`),
	} {
		var notes wire.Notes
		w := httptest.NewRecorder()
		f.handler.Routes().ServeHTTP(w, f.build(q).WithContext(wire.WithNotes(overtaken, &notes)))
		if !errors.Is(notes.Reason, store.ErrReset) || q.path != rpcPath && w.Code != http.StatusConflict {
			t.Errorf("%s gets %d %s, for the reason %v", name, w.Code, w.Body, notes.Reason)
		}
	}
	f.wantNames()
	f.send(token.on(complete(id))).ok()
	f.wantFile("big", "a")
}
