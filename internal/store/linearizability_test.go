package store

import (
	"crypto/md5"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/anishathalye/porcupine"

	"github.com/objstore/objstore/metadata"
)

// registers is the text of each of a few objects, or "" for one that is absent.
type registers [3]string

type callKind int

const (
	callPut callKind = iota
	callCreate
	callRead
	callDelete
	callList
	callCopy // recorded as the read of its source, and then a put
	callKinds
)

type historyCall struct {
	kind callKind
	key  int
	text string
}

// stepRegisters returns the outcome of a call that runs alone, and the state after it.
func stepRegisters(state registers, call historyCall) (string, registers) {
	old := state[call.key]
	switch call.kind {
	case callRead:
		return old, state
	case callList:
		var sums []string
		for key, text := range state {
			if text != "" {
				sums = append(sums, fmt.Sprint(key, metadata.MD5(md5.Sum([]byte(text)))))
			}
		}
		return fmt.Sprint(sums, len(sums)), state
	case callDelete:
		state[call.key] = ""
		return fmt.Sprint(old != ""), state
	case callCreate:
		if old != "" {
			return "exists", state
		}
	}
	state[call.key] = call.text
	return "", state
}

// history records concurrent calls against a clock of its own.
type history struct {
	rig   *rig
	clock atomic.Int64
	mu    sync.Mutex
	calls []porcupine.Operation
}

func (h *history) record(call historyCall, do func() (string, error)) {
	start := h.clock.Add(1)
	outcome, err := do()
	end := h.clock.Add(1)
	if errors.Is(err, ErrExists) {
		outcome = "exists"
	} else if err != nil && !errors.Is(err, ErrNoObject) {
		h.rig.t.Errorf("%+v: %v", call, err)
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.calls = append(h.calls, porcupine.Operation{Input: call, Call: start, Output: outcome, Return: end})
}

func (h *history) run(call historyCall) {
	r, name := h.rig, fmt.Sprint("c/", call.key)
	if call.kind == callCopy {
		h.copy(call.key, (call.key+1)%len(registers{}))
		return
	}
	h.record(call, func() (string, error) {
		switch call.kind {
		case callRead:
			return r.read(name)
		case callDelete:
			result, err := r.Delete(Deletion{Path: rigPath(name)})
			return fmt.Sprint(result.Found), err
		case callList:
			c, items, err := r.Container(rigPath("c"), Listing{Limit: 10000})
			var sums []string
			for _, item := range items {
				sums = append(sums, item.Name+" "+item.MD5.String())
			}
			return fmt.Sprint(sums, c.Usage.Objects), err
		}
		_, err := r.Put(rigPath(name), Upload{IfAbsent: call.kind == callCreate}, strings.NewReader(call.text))
		return "", err
	})
}

func (h *history) copy(from, to int) {
	var source *Content
	var text strings.Builder
	h.record(historyCall{kind: callRead, key: from}, func() (_ string, err error) {
		if source, _, err = h.rig.Open(rigPath(fmt.Sprint("c/", from)), Reading{}); err == nil {
			err = source.WriteRange(&text, source.Whole())
		}
		return text.String(), err
	})
	if source == nil {
		return
	}
	defer source.Close()
	h.record(historyCall{callPut, to, text.String()}, func() (string, error) {
		_, err := h.rig.Copy(rigPath(fmt.Sprint("c/", to)), Upload{}, source, source.Whole())
		return "", err
	})
}

func TestHistoriesAreLinearizable(t *testing.T) {
	t.Parallel()
	model := porcupine.Model{
		Init: func() any { return registers{} },
		Step: func(state, call, outcome any) (bool, any) {
			want, next := stepRegisters(state.(registers), call.(historyCall))
			return outcome == want, next
		},
	}
	for seed := range uint64(6) {
		versioned := seed%2 == 1
		t.Run(fmt.Sprintf("seed %d versioned %v", seed, versioned), func(t *testing.T) {
			t.Parallel()
			h := history{rig: newRig(t)}
			h.rig.putContainer("c", ContainerChange{Versioning: &versioned})
			var clients sync.WaitGroup
			for client := range uint64(6) {
				clients.Go(func() {
					random := rand.New(rand.NewPCG(seed, client))
					for i := range 80 {
						h.run(historyCall{callKind(random.IntN(int(callKinds))), random.IntN(len(registers{})), fmt.Sprint(client, "-", i)})
						if client == 0 && i%16 == 0 {
							if err := h.rig.store.sweep(t.Context()); err != nil {
								t.Errorf("sweep: %v", err)
							}
						}
					}
				})
			}
			clients.Wait()
			if !porcupine.CheckOperations(model, h.calls) {
				t.Errorf("no order of these calls explains their outcomes:\n%+v", h.calls)
			}
		})
	}
}

func TestACreateOnlyPutHasOneWinner(t *testing.T) {
	t.Parallel()
	const clients = 16
	r := newRig(t)
	var admitted, done sync.WaitGroup
	admitted.Add(clients)
	r.disk.before(func(step diskStep) error {
		if step == stepCommit { // All have passed the check before the upload.
			admitted.Done()
			admitted.Wait()
		}
		return nil
	})
	errs := make([]error, clients)
	for i := range errs {
		done.Go(func() { _, errs[i] = r.Put(rigPath("c/o"), Upload{IfAbsent: true}, strings.NewReader(fmt.Sprint(i))) })
	}
	done.Wait()
	winner := slices.Index(errs, nil)
	for i, err := range errs {
		if i != winner && !errors.Is(err, ErrExists) {
			t.Errorf("client %d got %v, and client %d won", i, err, winner)
		}
	}
	r.wantText("c/o", fmt.Sprint(winner))
}
