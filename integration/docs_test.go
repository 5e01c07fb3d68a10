package integration

import (
	"cmp"
	"encoding/json"
	"net"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
)

// blocksOf returns the blocks of one language in a page's section, which ends at
// the next "## ". The empty heading stands for the whole page.
func blocksOf(t *testing.T, page, heading, language string) (blocks []string) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("..", page))
	if err != nil {
		t.Fatal(err)
	}
	section := strings.ReplaceAll(string(text), "\r\n", "\n")
	if heading != "" {
		_, section, _ = strings.Cut(section, "\n## "+heading+"\n")
		section, _, _ = strings.Cut(section, "\n## ")
	}
	for _, block := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(section, -1) {
		blocks = append(blocks, block[1])
	}
	if blocks == nil {
		t.Fatalf("%s has no %s under %q", page, language, heading)
	}
	return blocks
}

func codeBlocks(t *testing.T, page, heading, language string) string {
	t.Helper()
	return strings.Join(blocksOf(t, page, heading, language), "")
}

// withObjstore puts the binary on a command's PATH.
func withObjstore(cmd *exec.Cmd) *exec.Cmd {
	cmd.Env = append(cmd.Env, "PATH="+filepath.Dir(binary)+string(filepath.ListSeparator)+os.Getenv("PATH"))
	return cmd
}

// follow runs the shell lines of a page. Each must succeed, and print what its "# =>" says.
func (p *process) follow(t *testing.T, lines string) {
	t.Helper()
	need(t, "swift")
	need(t, "curl")
	promise := regexp.MustCompile(`(?m)^(.*?) +# => (.*)$`)
	script := promise.ReplaceAllString(strings.ReplaceAll(lines, "\\\n", ""), `printed=$$($1); echo "$$printed"; grep -qF -- '$2' <<<"$$printed"`)
	if !promise.MatchString(lines) {
		t.Fatal("the lines promise no output")
	}
	output(t, withObjstore(p.command("bash", "-eux", "-c", script)))
}

// systemPython returns a python3 that has these modules. The first on the path may not see the system's packages.
func systemPython(t *testing.T, modules string) string {
	t.Helper()
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.CommandContext(t.Context(), python, "-c", "import "+modules).Run() == nil {
			return python
		}
	}
	missing(t, "python3 with "+modules)
	return ""
}

