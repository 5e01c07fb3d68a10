package main

import (
	"bytes"
	"errors"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"slices"
	"testing"
)

// A server must not be able to look fast by answering wrongly.
func TestWrongAnswersFail(t *testing.T) {
	t.Parallel()
	p := newPayload(smallSize)
	answer := func(status int, body []byte) http.HandlerFunc {
		return func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(status)
			_, _ = w.Write(body)
		}
	}
	tests := []struct {
		name    string
		handler http.HandlerFunc
		right   bool
	}{
		{"right", answer(http.StatusOK, p.bytes()), true},
		{"refused", answer(http.StatusUnauthorized, p.bytes()), false},
		{"redirected", answer(http.StatusFound, p.bytes()), false},
		{"short", answer(http.StatusOK, p.bytes()[1:]), false},
		{"other bytes", answer(http.StatusOK, bytes.Repeat([]byte("x"), smallSize)), false},
		{"hung up", func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }, false},
	}
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			t.Parallel()
			srv, s := httptest.NewServer(tt.handler), &stage{dir: t.TempDir()}
			defer srv.Close()
			if err := newClient(s).get(t.Context(), srv.URL, p); (err == nil) != tt.right {
				t.Errorf("the Go client's verdict is %v", err)
			}
			if _, err := exec.LookPath("wrk"); err != nil {
				t.Skip("wrk is not installed")
			}
			_, err := new(bench).wrkTrial(t.Context(), s, wrkJob{url: srv.URL, clients: 1, want: p.bytes()})
			if (err == nil) != tt.right && !errors.Is(err, errNoAnswer) { // A busy machine may manage none in wrk's second.
				t.Errorf("wrk's verdict is %v", err)
			}
		})
	}
}

func TestJudge(t *testing.T) {
	t.Parallel()
	const yes, no = "yes", "**no**"
	limits := row{unit: mibPerSecond, references: []reference{{name: "fast"}, {name: "slow"}}, ofReference: 0.9}
	tests := []struct {
		name   string
		result result
		want   []string
	}{
		{"the median counts", result{row: row{unit: perSecond, timesSwift: 5}, objstore: figures{900, 40, 49}, swift: figures{10}}, []string{no}},
		{"less time is better", result{row: row{unit: milliseconds, timesSwift: 100}, objstore: figures{10}, swift: figures{1000}}, []string{yes}},
		{"without Swift", result{row: row{unit: perSecond, timesSwift: 5}, objstore: figures{1}}, []string{"not measured"}},
		{"near the slower limit", result{row: limits, objstore: figures{91}, references: []figures{{500}, {100}}}, []string{yes}},
		{"short of the slower limit", result{row: limits, objstore: figures{89}, references: []figures{{500}, {100}}}, []string{no}},
		{"at a ceiling", result{row: row{unit: mebibytes, under: 20}, objstore: figures{20}}, []string{no}},
		{"one error", result{row: row{unit: failures}, objstore: figures{1}}, []string{no}},
	}
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			t.Parallel()
			if got := tt.result.judge(); !slices.Equal(got.met, tt.want) {
				t.Errorf("got %+v, want %v", got, tt.want)
			}
		})
	}
}
