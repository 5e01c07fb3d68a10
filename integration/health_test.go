package integration

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
)

func TestHealthFindsAServerHoweverItIsNamed(t *testing.T) {
	t.Parallel()
	for _, flags := range [][]string{{"--ephemeral"}, {"--ephemeral", "--tls"}} {
		p := serve(t, flags...)
		port := p.url[strings.LastIndex(p.url, ":"):]
		for _, variable := range []string{"OBJSTORE_URL=" + p.url + "/\r", "OBJSTORE_URL=127.0.0.1" + port, "OBJSTORE_LISTEN=" + port, "OBJSTORE_LISTEN=0.0.0.0" + port} {
			cmd := command(t, binary, "health")
			cmd.Env = append(cmd.Env, variable)
			expectSame(t, "the ending with "+variable, runToEnd(t, cmd), ending{})
		}
	}
}

func TestHealthFailsUntilTheServerIsWell(t *testing.T) {
	t.Parallel()
	var asked atomic.Int32
	starting := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		switch asked.Add(1) {
		case 1, 2:
			w.WriteHeader(http.StatusServiceUnavailable)
		case 3:
			panic(http.ErrAbortHandler)
		}
	}))
	defer starting.Close()
	runToEnd(t, command(t, binary, "health", "--url", starting.URL)).expectComplaint(t, 1, starting.URL, "503")
	expectSame(t, "the ending", runToEnd(t, command(t, binary, "health", "--url", starting.URL, "--wait", "1m")), ending{})
	expectSame(t, "the requests", asked.Load(), 4)
}
