package control

import (
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"
)

// Clock is the time that a server goes by. It runs at the pace of its source,
// from wherever it was last moved to. It is safe for concurrent use.
type Clock struct {
	source func() time.Time
	offset atomic.Int64
}

// NewClock returns a clock that reads as source does until it is moved.
func NewClock(source func() time.Time) *Clock { return &Clock{source: source} }

// Now returns the time.
func (c *Clock) Now() time.Time { return c.source().Add(time.Duration(c.offset.Load())) }

// ClockChange moves the clock. Exactly one field must be set.
type ClockChange struct {
	Advance *Duration `json:"advance,omitempty"`
	// Set is a time in RFC 3339.
	Set *string `json:"set,omitempty"`
}

// ClockReading is the answer to a request about the clock.
type ClockReading struct {
	Now time.Time `json:"now"`
	// Offset is how far that is ahead of the real time.
	Offset Duration `json:"offset"`
}

func (c *Clock) read() ClockReading { return ClockReading{c.Now().UTC(), Duration(c.offset.Load())} }

func (c *Clock) reset() { c.offset.Store(0) }

func (c *Clock) move(change ClockChange) error {
	if (change.Advance == nil) == (change.Set == nil) {
		return errors.New(`give either "advance", such as "2h", or "set", such as "2030-01-02T15:04:05Z"`)
	}
	for {
		source, offset := c.source(), c.offset.Load()
		to, err := change.from(source.Add(time.Duration(offset)))
		if err != nil {
			return err
		}
		// Swift's timestamps hold ten digits of seconds, and a time.Duration holds 292 years.
		if year := to.UTC().Year(); year < 1971 || year > 2200 {
			return fmt.Errorf("the clock must stay within the years 1971 to 2200, and this would take it to %d", year)
		}
		if c.offset.CompareAndSwap(offset, int64(to.Sub(source))) {
			return nil
		}
	}
}

func (change ClockChange) from(now time.Time) (time.Time, error) {
	if change.Advance != nil {
		return now.Add(time.Duration(*change.Advance)), nil
	}
	text := strings.Replace(strings.ToUpper(strings.TrimSpace(*change.Set)), " ", "T", 1)
	to, err := time.Parse(time.RFC3339, text)
	if err != nil {
		return to, fmt.Errorf(`"set" must be an RFC 3339 time such as "2030-01-02T15:04:05Z", not %q`, *change.Set)
	}
	return to, nil
}
