package main

import (
	"crypto"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/fixture/setup"
	"github.com/objstore/objstore/server"
)

func mustParse(t *testing.T, line string, variables ...string) *commands {
	t.Helper()
	cli := new(commands)
	if _, err := parse(cli, split(line), &environment{variables: variables}); err != nil {
		t.Fatal(err)
	}
	return cli
}

func TestFlagsAndVariablesAsPeopleWriteThem(t *testing.T) {
	t.Parallel()
	type config = server.Config
	users := []auth.User{{Account: "a", Name: "u", Key: "k,1"}, {Account: "b", Name: "v", Key: "-k=", Role: auth.Reseller}}
	for name, c := range map[string]struct {
		line      string
		variables []string
		want      func(*config)
	}{
		"no command":            {"--data d", nil, func(c *config) { c.DataDir = "d" }},
		"ephemeral":             {"--ephemeral", nil, func(c *config) { c.Ephemeral, c.Control = true, true }},
		"control off":           {"--ephemeral --no-control", nil, func(c *config) { c.Ephemeral, c.Journal = true, false }},
		"control off by name":   {"--ephemeral", []string{"OBJSTORE_CONTROL=No\r"}, func(c *config) { c.Ephemeral, c.Journal = true, false }},
		"switch with CRLF":      {"serve", []string{"OBJSTORE_EPHEMERAL=TRUE\r"}, func(c *config) { c.Ephemeral, c.Control = true, true }},
		"folder with CRLF":      {"serve", []string{"OBJSTORE_DATA= my data\r"}, func(c *config) { c.DataDir = "my data" }},
		"folder not in UTF-8":   {"--data caf\xe9", nil, func(c *config) { c.DataDir = "caf\xe9" }},
		"last flag wins":        {"--data a --data=b", nil, func(c *config) { c.DataDir = "b" }},
		"flag beats variable":   {"--token-life 90", []string{"OBJSTORE_TOKEN_LIFE=bad"}, func(c *config) { c.TokenLife = 90 * time.Second }},
		"--ephemeral wins":      {"--ephemeral", []string{"OBJSTORE_DATA=d"}, func(c *config) { c.Ephemeral, c.Control = true, true }},
		"--data wins":           {"--data d", []string{"OBJSTORE_EPHEMERAL=1"}, func(c *config) { c.DataDir = "d" }},
		"days":                  {"--token-life ·2D·", nil, func(c *config) { c.TokenLife = 48 * time.Hour }},
		"repeated users":        {"--user a:u=k,1 --user b:v:Reseller=-k=", nil, func(c *config) { c.Users = users }},
		"users in a variable":   {"serve", []string{"OBJSTORE_USER=a:u=k,1, b:v:RESELLER=-k=\r"}, func(c *config) { c.Users = users }},
		"users not merged":      {"--user a:u=k,1", []string{"OBJSTORE_USER=c:w=k"}, func(c *config) { c.Users = users[:1] }},
		"containers":            {"--container a,·b, --container c·d", nil, func(c *config) { c.Containers = []string{"a", "b", "c d"} }},
		"key with a dash":       {"--temp-url-key -Key", nil, func(c *config) { c.TempURLKey = "-Key" }},
		"key with two dashes":   {"--temp-url-key=--Key", nil, func(c *config) { c.TempURLKey = "--Key" }},
		"key in a variable":     {"serve", []string{"OBJSTORE_TEMP_URL_KEY=--K=y\r"}, func(c *config) { c.TempURLKey = "--K=y" }},
		"repeated lists":        {"--tempurl-methods GET,·HEAD --tempurl-methods PUT", nil, func(c *config) { c.TempURL.Methods = []string{"GET", "HEAD", "PUT"} }},
		"an empty list":         {"--tempurl-outgoing-remove-headers=", nil, func(c *config) { c.TempURL.OutgoingRemoveHeaders = []string{} }},
		"digests, any spelling": {"serve", []string{"OBJSTORE_ALLOWED_DIGESTS=SHA-256 sha512\r"}, func(c *config) { c.Digests = []crypto.Hash{crypto.SHA256, crypto.SHA512} }},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			got, err := mustParse(t, c.line, c.variables...).Serve.config(t.Context(), nil)
			if err != nil {
				t.Fatal(err)
			}
			want, err := mustParse(t, "serve").Serve.config(t.Context(), nil)
			if err != nil {
				t.Fatal(err)
			}
			c.want(&want)
			if diff := cmp.Diff(want, got, cmpopts.IgnoreFields(config{}, "Logger")); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestEveryServeFlagHasAVariableThatMayBeEmpty(t *testing.T) {
	t.Parallel()
	want := new(commands)
	command, err := parse(want, []string{"serve"}, &environment{})
	if err != nil {
		t.Fatal(err)
	}
	for _, flag := range command.Selected().Flags {
		name := "OBJSTORE_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))
		if diff := cmp.Diff([]string{name}, flag.Envs); diff != "" {
			t.Errorf("the variables of --%s (-want +got):\n%s", flag.Name, diff)
		}
		for _, blank := range []string{"", " \r"} {
			got := mustParse(t, "serve", name+"="+blank)
			if diff := cmp.Diff(want.Serve.serverFlags, got.Serve.serverFlags, cmpopts.IgnoreUnexported(setup.Flags{})); diff != "" {
				t.Errorf("with %s=%q (-want +got):\n%s", name, blank, diff)
			}
		}
	}
}

func TestLogFlagsTakeAnyCase(t *testing.T) {
	t.Parallel()
	got := mustParse(t, "--log-level WARNING", "OBJSTORE_LOG_FORMAT=JSON\r").Serve
	if slog.Level(got.LogLevel) != slog.LevelWarn || got.LogFormat != "json" {
		t.Errorf("got level %v and format %q, want warn and json", got.LogLevel, got.LogFormat)
	}
}

func TestExecKeepsOutOfTheDataOfServe(t *testing.T) {
	t.Parallel()
	if got := mustParse(t, "exec true", "OBJSTORE_DATA=precious").Exec.Data; got != "" {
		t.Errorf("exec would use the folder %q", got)
	}
}

func TestHealthPrefersItsFlagToAVariable(t *testing.T) {
	t.Parallel()
	if got := mustParse(t, "health --listen 9", "OBJSTORE_URL=http://127.0.0.1:8").Health; got.URL != "" || got.Listen != "9" {
		t.Errorf("got %+v, want only the address", got)
	}
}

func TestAnAddressWithoutAHostIsOnLoopback(t *testing.T) {
	t.Parallel()
	for address, want := range map[string]string{
		"": "127.0.0.1:8080", "9000\r": "127.0.0.1:9000", ":9000": ":9000", "[::1]:0": "[::1]:0",
	} {
		if got := withHost(address); got != want {
			t.Errorf("withHost(%q) = %q, want %q", address, got, want)
		}
	}
}

func TestAFlagBeatsItsVariableWhichBeatsTheFile(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	file := filepath.Join(dir, "objstore.yaml")
	if err := os.WriteFile(file, []byte("listen: file\npublic-url: file\ntemp-url-key: file\ndata: kept\nno-control: yes\nregion: [a, b]\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for line, wantData := range map[string]string{"serve": filepath.Join(dir, "kept"), "serve --ephemeral": "", "fixture": ""} {
		cli, env := new(commands), &environment{variables: []string{"OBJSTORE_CONFIG=" + file, "OBJSTORE_LISTEN=variable", "OBJSTORE_PUBLIC_URL=variable"}}
		command, err := parse(cli, split(line+" --listen flag"), env)
		if err != nil {
			t.Fatal(err)
		}
		f := &cli.Serve.serverFlags
		if line == "fixture" {
			f = &cli.Fixture.serverFlags
			err = f.throwaway(command)
		} else {
			err = f.ReadFile(command)
		}
		if got := fmt.Sprint(f.Listen, " ", f.PublicURL, " ", f.TempURLKey, " ", f.Region, " ", *f.Control); err != nil || got != "flag variable file [a b] false" || f.Data != wantData {
			t.Errorf("%s: got %s, the folder %q and %v", line, got, f.Data, err)
		}
	}
}

func TestAMisspeltWordGetsASuggestion(t *testing.T) {
	t.Parallel()
	for line, want := range map[string]string{
		"fixtrue": `did you mean "fixture"?`, "srve": `did you mean "serve"?`, "--ephemral": `"--ephemeral"`, "--no-contrl": `"--no-control"`,
		"--port 9000": `"--listen"`, "--tempurl_incoming_allow_headers=a": `"--tempurl-incoming-allow-headers"`, "--log-level": "--log-level: it needs a value (",
	} {
		if _, err := parse(new(commands), split(line), &environment{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", line, err, want)
		}
	}
}
