package store

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"
)

// ErrReset refuses a request that began before the last reset.
var ErrReset = errors.New("the server was reset while this request was under way, so it has had no effect")

// Era is the time between two resets. Nothing that began in one may take effect in the next.
type Era struct{ over chan struct{} }

// Over returns a channel that is closed when the era ends. A nil era never does.
func (e *Era) Over() <-chan struct{} {
	if e == nil {
		return nil
	}
	return e.over
}

// Err returns ErrReset if the era has ended.
func (e *Era) Err() error {
	select {
	case <-e.Over():
		return ErrReset
	default:
		return nil
	}
}

// Eras hands out the current era. The zero value is ready, and it is safe for concurrent use.
type Eras struct {
	mu      sync.RWMutex
	current *Era
	once    sync.Once
}

type eraKey struct{}

func (es *Eras) begin() { es.current = &Era{over: make(chan struct{})} }

// Enter returns the context of a request that begins now. It waits for a reset that is under way.
func (es *Eras) Enter(ctx context.Context) context.Context {
	es.once.Do(es.begin)
	es.mu.RLock()
	defer es.mu.RUnlock()
	return context.WithValue(ctx, eraKey{}, es.current)
}

// Turn ends the era, and runs reset before the next one begins. It waits for no request.
func (es *Eras) Turn(reset func() error) error {
	es.once.Do(es.begin)
	es.mu.Lock()
	defer es.mu.Unlock()
	close(es.current.over)
	es.begin()
	return reset()
}

// Within runs change unless the era of the request behind ctx is over. A reset
// waits for it, so it must be brief. It is for changes that are no transaction.
func (es *Eras) Within(ctx context.Context, change func() error) error {
	es.mu.RLock()
	defer es.mu.RUnlock()
	if err := EraOf(ctx).Err(); err != nil {
		return err
	}
	return change()
}

// EraOf returns the era in which the request behind ctx began, or nil.
func EraOf(ctx context.Context) *Era {
	era, _ := ctx.Value(eraKey{}).(*Era)
	return era
}

// For returns a handle for the request behind ctx. It writes nothing once that
// request's era is over, and gives up long work once its client has left.
func (h Handle) For(ctx context.Context) Handle {
	h.request = ctx
	return h
}

func (h Handle) checkEra() error {
	if h.request == nil {
		return nil
	}
	return EraOf(h.request).Err()
}

// patience is how long work goes on for a client that seems to have left. One
// that has only closed its own side looks the same, and still waits for its answer.
const patience = 100 * time.Millisecond

// checkWanted fails if nobody wants the work that began at start any more.
func (h Handle) checkWanted(start time.Time) error {
	if h.request != nil && h.request.Err() != nil && time.Since(start) > patience {
		return fmt.Errorf("%w: the client left", ErrIncomplete)
	}
	return h.checkEra()
}
