package loop

import (
	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/diagnostics"
	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/settings"
)

// Base is what the planner's loop and the feedback loop have in common. Each embeds one.
type Base struct {
	Config *settings.Config
	// Period is the time between two ticks.
	Period float64

	Clock   *clock.Node
	Sensors *sensing.Sensors

	Faults *faults.Log
	Stats  diagnostics.Stats
	// Ticks counts the loop's ticks so far.
	Ticks uint64

	clockMonitor           diagnostics.ClockMonitor
	tickRate, odometryRate diagnostics.RateMeter
	diagnostics            diagnostics.Buffer
}

// NewBase returns the base of a loop that ticks at a rate, in Hz.
func NewBase(config *settings.Config, rate float64) *Base {
	b := &Base{Clock: clock.NewNode()}
	b.Faults = faults.NewLog(b.Clock)
	b.Sensors = sensing.New(config.Link.Sensors(), config.Model, config.Odometry, b.Clock, b.Faults)
	b.Configure(config, rate)
	return b
}

// Configure takes up a configuration of the same shape as the present one.
func (b *Base) Configure(config *settings.Config, rate float64) {
	b.Config, b.Period = config, 1/rate
	b.Clock.LongestStep = max(config.Odometry.Timeout/2, 2*b.Period)
	b.Sensors.Configure(config.Model, config.Odometry)
}

// WatchClock notices a clock that is silent, paused or slow. Call it a few times a second, whatever the
// node's clock does, with the seconds of a steady one.
func (b *Base) WatchClock(now, steady float64) {
	b.Clock.Advance(now)
	b.clockMonitor.Check(now, steady, b.Faults)
	b.UpdateDiagnostics()
}

// UpdateDiagnostics hands the statistics and the faults to the callers of Diagnostics.
func (b *Base) UpdateDiagnostics() {
	b.Sensors.CheckTimeouts()
	b.Stats.Rate = b.tickRate.Update(b.Clock.Elapsed, b.Ticks)
	b.Stats.OdometryRate = b.odometryRate.Update(b.Clock.Elapsed, b.Sensors.Heard)
	b.diagnostics.Store(&b.Stats, b.Faults)
}

// Diagnostics may be called from any goroutine. It allocates only for warnings.
func (b *Base) Diagnostics() diagnostics.Report { return b.diagnostics.Load() }
