package integration

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// tabPatience is how long a tab waits for anything. Only a failing test uses it up.
const tabPatience = 45 * time.Second

// tab is a browser tab. Its methods wait until they can act, and fail the test on error.
type tab struct {
	t   *testing.T
	ctx context.Context
}

// openTab returns a tab that fails the test if a script throws, or a page breaks its security policy.
func openTab(parent context.Context, t *testing.T) *tab {
	t.Helper()
	ctx, closeTab := chromedp.NewContext(parent, chromedp.WithNewBrowserContext())
	messages, drained := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(drained)
		for m, err := range messages {
			blocked := m.Source == "security" && !strings.Contains(m.Text, "frame-ancestors") // That is the framing page's fault.
			if err == nil && (m.IsException() || blocked) {
				t.Errorf("the page reported: %s", m)
			}
		}
	}()
	t.Cleanup(func() {
		closeTab()
		<-drained
	})
	b := &tab{t, ctx}
	_, err := chromedp.Call(ctx, emulation.SetFocusEmulationEnabled, emulation.SetFocusEmulationEnabledParams{Enabled: true})
	b.check("opening a tab", err)
	return b
}

// in returns the same tab, for a subtest.
func (b *tab) in(t *testing.T) *tab {
	t.Helper()
	return &tab{t, b.ctx}
}

func (b *tab) check(what string, err error) {
	b.t.Helper()
	if err != nil {
		ctx, cancel := context.WithTimeout(b.ctx, tabPatience)
		defer cancel()
		text, _ := chromedp.Run(ctx, chromedp.Evaluate[string]("location.href + '\\n' + document.body.innerText"))
		b.t.Fatalf("%.400s: %v\nthe page: %.3000s", what, err, text)
	}
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, tabPatience)
	defer cancel()
	b.check("driving the browser", chromedp.Do(ctx, steps...))
}

// script is fmt.Sprintf for JavaScript: each %s becomes a literal.
func script(format string, values ...any) string {
	literals := make([]any, len(values))
	for i, value := range values {
		literals[i], _ = json.Marshal(value) // Tests pass only what JSON can hold.
	}
	return fmt.Sprintf(format, literals...)
}

// eval returns an expression's value as a string, once any promise has settled.
func (b *tab) eval(expression string) string {
	b.t.Helper()
	return b.run(expression, "(async () => String(await ("+expression+")))()")
}

// await returns an expression's value as a string, once it is truthy. The expression may use
// $(selector), and within(selector) for what is in reach: in the topmost dialog, if there is one.
func (b *tab) await(expression string) string {
	b.t.Helper()
	return b.run("waiting for "+expression, `new Promise((resolve) => {
		const $ = (selector) => document.querySelector(selector);
		const within = (selector) => [...([...document.querySelectorAll('dialog[open]')].at(-1) ?? document).querySelectorAll(selector)]
			.filter((element) => element.checkVisibility() && !element.closest('[inert], [aria-disabled=true]'));
		const check = () => { const value = (`+expression+`); value ? resolve(String(value)) : setTimeout(check, 15); };
		check();
	})`)
}

func (b *tab) run(what, promise string) string {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, tabPatience)
	defer cancel()
	yes := true
	asUser := func(p *runtime.EvaluateParams) { p.UserGesture = &yes }
	value, err := chromedp.Run(ctx, chromedp.Evaluate[string](promise, chromedp.EvalAwaitPromise, asUser))
	b.check(what, err)
	return value
}

// sees waits until the page shows each text.
func (b *tab) sees(texts ...string) {
	b.t.Helper()
	b.await(script("%s.every((text) => document.body.innerText.includes(text))", texts))
}

// text returns the text of the first element in reach that matches.
func (b *tab) text(selector string) string {
	b.t.Helper()
	return b.await(script("within(%s)[0]?.textContent", selector))
}

// click presses the first button, link, label or checkbox in reach that has this name.
func (b *tab) click(name string) {
	b.t.Helper()
	b.await(script("within('button, a, label, [type=checkbox]').filter((e) => (e.ariaLabel ?? e.textContent) === %s).some((e) => (e.click(), true))", name))
}

// fill sets fields. It takes names and values in turn.
func (b *tab) fill(pairs ...string) {
	b.t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		b.await(script(`within('[name]').filter((e) => e.name === %s).some((e) => {
			e.value = %s;
			return ['input', 'change'].map((type) => e.dispatchEvent(new Event(type, { bubbles: true })));
		})`, pairs[i], pairs[i+1]))
	}
}

// loadBy runs a step that leads to another page, and waits for that.
func (b *tab) loadBy(step chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, tabPatience)
	defer cancel()
	_, err := chromedp.RunResponse(ctx, step)
	b.check("loading a page", err)
}

// onDisk writes files to a folder, and returns the paths of what is at its top.
func (b *tab) onDisk(files fileTree) []string {
	b.t.Helper()
	paths, err := filepath.Glob(filepath.Join(files.write(b.t), "*"))
	b.check("listing files", err)
	return paths
}

// choose picks files in a file input.
func (b *tab) choose(selector string, files fileTree) {
	b.t.Helper()
	b.do(chromedp.SetUploadFiles(chromedp.CSS(selector), b.onDisk(files)))
}

// drop drags files and folders from the disk to the middle of the window.
func (b *tab) drop(files fileTree) {
	b.t.Helper()
	data := &input.DragData{Items: []*input.DragDataItem{}, Files: b.onDisk(files), DragOperationsMask: 1}
	for _, stage := range []input.DispatchDragEventType{input.DispatchDragEventTypeDragEnter, input.DispatchDragEventTypeDragOver, input.DispatchDragEventTypeDrop} {
		_, err := chromedp.Call(b.ctx, input.DispatchDragEvent, input.DispatchDragEventParams{Type: stage, X: 640, Y: 400, Data: data})
		b.check("dragging files", err)
	}
}

// download runs start, and returns the file that the browser saves.
func (b *tab) download(start func()) (name, text string) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, tabPatience)
	defer cancel()
	dir, yes := b.t.TempDir(), true
	progress := chromedp.BrowserEvents(ctx, browser.DownloadProgress)
	_, err := chromedp.CallBrowser(ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{
		Behavior: browser.SetDownloadBehaviorBehaviorAllow, BrowserContextID: chromedp.FromContext(ctx).BrowserContextID, DownloadPath: dir, EventsEnabled: &yes,
	})
	b.check("allowing downloads", err)
	start()
	for event, err := range progress {
		b.check("waiting for a download", err)
		if event.State == browser.DownloadProgressStateCompleted && filepath.Dir(event.FilePath) == dir { // Other tabs' come too.
			data, err := os.ReadFile(event.FilePath)
			b.check("reading the download", err)
			return filepath.Base(event.FilePath), string(data)
		}
	}
	b.t.Fatal("nothing was downloaded")
	return "", ""
}
