package main

import (
	"bytes"
	"context"
	"strings"
	"testing"
	"time"
)

// testNow is 2030-01-01T00:00:00Z.
const testNow = 1893456000

type outcome struct {
	code           int
	stdout, stderr string
}

// invoke runs a command line in this process. A server that it starts stops at once.
func invoke(t *testing.T, variables []string, args ...string) outcome {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var stdout, stderr bytes.Buffer
	code := run(ctx, args, &environment{stdout: &stdout, stderr: &stderr, variables: variables, now: func() time.Time { return time.Unix(testNow, 0) }})
	return outcome{code, stdout.String(), stderr.String()}
}

// split makes arguments of words. A "·" is a space within one.
func split(line string) (args []string) {
	for word := range strings.SplitSeq(line, " ") {
		args = append(args, strings.ReplaceAll(word, "·", " "))
	}
	return args
}

func TestHelpAndVersion(t *testing.T) {
	t.Parallel()
	for line, want := range map[string]string{
		"--help":         "agile-signature",
		"help":           "agile-signature",
		"help serve":     "$OBJSTORE_LISTEN",
		"serve -h":       "./objstore-data",
		"exec --help":    "--keystone",
		"tempurl --help": "<method> <seconds> <path> <key>",
		"version":        "Swift API 2.",
		"--version":      "Swift API 2.",
	} {
		t.Run(line, func(t *testing.T) {
			t.Parallel()
			got := invoke(t, []string{"OBJSTORE_LOG_LEVEL=nonsense"}, split(line)...)
			if got.code != 0 || got.stderr != "" || !strings.Contains(got.stdout, want) {
				t.Errorf("got %+v, want %q on stdout", got, want)
			}
		})
	}
}

func TestMistakesGetOneLineWithoutTheKey(t *testing.T) {
	t.Parallel()
	const serve = "serve --ephemeral --listen 0 "
	for name, c := range map[string]struct{ variable, line, want string }{
		"unknown command":           {"", "tempurll GET 60 /v1/a/c/o s3cret", `unknown command "tempurll", did you mean "tempurl"? (see objstore --help)`},
		"misspelt flag":             {"", serve + "--temp-url-kye=s3cret", `did you mean "--temp-url-key"`},
		"unknown flag":              {"", serve + "--password s3cret", "unknown flag --password (see objstore serve --help)"},
		"unknown flag, no command":  {"", "--port 9000", "(see objstore serve --help)"},
		"one dash":                  {"", serve + "-user a:b=s3cret", "two dashes"},
		"flag quoted with value":    {"", serve + "--temp-url-key·s3cret", "quoted together"},
		"flag before its command":   {"", "--temp-url-key s3cret exec true", `not "exec"`},
		"value left out":            {"", "serve --data --ephemeral", "--data: it needs a value"},
		"value left off":            {"", serve + "--temp-url-key", "--temp-url-key: it needs a value"},
		"flag's key with dashes":    {"", serve + "--temp-url-key --s3cret", "--temp-url-key=VALUE"},
		"key after the user":        {"", serve + "--user a:b s3cret", "argument 7 is one too many"},
		"key after a colon":         {"", serve + "--user a:b:s3cret", "ACCOUNT:USER[:ROLE]=KEY"},
		"padded key after a colon":  {"", serve + "--user a:b:s3cret==", "owner, member or reseller"},
		"user twice":                {"", serve + "--user a:b=s3cret --user a:b=s3cret", `"a:b"`},
		"user in a variable":        {"OBJSTORE_USER=s3cret", serve + "--tls", "ACCOUNT:USER[:ROLE]=KEY"},
		"no owner for the key":      {"", serve + "--user a:b:member=s3cret --temp-url-key s3cret", "no user is an owner"},
		"key in the public URL":     {"", serve + "--public-url http://a:s3cret@localhost", "a scheme and a host"},
		"log level":                 {"", serve + "--log-level loud", "debug, info, warn or error"},
		"log level in a variable":   {"OBJSTORE_LOG_LEVEL=loud", serve + "--tls", "OBJSTORE_LOG_LEVEL"},
		"switch in a variable":      {"OBJSTORE_TLS=perhaps", serve + "--control", "OBJSTORE_TLS"},
		"log format":                {"", serve + "--log-format xml", "text or json"},
		"token life":                {"", serve + "--token-life soon", "such as 90s"},
		"no token life":             {"", serve + "--token-life 0", "must be positive"},
		"digest":                    {"", serve + "--allowed-digests md5", "sha1, sha256 or sha512"},
		"link method":               {"", serve + "--tempurl-methods GET;PUT", "GET;PUT"},
		"data and ephemeral":        {"", serve + "--data d", "give one"},
		"certificate alone":         {"", serve + "--tls-cert c.pem", "give both"},
		"missing certificate":       {"", serve + "--tls-cert c.pem --tls-key k.pem", "c.pem"},
		"missing seed":              {"", serve + "--seed nowhere", "nowhere is not a folder"},
		"URL as the address":        {"", serve + "--listen http://localhost:0", "HOST:PORT"},
		"port out of range":         {"", serve + "--listen 70000", "HOST:PORT"},
		"nothing to run":            {"", "exec --", "objstore exec -- make test"},
		"no data folder":            {"", "check --data nowhere", "nowhere is not a data folder"},
		"key with a dash":           {"", "tempurl GET 60 /v1/a/c/o -s3cret", "put -- before"},
		"key with two dashes":       {"", "tempurl GET 60 /v1/a/c/o --s3cret", "put -- before"},
		"secret with two dashes":    {"", "agile-signature /post/raw 60 id --s3cret", "put -- before"},
		"unknown flag after a key":  {"", "tempurl GET 60 /v1/a/c/o s3cret --sha1", "unknown flag --sha1"},
		"key with a space":          {"", "tempurl GET 60 /v1/a/c/o my s3cret", "argument 6 is one too many"},
		"key left off":              {"", "tempurl GET 60 /v1/a/c/o", "<key>"},
		"key in the method's place": {"", "tempurl s3cret 60 /v1/a/c/o GET", "method must be"},
		"key in the time's place":   {"", "tempurl GET s3cret /v1/a/c/o 60", "SECONDS must be"},
		"key in the path's place":   {"", "tempurl GET 60 s3cret /v1/a/c/o", "(argument 4)"},
		"key in the size's place":   {"", "form-signature /v1/a/c r s3cret 1 60 1", "<size>"},
		"key without --key":         {"", "explain /v1/a/c/o s3cret", "argument 3 is one too many"},
		"milliseconds":              {"", "agile-signature --absolute /post/raw 1893456000000 id s3cret", "Unix time in seconds"},
		"no life":                   {"", "agile-signature /post/raw 0 id s3cret", "positive"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			got := invoke(t, []string{c.variable}, split(c.line)...)
			if got.code == 0 || got.stdout != "" || strings.Count(got.stderr, "\n") != 1 || !strings.Contains(got.stderr, c.want) {
				t.Errorf("got %+v, want a failure and one line with %q", got, c.want)
			}
			if strings.Contains(strings.ToLower(got.stderr), "3cret") {
				t.Errorf("the error repeats the key: %s", got.stderr)
			}
		})
	}
}

