package swift

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

const bulkDeleteParam = "bulk-delete"

// maxPathLength is that of the longest "/container/object".
func (c *call) maxPathLength() int { return c.cluster.MaxContainerName + c.cluster.MaxObjectName + 2 }

// IsBulk reports whether r is a bulk delete or an archive to extract. Swift
// answers those with 200 and a report whatever their credentials, and never
// takes a link or a form for them, so they must reach the API past those filters.
func IsBulk(c *cluster.Cluster, r *http.Request) bool {
	q := wire.Query(r.URL.RawQuery)
	return q != "" && (c.BulkDelete != nil && isBulkDelete(r.Method, q) || c.BulkUpload != nil && isExtraction(r.Method, q))
}

func isBulkDelete(method string, q wire.Query) bool {
	return (method == http.MethodPost || method == http.MethodDelete) && q.Has(bulkDeleteParam)
}

// bulk returns the 200 whose body reports on work, even if the report's format is what fails.
func (c *call) bulk(outcome *report, work func(context.Context)) *reply {
	mediaType, _ := negotiate(c.header.Get("Accept"), formats())
	b := beat{status: http.StatusOK, mediaType: cmp.Or(mediaType, wire.HTML), separator: "\r\n\r\n"}
	return c.heartbeat(b, func(ctx context.Context) *report {
		if mediaType == "" {
			return outcome.abort(wire.Page(http.StatusNotAcceptable))
		}
		work(ctx)
		return outcome
	})
}

func (c *call) bulkDelete() *reply {
	names, err := c.readNames()
	d := c.newDeleter(c.cluster.BulkDelete.MaxFailures)
	return c.bulk(d.report, func(context.Context) {
		if err != nil {
			d.abort(err)
			return
		}
		// Containers go last, so that one request can empty and delete them.
		slices.SortStableFunc(names, func(a, b string) int { return depth(b) - depth(a) })
		names = slices.DeleteFunc(names, func(name string) bool {
			err := c.checkRules(http.MethodDelete, c.path.Within(name))
			if err != nil && len(d.failures) < d.maxFailures {
				d.fail(name, err)
			}
			return err != nil || len(d.failures) >= d.maxFailures
		})
		plan := make([]store.Deletion, len(names))
		for i, name := range names {
			plan[i].Path = c.path.Within(name)
		}
		d.run(plan, func(i int) string { return names[i] })
	})
}

// checkRules applies an application credential's access rules to one part of a bulk request.
func (c *call) checkRules(method string, p store.Path) error {
	if c.rules == nil {
		return nil
	}
	return c.rules(method, p.String())
}

// depth is 1 for the name of an object, and 0 for that of a container.
func depth(name string) int { return min(strings.Count(strings.Trim(name, "/"), "/"), 1) }

// readNames reads the body of a bulk delete: one URL-encoded name a line.
func (c *call) readNames() (names []string, err error) {
	if contentType := c.header.Get("Content-Type"); contentType != "" && !strings.HasPrefix(contentType, typeText) {
		return nil, wire.Page(http.StatusNotAcceptable)
	}
	if !requestPayload(c.request).declared {
		return nil, wire.Page(http.StatusLengthRequired)
	}
	lines := bufio.NewScanner(c.request.Body)
	lines.Buffer(nil, 3*c.maxPathLength()) // room for a name with every byte escaped
	for count := 1; lines.Scan(); count++ {
		if count > c.cluster.BulkDelete.MaxDeletes {
			return nil, wire.Message(http.StatusRequestEntityTooLarge, fmt.Sprintf("Maximum Bulk Deletes: %d per request", c.cluster.BulkDelete.MaxDeletes))
		}
		if name := pytext.Unquote(strings.Trim(lines.Text(), " \t\r\v\f")); name != "" {
			names = append(names, name)
		}
	}
	switch err := lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, wire.Message(http.StatusBadRequest, "Invalid File Name")
	case err != nil:
		return nil, fmt.Errorf("%w: %w", store.ErrIncomplete, err)
	}
	return names, nil
}

// tally collects the failures of a bulk request.
type tally struct {
	*report
	serverFailed bool
}

func (t *tally) fail(name string, err error) {
	status := answerFor(err).Status
	t.addFailure(name, wire.StatusLine(status))
	t.serverFailed = t.serverFailed || status >= http.StatusInternalServerError
	if t.reason == nil {
		t.reason = fmt.Errorf("%q: %w", name, err)
	}
}

// finish sets the outcome of a request that ran to its end. If it did nothing, ifIdle says so.
func (t *tally) finish(status, done int, ifIdle string) {
	switch {
	case t.serverFailed:
		t.setOutcome(http.StatusBadGateway, "")
	case len(t.failures) > 0:
		t.setOutcome(http.StatusBadRequest, "")
	case done == 0:
		t.setOutcome(http.StatusBadRequest, ifIdle)
	default:
		t.setOutcome(status, "")
	}
}

// deleter deletes many things and reports on them.
type deleter struct {
	tally
	store                          store.Handle
	deleted, notFound, maxFailures int
}

func (c *call) newDeleter(maxFailures int) *deleter {
	d := &deleter{tally: tally{report: newReport("delete").setOutcome(http.StatusOK, "")}, store: c.store, maxFailures: maxFailures}
	d.count()
	return d
}

func (d *deleter) count() {
	d.setCount("Number Deleted", d.deleted).setCount("Number Not Found", d.notFound)
}

func (d *deleter) run(plan []store.Deletion, name func(i int) string) {
	d.store.DeleteEach(plan, func(i int, err error) bool {
		switch {
		case err == nil:
			d.deleted++
		case answerFor(err).Status == http.StatusNotFound:
			d.notFound++
		default:
			d.fail(name(i), err)
		}
		return len(d.failures) < d.maxFailures
	})
	if d.count(); len(d.failures) >= d.maxFailures {
		d.setOutcome(http.StatusBadRequest, "Max delete failures exceeded")
		return
	}
	d.finish(http.StatusOK, d.deleted+d.notFound, "Invalid bulk delete.")
}
