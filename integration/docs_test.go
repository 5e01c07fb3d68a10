package integration

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// codeBlocks returns the blocks of one language in a page's section, which ends at the next "## ".
func codeBlocks(t *testing.T, page, heading, language string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("..", page))
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(strings.ReplaceAll(string(text), "\r\n", "\n"), "\n## "+heading+"\n")
	section, _, _ = strings.Cut(section, "\n## ")
	var code strings.Builder
	for _, block := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(section, -1) {
		code.WriteString(block[1])
	}
	if code.Len() == 0 {
		t.Fatalf("%s has no %s under %q", page, language, heading)
	}
	return code.String()
}

func saveAs(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// Each line of the tour must succeed, and print what its "# =>" says.
func TestREADMETour(t *testing.T) {
	t.Parallel()
	need(t, "swift")
	need(t, "curl")
	tour := codeBlocks(t, "README.md", "Tour", "sh")
	promise := regexp.MustCompile(`(?m)^(.*?) +# => (.*)$`)
	script := promise.ReplaceAllString(tour, `printed=$$($1); echo "$$printed"; grep -qF -- '$2' <<<"$$printed"`)
	if script == tour {
		t.Fatal("the tour promises no output")
	}
	cmd := serve(t, "--data", t.TempDir()).command("bash", "-eux", "-c", script)
	cmd.Env = append(cmd.Env, "PATH="+filepath.Dir(binary)+string(filepath.ListSeparator)+os.Getenv("PATH"))
	output(t, cmd)
}

func TestREADMEMovesDataWithRclone(t *testing.T) {
	t.Parallel()
	need(t, "rclone")
	here, cloud := serve(t, "--ephemeral", "--container", "photos"), serve(t, "--ephemeral")
	token, storage := here.login("test:tester", "testing")
	fetch(t, "PUT", storage+"/photos/cat.txt", strings.NewReader("meow"), "X-Auth-Token", token)
	cmd := here.command("bash", "-e", "-c", codeBlocks(t, "README.md", "Limits", "sh"))
	const remote = "RCLONE_CONFIG_CLOUD_"
	cmd.Env = append(cmd.Env, remote+"TYPE=swift", remote+"AUTH="+cloud.url+"/auth/v1.0", remote+"USER=test:tester", remote+"KEY=testing")
	output(t, cmd)
	token, storage = cloud.login("test:tester", "testing")
	if got := fetch(t, "GET", storage+"/photos/cat.txt", nil, "X-Auth-Token", token); got.body != "meow" {
		t.Errorf("the other server answered %d %q", got.status, got.body)
	}
}

func TestGoRecipes(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	docs, err := filepath.Abs("recipes")
	if err != nil {
		t.Fatal(err)
	}
	// An overlay makes the recipes a package of this module without writing to the checkout.
	overlay, err := json.Marshal(struct{ Replace map[string]string }{map[string]string{
		filepath.Join(docs, "readme_test.go"):  saveAs(t, dir, "readme.go", codeBlocks(t, "README.md", "Tour", "go")),
		filepath.Join(docs, "testing_test.go"): saveAs(t, dir, "testing.go", codeBlocks(t, "docs/testing.md", "Go", "go")),
	}})
	if err != nil {
		t.Fatal(err)
	}
	tests := filepath.Join(dir, "recipes.test")
	output(t, goTool(t, "test", "-c", "-o", tests, "-vet=off", "-overlay", saveAs(t, dir, "overlay.json", string(overlay)), "./recipes"))
	out := output(t, command(t, tests, "-test.v"))
	if strings.Count(out, "--- PASS") != 2 {
		t.Errorf("want two tests to pass:\n%s", out)
	}
}

func TestPytestRecipe(t *testing.T) {
	t.Parallel()
	// The first python3 on the path may be one that does not see the system's packages.
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.CommandContext(t.Context(), python, "-c", "import pytest, requests, swiftclient").Run() != nil {
			continue
		}
		cmd := command(t, binary, "exec", "--container", "photos", "--", python, "-m", "pytest")
		saveAs(t, cmd.Dir, "test_photos.py", codeBlocks(t, "docs/testing.md", "Any language", "python"))
		if out := output(t, cmd); !strings.Contains(out, "2 passed") {
			t.Errorf("want two tests to pass:\n%s", out)
		}
		return
	}
	missing(t, "python3 with pytest and swiftclient")
}
