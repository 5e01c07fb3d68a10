package servertest

import (
	"encoding/json"
	"net/http"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/fixture/control"
)

// Now returns the server's time, which links, forms, tokens, timestamps and expiry follow.
func (s *Server) Now() time.Time {
	s.t.Helper()
	return ask[control.ClockReading](s, "clock").Now
}

// Advance moves the server's clock by d, which may be negative.
func (s *Server) Advance(d time.Duration) {
	s.t.Helper()
	tell(s, "clock", control.ClockChange{Advance: (*control.Duration)(&d)})
}

// Fault makes the requests that it matches go wrong. Set at least one effect.
type Fault struct {
	// Method and Path select requests; empty means all. In a path, such as
	// "/v1/AUTH_test/photos/*", a star is any text, slashes included.
	Method, Path string
	// Query selects by the whole query, as Path does: "*bulk-delete*".
	Query string
	// Times is how many requests the fault hits. Zero means every one.
	Times int

	Status     int           // answers in the server's place, from 400 to 599
	Headers    Headers       // are sent with Status, such as "Retry-After: 2"
	Delay      time.Duration // holds the request back, in real time
	ListingLag time.Duration // hides younger objects from listings
	// ContainerLag is how late, by the server's clock, a container learns of a write
	// or a delete. Path selects the object or its container, and Method PUT or DELETE.
	ContainerLag time.Duration
	// These cut the connection after so many bytes of a body, or invert the
	// byte at an offset. [Byte] makes their values.
	CutRequestAfter, CutResponseAfter   *int64
	CorruptRequestAt, CorruptResponseAt *int64
}

// Byte returns a count or an offset for a [Fault].
func Byte(n int64) *int64 { return &n }

// AddFault adds a fault after those that the server has.
func (s *Server) AddFault(f Fault) {
	s.t.Helper()
	headers := map[string]control.HeaderValue{}
	for name, value := range f.Headers.all {
		headers[name] = control.HeaderValue(value)
	}
	tell(s, "faults", control.Fault{
		Query: f.Query, Headers: headers, ContainerLag: control.Duration(f.ContainerLag),
		Method: f.Method, Path: f.Path, Times: f.Times,
		Status: f.Status, Delay: control.Duration(f.Delay), ListingLag: control.Duration(f.ListingLag),
		CutRequestAfter: f.CutRequestAfter, CutResponseAfter: f.CutResponseAfter,
		CorruptRequestAt: f.CorruptRequestAt, CorruptResponseAt: f.CorruptResponseAt,
	})
}

// ClearFaults removes every fault.
func (s *Server) ClearFaults() {
	s.t.Helper()
	s.control(http.MethodDelete, "faults", nil)
}

// Request is one request that the server has answered. It holds no secret.
type Request struct {
	Time                time.Time
	Method, Path, Query string
	Status              int    // 0 if a fault cut the connection first
	User                string // empty for a link, a form or an anonymous caller
	// Reason says why the request failed. If it was for want of a right, Cause is the kind.
	Reason string
	Cause  auth.Cause
	// Warning says how the request may not have done what was meant, whatever its status.
	Warning string

	Account string // such as "AUTH_test", if the request was for one
	// The headers have "REDACTED" in place of each secret.
	RequestHeaders, ResponseHeaders Headers
	RequestBytes, ResponseBytes     int64 // of the bodies
	Duration                        time.Duration
}

// Requests returns the last 1,000 requests, oldest first, without health checks.
func (s *Server) Requests() []Request {
	s.t.Helper()
	requests := []Request{}
	for _, r := range ask[[]control.Request](s, "requests") {
		requests = append(requests, Request{
			Time: r.Time, Method: r.Method, Path: r.Path, Query: r.Query, Status: r.Status, User: r.User, Account: r.Account,
			Reason: r.Reason, Cause: r.Cause, Warning: r.Warning, RequestHeaders: Headers(r.RequestHeaders), ResponseHeaders: Headers(r.ResponseHeaders),
			RequestBytes: r.RequestBytes, ResponseBytes: r.ResponseBytes, Duration: time.Duration(r.Milliseconds * float64(time.Millisecond)),
		})
	}
	return requests
}

// Reset puts the data, the faults, the journal and the clock back as they started.
func (s *Server) Reset() {
	s.t.Helper()
	s.control(http.MethodPost, "reset", nil)
}

func (s *Server) control(method, name string, body []byte) []byte {
	s.t.Helper()
	return s.call(method, s.URL+control.Prefix+name, http.Header{"X-Auth-Token": {s.cfg.ControlToken}}, body).Body.Bytes()
}

func ask[T any](s *Server, name string) (answer T) {
	s.t.Helper()
	if err := json.Unmarshal(s.control(http.MethodGet, name, nil), &answer); err != nil {
		s.t.Fatalf("servertest: %v", err)
	}
	return answer
}

func tell[T any](s *Server, name string, message T) {
	s.t.Helper()
	body, err := json.Marshal(message)
	if err != nil {
		s.t.Fatalf("servertest: %v", err)
	}
	s.control(http.MethodPost, name, body)
}
