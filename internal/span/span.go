// Package span reads a length of time as people type it.
package span

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Parse reads what time.ParseDuration does, in any case, with spaces, and with
// "d" for days: "90s", "1h 30m", "7D".
func Parse(text string) (time.Duration, error) {
	compact := strings.ToLower(strings.Join(strings.Fields(text), ""))
	inHours := regexp.MustCompile(`[0-9.]+d`).ReplaceAllStringFunc(compact, func(days string) string {
		n, err := strconv.ParseFloat(strings.TrimSuffix(days, "d"), 64)
		if err != nil {
			return days
		}
		return strconv.FormatFloat(24*n, 'f', -1, 64) + "h"
	})
	d, err := time.ParseDuration(inHours)
	if err != nil {
		return 0, fmt.Errorf("%.40q is not a duration such as 90s, 2h or 7d, of at most 292 years", text)
	}
	return d, nil
}