func saveAs(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestREADMETour(t *testing.T) {
	t.Parallel()
	serve(t, "--data", t.TempDir()).follow(t, codeBlocks(t, "README.md", "Tour", "sh"))
}

func TestTheManualsExamples(t *testing.T) {
	t.Parallel()
	const radosgwExample = "A link that works, and one that does not"
	for _, c := range []struct{ page, heading, flags string }{
		{"primer", "", ""},
		{"control", "", ""},
		{"keystone", "", "--auth keystone"},
		{"agile", "", ""},
		{"agile", "", "--auth keystone"},
		{"radosgw", radosgwExample, "--dialect radosgw"},
		{"radosgw", radosgwExample, "--dialect radosgw --auth keystone"},
	} {
		t.Run(c.page+c.flags, func(t *testing.T) {
			t.Parallel()
			if c.page == "keystone" {
				need(t, "openstack")
			}
			serve(t, strings.Fields("--ephemeral "+c.flags)...).follow(t, codeBlocks(t, "docs/"+c.page+".md", c.heading, "sh"))
		})
	}
}

func TestTheSetupFilesExamples(t *testing.T) {
	t.Parallel()
	examples := blocksOf(t, "docs/setup-file.md", "", "yaml")
	dir := fileTree{"0.yaml": examples[0], "1.yaml": examples[1], "testdata/uploads/a.txt": ""}.write(t)
	expectSame(t, "the objects", serve(t, "--config", filepath.Join(dir, "0.yaml")).swift(dir, "list", "uploads"), "a.txt\nhello.txt\n")
	expectSame(t, "the containers", serve(t, "--ephemeral", "--config", filepath.Join(dir, "1.yaml")).swift(dir, "list"), "photos\n")
}

func TestTheDocsLinksLeadSomewhere(t *testing.T) {
	t.Parallel()
	pages, _ := filepath.Glob("../docs/*.md")
	link, notInAnchor := regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]*))?\)`), regexp.MustCompile(`[^a-z0-9 _-]`)
	for _, page := range append(pages, "../README.md") {
		text, _ := os.ReadFile(page)
		for _, match := range link.FindAllStringSubmatch(string(text), -1) {
			target, err := os.ReadFile(filepath.Join(filepath.Dir(page), cmp.Or(match[1], filepath.Base(page))))
			isHeading := func(line string) bool {
				title := strings.ToLower(strings.TrimLeft(line, "# "))
				return strings.HasPrefix(line, "#") && strings.ReplaceAll(notInAnchor.ReplaceAllString(title, ""), " ", "-") == match[2]
			}
			if err != nil || match[2] != "" && !slices.ContainsFunc(strings.Split(string(target), "\n"), isHeading) {
				t.Errorf("%s: %s leads nowhere", page, match[0])
			}
		}
	}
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
	blocks := blocksOf(t, "docs/testing.md", "pytest", "python")
	cmd := withObjstore(command(t, systemPython(t, "pytest, requests, swiftclient"), "-m", "pytest"))
	cmd.Dir = fileTree{"conftest.py": blocks[0], "test_photos.py": blocks[1]}.write(t)
	expectParts(t, output(t, cmd), "1 passed")
}

func TestNodeRecipe(t *testing.T) {
	t.Parallel()
	blocks, temp := blocksOf(t, "docs/testing.md", "Node", "js"), t.TempDir()
	cmd := withObjstore(command(t, "node", "--test"))
	cmd.Dir, cmd.Env = fileTree{"objstore.mjs": blocks[0], "upload.test.mjs": blocks[1]}.write(t), append(cmd.Env, "TMPDIR="+temp)
	expectParts(t, output(t, cmd), "pass 1")
	await(t, "the fixture to remove its folder", func() bool {
		left, _ := filepath.Glob(filepath.Join(temp, "objstore-*"))
		return left == nil
	})
}

// The guide runs as it is written, but on free ports. Its server is set up by the file alone.
func TestTheGuideToBrowserUploads(t *testing.T) {
	t.Parallel()
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	_, port, _ := net.SplitHostPort(free.Addr().String())
	block := func(language string) string {
		return strings.ReplaceAll(codeBlocks(t, "docs/browser-uploads.md", "", language), "3000", port)
	}
	p := serve(t, "--config", saveAs(t, t.TempDir(), "objstore.yaml", block("yaml")))
	backEnd := command(t, "node", "server.mjs")
	backEnd.Dir = fileTree{"server.mjs": strings.ReplaceAll(block("js"), "http://127.0.0.1:8080", p.url), "index.html": block("html")}.write(t)
	free.Close()
	site := strings.TrimPrefix(nextLine(t, startReading(t, backEnd)), "Open ")

	b := openTab(startBrowser(t), t)
	b.do(chromedp.Navigate(site))
	b.choose("input", fileTree{"café 100% #1?.txt": "text"})
	b.sees("Uploaded")
	name := strings.TrimSuffix(p.asOwner(http.MethodGet, "/uploads", "").body, "\n")
	expectParts(t, name, "-café 100% #1?.txt")
	expectSame(t, "the object", p.asOwner(http.MethodGet, "/uploads/"+url.PathEscape(name), "").body, "text")

	p.asOwner(http.MethodPost, "", "", "X-Account-Meta-Temp-URL-Key", "another")
	b.choose("input", fileTree{"second.txt": "text"})
	b.sees("Failed")
	p.stop()
	expectParts(t, p.log(), "signature mismatch")
}
