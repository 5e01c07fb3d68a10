package integration

import (
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/gophercloud/gophercloud/v2"
	"github.com/gophercloud/gophercloud/v2/openstack"
	"github.com/gophercloud/gophercloud/v2/openstack/objectstorage/v1/objects"
)

func TestClientsLogInWithTheVariablesOfExecKeystone(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ program, script string }{
		"swift v3":  {"swift", `swift --auth-version 3 download c o --output -`},
		"swift v2":  {"swift", `swift --auth-version 2 --os-auth-url $OBJSTORE_URL/v2.0 download c o --output -`},
		"openstack": {"openstack", `openstack object save c o --file -`},
		"rclone":    {"rclone", `rclone --ca-cert "$OS_CACERT" cat store:c/o`},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			need(t, c.program)
			seed := fileTree{"c/o": "text"}.write(t)
			cmd, _ := execCommand(t, "--keystone", "--tls", "--seed", seed, "--log-level", "info", "--", need(t, "sh"), "-c", c.script)
			cmd.Env = append(cmd.Env, rcloneRemote()...)
			got := runToEnd(t, cmd)
			if got.code != 0 || got.stdout != "text" {
				t.Fatalf("got %+v, want the object", got)
			}
			login := "path=/v3/auth/tokens status=201"
			if name == "swift v2" {
				login = "path=/v2.0/tokens status=200"
			}
			expectParts(t, got.stderr, login)
		})
	}
}

func TestGophercloudLogsInAgainWhenItsTokenExpires(t *testing.T) {
	t.Parallel()
	p := serve(t, "--ephemeral", "--container", "c")
	provider, err := openstack.AuthenticatedClient(t.Context(), gophercloud.AuthOptions{
		IdentityEndpoint: p.url + "/v3", Username: "tester", Password: "testing", TenantName: "test", DomainName: "Default", AllowReauth: true,
	})
	if err != nil {
		t.Fatal(err)
	}
	client, err := openstack.NewObjectStorageV1(provider, gophercloud.EndpointOpts{Region: "RegionOne"})
	if err != nil {
		t.Fatal(err)
	}
	if err := objects.Create(t.Context(), client, "c", "a b/é", objects.CreateOpts{Content: strings.NewReader("text")}).Err; err != nil {
		t.Fatal(err)
	}
	first := provider.Token()
	p.postControl("clock", `{"advance":"25h"}`)
	download := objects.Download(t.Context(), client, "c", "a b/é", nil)
	if text, err := download.ExtractContent(); err != nil || string(text) != "text" {
		t.Errorf("got %q, %v, want the object", text, err)
	}
	expectSame(t, "still using the first token", provider.Token() == first, false)
}

func TestGophercloudReadsTheVariablesOfExecKeystone(t *testing.T) {
	cmd, _ := execCommand(t, "--keystone", "--", need(t, "sh"), "-c", "env | grep ^OS_; echo; cat")
	stdin, err := cmd.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	for _, assignment := range os.Environ() {
		if name, _, _ := strings.Cut(assignment, "="); strings.HasPrefix(name, "OS_") {
			t.Setenv(name, "")
		}
	}
	for lines := startReading(t, cmd); nextLine(t, lines) != ""; {
		name, value, _ := strings.Cut(lines.Text(), "=")
		t.Setenv(name, value)
	}
	options, err := openstack.AuthOptionsFromEnv()
	if err == nil {
		_, err = openstack.AuthenticatedClient(t.Context(), options)
	}
	if err := errors.Join(err, stdin.Close(), cmd.Wait()); err != nil {
		t.Error(err)
	}
}

func TestOpenstackAndSwiftBehindKeystone(t *testing.T) {
	t.Parallel()
	need(t, "openstack")
	// One process runs all of openstack's commands, because each start takes seconds.
	serve(t, "--ephemeral", "--auth", "keystone", "--region", "GRA", "--region", "BHS").follow(t, `
		echo text > o
		export OS_AUTH_URL=$OBJSTORE_URL
		printf '%s\n' 'container create c' 'object create c o' 'project show test' 'user show tester' 'project list' | openstack > shown
		cat shown   # => test4
		export OS_AUTH_URL=$OBJSTORE_URL/v3
		swift --os-region-name BHS download c o --output -   # => text
		STORAGE=$(swift auth | sed -n 's/.*OS_STORAGE_URL=//p')
		other="swift --os-username tester2 --os-password testing2 --os-project-name test2 --os-storage-url $STORAGE"
		swift post c --read-acl test2
		$other list c 2>&1 || true   # => 403 Forbidden
		swift post c --read-acl 'test2:*'
		$other download c o --output -   # => text
	`)
}

// authToken prints what keystonemiddleware makes of a token, as a service behind Keystone would see it.
const authToken = `
import os, webob
from keystoneauth1 import identity, session
from keystonemiddleware import auth_token

url = os.environ["OS_AUTH_URL"]
def app(environ, start_response):
    start_response("200 OK", [])
    return [" ".join(environ["HTTP_X_" + name] for name in ("USER_NAME", "PROJECT_NAME", "PROJECT_DOMAIN_NAME", "ROLES")).encode()]
guarded = auth_token.AuthProtocol(app, dict(
    www_authenticate_uri=url, auth_url=url, auth_type="password", username="tester5", password="testing5", project_name="test5",
    user_domain_id="default", project_domain_id="default", token_cache_time="-1", service_type="object-store"))
user = session.Session(identity.Password(
    url, username="tester4", password="testing4", project_name="test4", user_domain_name="test-domain", project_domain_name="test-domain"))
token = user.get_token()
ask = lambda: webob.Request.blank("/", headers={"X-Auth-Token": token}).get_response(guarded)
print(ask().body.decode())
user.delete(url + "/auth/tokens", headers={"X-Subject-Token": token})
print(ask().status_int)
`

func TestKeystonemiddlewareValidatesTokens(t *testing.T) {
	t.Parallel()
	cmd := serve(t, "--ephemeral", "--auth", "keystone").command(systemPython(t, "keystonemiddleware"), "-c", authToken)
	expectSame(t, "what the service saw", output(t, cmd), "tester4 test4 test-domain admin,member,reader\n401\n")
}
