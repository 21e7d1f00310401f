package sensing

import (
	"math"

	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/faults"
)

// timeOf returns when a message with that stamp was measured, or false if it is to be dropped.
// copied says that the message is the same as the last.
func (s *Sensors) timeOf(stamp float64, copied bool) (float64, bool) {
	s.unstamped = stamp == 0
	if s.unstamped {
		stamp = s.clock.Now + s.receiptOffset
	}
	step, passed := stamp-s.RobotClock.Stamp, s.clock.Since(s.RobotClock.Receipt)
	switch s.RobotClock.Follow(stamp, s.settings.MaxLatency) {
	case clock.InOrder:
	case clock.Repeated:
		if !s.unstamped {
			s.faults.Raise(faults.StampRepeated)
		}
		return stamp + passed, s.unstamped || !copied
	case clock.TooOld:
		s.faults.Raise(faults.StampOld, -step)
		return 0, false
	case clock.TooNew:
		s.faults.Raise(faults.StampFuture, step)
		return 0, false
	case clock.Stepped:
		s.faults.Raise(faults.ClockStepped, step)
		s.Events.Jumped, s.Events.ClockStep = true, s.Events.ClockStep+step-passed
		s.fusion.shift(step - passed)
	case clock.Restarted:
		s.faults.Raise(faults.ClockRestarted, -step)
		s.Events, s.PositionAtRestart = Events{Restarted: true}, s.Measurement.Position
		s.hasMeasurement, s.odometry, s.aligned, s.relayedAt = false, odometryHistory{}, 0, clock.Never
		s.restartFusion()
	}
	if !s.RobotClock.Shared && !s.unstamped && math.Abs(s.RobotClock.Lag) > clock.GracePeriod {
		s.faults.Hold(faults.ClockOffset, "", s.RobotClock.Lag)
	}
	return stamp, true
}

// AlignReceipts takes a reading of the feedback node's clock, and makes that clock the robot's where
// measurements have no stamps.
func (s *Sensors) AlignReceipts(stamp float64) {
	if !s.unstamped {
		return
	}
	ahead := stamp - s.clock.Now - s.receiptOffset
	switch {
	// No latency explains a message from the future, and none that lasts explains one from long ago.
	case ahead > 0 && (ahead > clock.Jitter || s.receiptOffset != 0),
		ahead < -clock.Jitter && s.clock.Since(s.aligned) > clock.GracePeriod:
		s.receiptOffset += ahead
	case ahead < -clock.Jitter:
		return
	}
	s.aligned = s.clock.Elapsed
}