func TestSigningCommandsTakeTheSameSecondsAndKeys(t *testing.T) {
	t.Parallel()
	for _, command := range []string{"tempurl GET SECONDS /v1/a/c/o KEY", "form-signature /v1/a/c r 1 1 SECONDS KEY", "agile-signature /post/raw SECONDS id KEY"} {
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			sign := func(seconds, key string) outcome {
				return invoke(t, nil, split(strings.NewReplacer("SECONDS", seconds, "KEY", key).Replace(command))...)
			}
			want := sign("86400", "-- -key")
			if want.code != 0 || !strings.Contains(want.stdout, "1893542400") {
				t.Fatalf("got %+v, want an expiry of 1893542400", want)
			}
			for _, seconds := range []string{"1d", "24H", "·23h·60m\r", "2030-01-02T00:00:00Z", "2030-01-02t01:00:00+01:00", "--absolute 1893542400"} {
				if got := sign(seconds, "-- ·-key\r"); got != want {
					t.Errorf("with %q got %+v, want %+v", seconds, got, want)
				}
			}
		})
	}
}

func TestSigningCommandsDropTheSpacesAroundAURL(t *testing.T) {
	t.Parallel()
	const url = "http://localhost/v1/a/c/o%20"
	for _, line := range []string{"tempurl GET 60 URL k", "form-signature --html URL /done 1 1 60 k"} {
		t.Run(line, func(t *testing.T) {
			t.Parallel()
			want := invoke(t, nil, split(strings.Replace(line, "URL", url, 1))...)
			got := invoke(t, nil, split(strings.Replace(line, "URL", "·"+url+"·\r", 1))...)
			if got != want || !strings.Contains(got.stdout, url) {
				t.Errorf("got %+v, want %+v", got, want)
			}
		})
	}
}

func TestExplainTakesKeysAsTheyWerePasted(t *testing.T) {
	t.Parallel()
	link := invoke(t, nil, split("tempurl -- PUT 60 /v1/a/c/o -a,b")...).stdout
	if got := invoke(t, nil, "explain", link, "--key", "other", "--key", "-a,b\r"); got.code != 0 || !strings.Contains(got.stdout, "PUT") {
		t.Errorf("got %+v, want a link that is good for PUT", got)
	}
}
