package control

import (
	"sync"
	"time"

	"github.com/objstore/objstore/auth"
)

// journalSize is how many of the latest requests a journal keeps.
const journalSize = 1000

// Request is one line of the journal. It holds no secret.
type Request struct {
	// ID rises by one with each request.
	ID     int64     `json:"id"`
	Time   time.Time `json:"time"`
	Method string    `json:"method"`
	Path   string    `json:"path"`
	Query  string    `json:"query,omitempty"`
	// Status is 0 if the connection was cut before one was sent.
	Status int    `json:"status"`
	User   string `json:"user,omitempty"`
	// Reason says why the request failed. If it was for want of a right, Cause is the kind.
	Reason  string     `json:"reason,omitempty"`
	Cause   auth.Cause `json:"cause,omitempty"`
	TransID string     `json:"trans_id"`
}

// Journal remembers the latest requests. The zero value is empty. It is safe for concurrent use.
type Journal struct {
	mu   sync.Mutex
	ring []Request // The request with ID n is at (n-base-1) % journalSize.
	// base is the last ID before the journal was cleared, and last the last of all.
	base, last int64
}

func (j *Journal) at(id int64) *Request { return &j.ring[(id-j.base-1)%journalSize] }

// oldest returns the ID of the first request that is still kept.
func (j *Journal) oldest() int64 { return j.last - int64(len(j.ring)) + 1 }

// Record adds a request and gives it an ID. If it has one, it replaces what was recorded for that.
func (j *Journal) Record(r *Request) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if r.ID == 0 {
		j.last++
		if r.ID = j.last; len(j.ring) < journalSize {
			j.ring = append(j.ring, Request{})
		}
	}
	if r.ID >= j.oldest() {
		*j.at(r.ID) = *r
	}
}

// after returns the requests whose ID is above id, oldest first.
func (j *Journal) after(id int64) []Request {
	j.mu.Lock()
	defer j.mu.Unlock()
	requests := []Request{}
	for id = max(min(id, j.last)+1, j.oldest()); id <= j.last; id++ {
		requests = append(requests, *j.at(id))
	}
	return requests
}

func (j *Journal) clear() {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.ring, j.base = nil, j.last
}
