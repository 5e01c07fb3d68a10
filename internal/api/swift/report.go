package swift

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// report is the body in which a request that does many things tells how they went.
type report struct {
	root     string // the XML element
	lines    []reportLine
	failures []field // each a URL-encoded name and what went wrong
	reason   error
}

type reportLine struct {
	key, value string
	isNumber   bool
}

func newReport(root string) *report { return &report{root: root} }

func (r *report) put(line reportLine) *report {
	if i := slices.IndexFunc(r.lines, func(l reportLine) bool { return l.key == line.key }); i >= 0 {
		r.lines[i] = line
	} else {
		r.lines = append(r.lines, line)
	}
	return r
}

func (r *report) set(key, value string) *report { return r.put(reportLine{key: key, value: value}) }

func (r *report) setCount(key string, n int) *report {
	return r.put(reportLine{key: key, value: strconv.Itoa(n), isNumber: true})
}

// setOutcome sets the status and body that the whole would have had as a response of its own.
func (r *report) setOutcome(status int, body string) *report {
	return r.set("Response Status", wire.StatusLine(status)).set("Response Body", body)
}

// conclude takes the outcome from a reply with a small body.
func (r *report) conclude(final *reply) *report {
	var body strings.Builder
	_ = final.write(&body) // Such a body is a constant, and a Builder never fails.
	r.reason = final.reason
	return r.setOutcome(final.status, body.String())
}

// abort takes the outcome from an error, which has no body if Swift's is the stock page.
func (r *report) abort(err error) *report {
	answer := answerFor(err)
	r.reason = err
	if answer.IsStock() {
		return r.setOutcome(answer.Status, "")
	}
	return r.setOutcome(answer.Status, answer.Body)
}

func (r *report) addFailure(name, problem string) {
	r.failures = append(r.failures, field{pytext.Quote(name), problem})
}

func (r *report) encode(mediaType string) []byte {
	if mediaType == typeJSON {
		return r.encodeJSON()
	}
	lines := slices.SortedFunc(slices.Values(r.lines), func(a, b reportLine) int { return strings.Compare(a.key, b.key) })
	if isXML(mediaType) {
		return r.encodeXML(lines)
	}
	var b []byte
	for _, line := range lines {
		b = fmt.Appendf(b, "%s: %s\n", line.key, line.value)
	}
	b = append(b, "Errors:\n"...)
	for _, f := range r.failures {
		b = fmt.Appendf(b, "%s, %s\n", f.name, f.value)
	}
	return b
}

func (r *report) encodeJSON() []byte {
	b := []byte{'{'}
	for _, line := range r.lines {
		if !line.isNumber {
			line.value = pytext.JSON(line.value)
		}
		b = fmt.Appendf(b, "%s: %s, ", pytext.JSON(line.key), line.value)
	}
	failures := make([]string, len(r.failures))
	for i, f := range r.failures {
		failures[i] = "[" + pytext.JSON(f.name) + ", " + pytext.JSON(f.value) + "]"
	}
	return fmt.Appendf(b, `"Errors": [%s]}`, strings.Join(failures, ", "))
}

func (r *report) encodeXML(lines []reportLine) []byte {
	b := fmt.Appendf(nil, "<%s>\n", r.root)
	for _, line := range lines {
		b = fmt.Appendf(b, "<%s>%s</%[1]s>\n", strings.ToLower(strings.ReplaceAll(line.key, " ", "_")), wire.EscapeText(line.value))
	}
	b = append(b, "<errors>\n"...)
	for _, f := range r.failures {
		b = fmt.Appendf(b, "<object><name>%s</name><status>%s</status></object>\n", f.name, wire.EscapeText(f.value))
	}
	return fmt.Appendf(b, "</errors>\n</%s>\n", r.root)
}
