package diagnostics

import (
	"maps"
	"time"
)

// Throttle picks the warnings that are worth a line in the log: each distinct one at once, and again after a while.
// Two that differ only in numbers outside quotes, such as how late something is, are the same.
type Throttle struct {
	logged map[string]time.Time
	key    []byte
}

const (
	reminderPeriod = time.Minute
	// mostDistinct bounds the lines in that period, and so the memory.
	mostDistinct = 200
)

// Admits reports whether to log a warning now.
func (t *Throttle) Admits(warning string, now time.Time) bool {
	t.key = appendWithoutNumbers(t.key[:0], warning)
	if last, known := t.logged[string(t.key)]; known && now.Sub(last) < reminderPeriod {
		return false
	}
	maps.DeleteFunc(t.logged, func(_ string, last time.Time) bool { return now.Sub(last) >= reminderPeriod })
	if len(t.logged) >= mostDistinct {
		return false
	}
	if t.logged == nil {
		t.logged = map[string]time.Time{}
	}
	t.logged[string(t.key)] = now
	return true
}

func appendWithoutNumbers(key []byte, text string) []byte {
	quoted, inNumber := false, false
	for i := range len(text) {
		c := text[i]
		quoted = quoted != (c == '"' && (i == 0 || text[i-1] != '\\'))
		digit, startsWord := c >= '0' && c <= '9', i == 0 || text[i-1] == ' '
		inNumber = !quoted && (startsWord && (digit || c == '-') || inNumber && (digit || c == '.' || c == 'e' || c == '+' || c == '-'))
		if !inNumber {
			key = append(key, c)
		}
	}
	return key
}
