package control

import (
	"strconv"
	"sync"
	"unsafe"
)

// Level is that of diagnostic_msgs/DiagnosticStatus.
type Level uint8

// The levels, from good to bad.
const (
	OK Level = iota
	Warn
	Error
)

// Diagnostics say how a loop is doing.
type Diagnostics struct {
	// Level is that of the worst of the Warnings, and Summary its text, or else the mode.
	Level   Level
	Summary string
	// Warnings are the faults of the last two seconds.
	Warnings []Warning
	Figures

	counts [faultCount]uint64
}

// Faults counts all so far, by name.
func (d Diagnostics) Faults() map[string]uint64 {
	faults := map[string]uint64{}
	for f, count := range d.counts {
		if count > 0 {
			faults[faultKinds[f].name] = count
		}
	}
	return faults
}

// Warning is a fault, with what to do about it.
type Warning struct {
	Name, Text string
	Level      Level
}

// Figures are a loop's measurements of itself. Rates are over the last second, and times are in seconds.
type Figures struct {
	// Mode is the feedback loop's, as far as this loop knows.
	Mode               Mode
	Rate, OdometryRate float64
	// Delay is Request.Delay in the planner, and FeedbackState.PolicyDelay in the feedback loop.
	Delay float64

	// Of the feedback loop. PolicyAge is the time since the measurement behind the policy in use.
	PolicyRate, PolicyAge float64

	// Of the planner. SolveTime and ESS are smoothed, and the shares are of all solves.
	Backend                    string
	Threads, Samples           int
	Solves                     uint64
	SolveTime, LongestSolve    float64
	ESS, Temperature           float64
	GainsShrunk, GainsReplaced float64
}

// KeyValue is an entry of diagnostic_msgs/DiagnosticStatus.
type KeyValue struct{ Key, Value string }

// Values lists the figures, the counts of faults and the warnings.
func (d Diagnostics) Values() []KeyValue { return d.List(new(Listing)).Values }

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

func (l *Listing) addFigure(key string, figure float64) {
	l.add(key, strconv.AppendFloat(l.digits, figure, 'g', 6, 64))
}

func (l *Listing) add(key string, digits []byte) {
	text := digits[len(l.digits):]
	l.Values, l.digits = append(l.Values, KeyValue{key, unsafe.String(&text[0], len(text))}), digits
}

var faultKeys = func() (keys [faultCount]string) {
	for f := range keys {
		keys[f] = "faults." + faultKinds[f].name
	}
	return keys
}()

// List fills a listing with Values, and returns it.
func (d Diagnostics) List(l *Listing) *Listing {
	l.Values, l.digits = append(l.Values[:0], KeyValue{"mode", d.Mode.String()}), l.digits[:0]
	add := l.addFigure
	add("rate_hz", d.Rate)
	add("odometry_rate_hz", d.OdometryRate)
	add("delay_ms", 1e3*d.Delay)
	if d.Backend == "" {
		add("policy_rate_hz", d.PolicyRate)
		add("policy_age_ms", 1e3*d.PolicyAge)
	} else {
		l.Values = append(l.Values, KeyValue{"backend", d.Backend})
		add("threads", float64(d.Threads))
		add("solve_time_ms", 1e3*d.SolveTime)
		add("solve_time_max_ms", 1e3*d.LongestSolve)
		add("samples", float64(d.Samples))
		add("ess", d.ESS)
		add("temperature", d.Temperature)
		add("gains_shrunk_share", d.GainsShrunk)
		add("gains_replaced_share", d.GainsReplaced)
	}
	for f, count := range d.counts {
		if count > 0 {
			l.AddCount(faultKeys[f], count)
		}
	}
	for _, warning := range d.Warnings {
		l.Values = append(l.Values, KeyValue{"warning." + warning.Name, warning.Text})
	}
	return l
}

// noticeboard passes a loop's figures and faults to other goroutines.
type noticeboard struct {
	mutex   sync.Mutex
	figures Figures
	faults  faultLog
}

// post never waits: while someone reads, the news keeps until the next call.
func (b *noticeboard) post(figures *Figures, faults *faultLog) {
	if b.mutex.TryLock() {
		b.figures, b.faults = *figures, *faults
		b.mutex.Unlock()
	}
}

func (b *noticeboard) read() Diagnostics {
	b.mutex.Lock()
	figures, faults := b.figures, b.faults
	b.mutex.Unlock()

	d := Diagnostics{Figures: figures, Summary: figures.Mode.String()}
	for f := range faultCount {
		kind := faultKinds[f]
		d.counts[f] = faults.sightings[f].count
		if !faults.active(f) {
			continue
		}
		text := faults.text(f)
		d.Warnings = append(d.Warnings, Warning{Name: kind.name, Text: text, Level: kind.level})
		if kind.level > d.Level {
			d.Level, d.Summary = kind.level, text
		}
	}
	return d
}
