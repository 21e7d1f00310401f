package diagnostics

import (
	"strconv"
	"unsafe"

	"github.com/fmppi/fmppi/internal/loop/faults"
)

// The keys that have a name after them.
const (
	// Of a fault: how often it has come up, and its text while it is on show.
	CountPrefix, WarningPrefix = "faults.", "warning."
	// Of a link's topic, as it is before remapping. The value is its full name after that. The robot must publish
	// each input that is not optional, and follow the outputs of one type.
	InputPrefix, OptionalInputPrefix, OutputPrefix = "input.", "optional_input.", "output."
	// Of a real-time parameter that the system has not permitted. The value says why, and what to do.
	DeniedPrefix = "denied."
)

// PriorityKey has the real-time priority in force, or 0, and RefusalKey has Stats.Refusal.
const PriorityKey, RefusalKey = "priority", "refusal"

// KeyValue is an entry of diagnostic_msgs/DiagnosticStatus.
type KeyValue struct{ Key, Value string }

// Values lists the statistics, the counts of faults and the warnings.
func (r Report) Values() []KeyValue { return r.List(new(Listing)).Values }

// Listing is memory for Values that can be used again, so that a healthy node makes no garbage.
type Listing struct {
	// Values share the listing's memory: the next List overwrites their text.
	Values []KeyValue
	digits []byte
}

// AddCount appends an entry.
func (l *Listing) AddCount(key string, count uint64) {
	l.add(key, strconv.AppendUint(l.digits, count, 10))
}

func (l *Listing) addNumber(key string, number float64) {
	l.add(key, strconv.AppendFloat(l.digits, number, 'g', 6, 64))
}

func (l *Listing) add(key string, digits []byte) {
	text := digits[len(l.digits):]
	l.Values, l.digits = append(l.Values, KeyValue{key, unsafe.String(&text[0], len(text))}), digits
}

var faultKeys = func() (keys [faults.Count]string) {
	for f := range keys {
		keys[f] = CountPrefix + faults.Fault(f).Name()
	}
	return keys
}()

// List fills a listing with Values, and returns it.
func (r Report) List(l *Listing) *Listing {
	l.Values, l.digits = append(l.Values[:0], KeyValue{"mode", r.Mode.String()}), l.digits[:0]
	add := l.addNumber
	add("rate_hz", r.Rate)
	add("odometry_rate_hz", r.OdometryRate)
	add("delay_ms", 1e3*r.Delay)
	if r.Backend == "" {
		add("policy_rate_hz", r.PolicyRate)
		add("policy_age_ms", 1e3*r.PolicyAge)
	} else {
		l.Values = append(l.Values, KeyValue{"backend", r.Backend})
		add("threads", float64(r.Threads))
		add("solve_time_ms", 1e3*r.SolveTime)
		add("solve_time_max_ms", 1e3*r.LongestSolve)
		add("samples", float64(r.Samples))
		add("ess", r.ESS)
		add("temperature", r.Temperature)
		add("gains_shrunk_share", r.GainsShrunk)
		add("gains_replaced_share", r.GainsReplaced)
	}
	if r.Refusal != "" {
		l.Values = append(l.Values, KeyValue{RefusalKey, r.Refusal})
	}
	for f, count := range r.counts {
		if count > 0 {
			l.AddCount(faultKeys[f], count)
		}
	}
	for _, warning := range r.Warnings {
		l.Values = append(l.Values, KeyValue{WarningPrefix + warning.Name, warning.Text})
	}
	return l
}
