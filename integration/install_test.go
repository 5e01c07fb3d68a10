package integration

import (
	"io/fs"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

const modulePath = "github.com/objstore/objstore"

// publish commits a copy of the tree, without its tests, to a new git
// repository. It returns the variables that make go fetch the module from
// there, and everything else from the caller's module cache.
func publish(t *testing.T) []string {
	t.Helper()
	files := fileTree{}
	err := fs.WalkDir(os.DirFS(".."), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (entry.Name() == ".git" || entry.Name() == "objstore-data" || entry.Name() == "testdata" || name == "integration"):
			return fs.SkipDir
		case !entry.Type().IsRegular() || strings.HasSuffix(name, "_test.go") || entry.Name() == "objstore":
			return nil
		}
		data, err := os.ReadFile(filepath.Join("..", name))
		files[name] = string(data)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	repository := files.write(t)
	for _, args := range []string{"init", "add .", "-c user.name=test -c user.email=test@localhost commit -m snapshot", "tag v0.1.0"} {
		output(t, command(t, "git", append([]string{"-C", repository}, strings.Fields(args)...)...))
	}
	downloads := filepath.Join(strings.TrimSpace(output(t, goTool(t, "env", "GOMODCACHE"))), "cache", "download")
	return []string{
		"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url." + fileURL(repository) + ".insteadOf", "GIT_CONFIG_VALUE_0=https://" + modulePath,
		"GIT_ALLOW_PROTOCOL=file", "GOPROXY=" + fileURL(downloads), "GONOPROXY=" + modulePath, "GOSUMDB=off",
		// A module cache of its own keeps the made-up version out of the caller's.
		"GOMODCACHE=" + t.TempDir(), "GOFLAGS=-modcacherw",
	}
}

func fileURL(path string) string {
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
}

const consumerTest = `package consumer

import (
	"io"
	"net/http"
	"testing"
	"time"

	"github.com/objstore/objstore/server/servertest"
)

func TestLink(t *testing.T) {
	s := servertest.New(t)
	s.Put("c/o", []byte("text"))
	answer, err := http.Get(s.TempURL("GET", "c/o", time.Hour))
	if err != nil {
		t.Fatal(err)
	}
	defer answer.Body.Close()
	if body, _ := io.ReadAll(answer.Body); string(body) != "text" {
		t.Errorf("got %q", body)
	}
}
`

func TestTheModuleWorksOutsideTheCheckout(t *testing.T) {
	t.Parallel()
	variables, bin := publish(t), t.TempDir()
	consumer := fileTree{"go.mod": "module consumer\n", "link_test.go": consumerTest}.write(t)
	outside := func(args ...string) *exec.Cmd {
		cmd := goTool(t, args...)
		cmd.Dir, cmd.Env = consumer, append(append(cmd.Env, variables...), "GOBIN="+bin)
		return cmd
	}

	output(t, outside("install", modulePath+"/cmd/objstore@v0.1.0"))
	installed := filepath.Join(bin, "objstore")
	expectParts(t, output(t, command(t, installed, "version")), "objstore v0.1.0 ")

	output(t, outside("get", modulePath+"/server/servertest@v0.1.0"))
	expectParts(t, output(t, outside("test", "-count=1", "-vet=off", "-v")), "--- PASS: TestLink")

	need(t, "swift")
	need(t, "curl")
	const job = `echo hello > o && swift upload c o && curl -sSf "$("$0" tempurl GET 1h $OBJSTORE_URL/v1/AUTH_test/c/o key)"`
	expectSame(t, "the main job", output(t, command(t, installed, "exec", "--temp-url-key", "key", "--", "sh", "-c", job, installed)), "o\nhello\n")
}

// The Swift clients that a project pins are the very code that it tests.
func TestImportingServertestRaisesNoSwiftClient(t *testing.T) {
	t.Parallel()
	pins := []string{"github.com/gophercloud/gophercloud/v2 v2.4.0", "github.com/ncw/swift/v2 v2.0.2"}
	root, err := filepath.Abs("..")
	if err != nil {
		t.Fatal(err)
	}
	consumer := fileTree{
		"go.mod": "module consumer\ngo 1.25.0\nrequire (\n" + strings.Join(pins, "\n") + "\n" + modulePath + " v0.0.0\n)\n" +
			"replace " + modulePath + " => " + strconv.Quote(root) + "\n",
		"clients.go":   "package consumer\nimport (\n_ \"github.com/gophercloud/gophercloud/v2\"\n_ \"github.com/ncw/swift/v2\"\n)\n",
		"link_test.go": consumerTest,
	}.write(t)
	tidy, list := goTool(t, "mod", "tidy"), goTool(t, "list", "-m", "all")
	tidy.Dir, list.Dir = consumer, consumer
	output(t, tidy)
	expectParts(t, output(t, list), pins[0]+"\n", pins[1]+"\n")
}
