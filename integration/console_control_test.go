package integration

import (
	"net/http"
	"strings"
)

func consoleJournal(b *tab) {
	t := b.t
	p := serve(t, "--ephemeral", "--container", "c", "--temp-url-key", "secret")
	b.openConsole(p.url+"/_objstore/#/requests", "admin:admin", "admin")
	b.sees("Waiting for requests")
	b.click("Show the console’s own")
	b.sees("/auth/v1.0")
	b.click("Show the console’s own")

	p.putObject("/c/%3Cb%3Ebold", "")
	link := printed(t, "tempurl", "PUT", "600", p.url+"/v1/AUTH_test/c/o", "secret")
	fetch(t, http.MethodGet, link, nil)
	b.sees("/v1/AUTH_test/c/<b>bold", "test:tester", "3 requests")
	expectParts(t, b.text("tbody tr"), "401", "it was signed for PUT")

	b.fill("outcome", "problems")
	expectSame(t, "the failures", b.text(".toolbar .hint"), "1 request")
	b.fill("outcome", "", "filter", " BOLD put")
	expectParts(t, b.text("tbody tr"), "201")
	b.fill("filter", "")

	p.postControl("reset", "")
	b.sees("Waiting for requests")
}

func consoleFaults(b *tab) {
	t := b.t
	p := serve(t, "--ephemeral")
	b.openConsole(p.url+"/_objstore/#/faults", "admin:admin", "admin")
	b.sees("No faults")
	b.fill("value", "200")
	b.click("Add fault")
	b.sees("status must be from 400 to 599")
	b.fill("value", " 503", "method", "GET", "times", "5", "headers", "Retry-After: 2\r\n")
	b.click("Add fault")
	b.sees("Answer 503", "Retry-After: 2", "0 of 5")
	r := p.asOwner(http.MethodGet, "", "")
	expectSame(t, "a request under the fault", r.status, http.StatusServiceUnavailable)
	expectSame(t, "its header", r.header.Get("Retry-After"), "2")
	b.sees("1 of 5")

	b.click("Containers")
	b.sees("Could not list this", "injected fault 1 answered 503")
	b.click("Faults")
	b.fill("effect", "cut_response_after", "value", "0", "path", "/none", "query", "a=*")
	b.click("Add fault")
	b.sees("Cut the response after 0 bytes", "/none?a=*")
	b.click("Remove fault 1")
	b.await("within('tbody tr').length === 1")
	expectSame(t, "a request without the fault", p.asOwner(http.MethodGet, "", "").status, http.StatusNoContent)
	b.fill("effect", "container_lag", "method", "PUT", "query", "")
	b.click("Add fault")
	b.sees("Tell the container 2s late")
	b.click("Remove all")
	b.sees("No faults")
}

func consoleClockAndReset(b *tab) {
	t := b.t
	p := serve(t, "--ephemeral")
	p.asOwner(http.MethodPut, "/theirs", "")
	b.openConsole(p.url+"/_objstore/#/clock", "admin:admin", "admin")
	b.fill("advance", "49h") // past the life of the console's own token
	b.click("Advance")
	b.sees("2d 1h ahead of real time")
	b.fill("set", "tomorrow")
	b.click("Set")
	b.sees("RFC 3339")
	b.fill("set", "2001-02-03 04:00:00Z")
	b.click("Set")
	b.sees("behind real time")
	if got := b.text(".reading"); !strings.HasPrefix(got, "2001-02-03 04:") {
		t.Errorf("the clock reads %q", got)
	}
	b.click("Back to real time")
	b.sees("In step with real time")

	b.click("Accounts")
	b.lists("AUTH_admin", "AUTH_test", "AUTH_test2")
	b.click("AUTH_test")
	b.click("theirs")
	b.sees("This container is empty")

	b.click("Clock and reset")
	b.click("Reset the server")
	b.confirm("Cancel")
	expectSame(t, "the container after cancelling", p.asOwner(http.MethodHead, "/theirs", "").status, http.StatusNoContent)
	b.click("Reset the server")
	b.confirm("Reset")
	expectSame(t, "the container after the reset", p.asOwner(http.MethodHead, "/theirs", "").status, http.StatusNotFound)
}
