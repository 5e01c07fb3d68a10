package integration

import (
	"context"
	"os"
	"testing"

	"github.com/chromedp/chromedp"
)

// remoteHost leads to loopback in the tests' browser, which does not know that,
// and so withholds WebCrypto as it does on plain HTTP beyond localhost.
const remoteHost = "store.test"

// TestBrowser has every test that needs a browser, so that they can share one.
// Each gets a tab with its own profile, and starts its own server.
func TestBrowser(t *testing.T) {
	t.Parallel()
	browser := startBrowser(t)
	for name, test := range map[string]func(*tab){
		"a form on another origin":          formOnAnotherOrigin,
		"a fetch from another origin":       fetchFromAnotherOrigin,
		"a download with a non-ASCII name":  downloadWithNonASCIIName,
		"console/login":                     consoleLogin,
		"console/keyboard":                  consoleKeyboard,
		"console/a member":                  consoleMember,
		"console/containers":                consoleContainers,
		"console/paging":                    consolePaging,
		"console/awkward names":             consoleAwkwardNames,
		"console/previews":                  consolePreviews,
		"console/uploads":                   consoleUploads,
		"console/uploaded pages":            consoleUploadedPages,
		"console/HMAC":                      consoleHMAC,
		"console/keys":                      consoleKeys,
		"console/links":                     consoleLinks,
		"console/signing on other servers":  consoleSigningElsewhere,
		"console/journal":                   consoleJournal,
		"console/curl":                      consoleCurl,
		"console/another cluster":           consoleAnotherCluster,
		"console/older versioning":          consoleArchives,
		"console/faults":                    consoleFaults,
		"console/clock, accounts and reset": consoleClockAndReset,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(openTab(browser, t))
		})
	}
	for name, test := range map[string]func(b *tab, auth string){
		"staying logged in": consoleStaysLoggedIn,
		"every view":        consoleEveryView,
		"requests":          consoleRequests,
		"following writes":  consoleFollowsWrites,
		"settings":          consoleSettings,
		"objects":           consoleObjects,
	} {
		t.Run("console/"+name, func(t *testing.T) {
			t.Parallel()
			b := openTab(browser, t) // A tab is dear, and each server is an origin of its own.
			for _, auth := range []string{"tempauth", "keystone"} {
				t.Run(auth, func(t *testing.T) { test(b.in(t), auth) })
			}
		})
	}
}

func startBrowser(t *testing.T) context.Context {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(need(t, "chromium", "chromium-browser", "google-chrome")),
		chromedp.DisableGPU,
		chromedp.WindowSize(1280, 900),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // It does not start as root otherwise.
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP "+remoteHost+" 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
	)
	// t.Context ends before the cleanups, which would kill the browser and leave its profile behind.
	allocator, stop := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), options...)
	browser, quit := chromedp.NewContext(allocator)
	t.Cleanup(func() {
		_ = chromedp.Cancel(browser) // If it will not close, it is killed.
		quit()
		stop()
	})
	if err := chromedp.Do(browser); err != nil {
		t.Fatalf("starting the browser: %v", err)
	}
	return browser
}
