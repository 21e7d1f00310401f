package doctor

import (
	"slices"
	"strconv"
	"strings"

	"github.com/fmppi/fmppi/internal/msg"
)

// Report is one of a node's statuses on /diagnostics.
type Report struct {
	// At is when it came, and Stamp the node's time as it was sent.
	At, Stamp float64
	Values    []msg.KeyValue
}

func (r Report) text(key string) string {
	if i := slices.IndexFunc(r.Values, func(v msg.KeyValue) bool { return v.Key == key }); i >= 0 {
		return r.Values[i].Value
	}
	return ""
}

// number is 0 for a key that is not there.
func (r Report) number(key string) float64 {
	number, _ := strconv.ParseFloat(r.text(key), 64)
	return number
}

// under returns the entries whose keys have a prefix, without it.
func (r Report) under(prefix string) (entries []msg.KeyValue) {
	for _, v := range r.Values {
		if name, ok := strings.CutPrefix(v.Key, prefix); ok {
			entries = append(entries, msg.KeyValue{Key: name, Value: v.Value})
		}
	}
	return entries
}
