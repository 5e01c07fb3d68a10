package control

import (
	"fmt"
	"net/http"
	"slices"
	"sync"
)

const maxFaults = 1000

// ActiveFault is a fault that has been added and is not used up.
type ActiveFault struct {
	ID int `json:"id"`
	Fault
	// Hits counts the requests that it has hit.
	Hits int `json:"hits"`
}

// Faults are the faults of one server. The zero value has none. It is safe for concurrent use.
type Faults struct {
	mu     sync.Mutex
	active []ActiveFault
	lastID int
}

func (fs *Faults) add(f Fault) (ActiveFault, error) {
	if err := f.normalize(); err != nil {
		return ActiveFault{}, err
	}
	fs.mu.Lock()
	defer fs.mu.Unlock()
	if len(fs.active) == maxFaults {
		return ActiveFault{}, fmt.Errorf("there are %d faults already; delete some", maxFaults)
	}
	fs.lastID++
	added := ActiveFault{ID: fs.lastID, Fault: f}
	fs.active = append(fs.active, added)
	return added, nil
}

func (fs *Faults) list() []ActiveFault {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	return append([]ActiveFault{}, fs.active...)
}

// remove removes the faults that doomed picks, and reports whether there were any.
func (fs *Faults) remove(doomed func(ActiveFault) bool) bool {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	before := len(fs.active)
	fs.active = slices.DeleteFunc(fs.active, doomed)
	return len(fs.active) < before
}

func (fs *Faults) clear() { fs.remove(func(ActiveFault) bool { return true }) }

// take returns the faults that hit a request, in the order added, and counts the hit.
func (fs *Faults) take(method, path string) (hit []ActiveFault) {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	for i := range fs.active {
		if f := &fs.active[i]; f.matches(method, path) {
			f.Hits++
			if hit = append(hit, *f); f.isFinal() {
				break
			}
		}
	}
	fs.active = slices.DeleteFunc(fs.active, func(f ActiveFault) bool { return f.Times > 0 && f.Hits == f.Times })
	return hit
}

// Wrap returns a handler that applies the faults to requests on their way to
// next. It tells onHit what each one did. To cut a connection, it panics with
// http.ErrAbortHandler.
func (fs *Faults) Wrap(next http.Handler, onHit func(*http.Request, error)) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		handler := next
		if !IsExempt(r) {
			for _, f := range slices.Backward(fs.take(r.Method, r.URL.Path)) {
				handler = &effect{ActiveFault: f, next: handler, onHit: onHit}
			}
		}
		handler.ServeHTTP(w, r)
	})
}
