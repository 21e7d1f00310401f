package sensing

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/bounds"
	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/sensing/estimator"
)

// imuHistory is what is remembered of imu.
type imuHistory struct {
	previous Imu
	// time is that of the last sample on the robot's clock. It came at received, and period is the usual time between two.
	time, received, period float64
	// byReceipt says that its stamps are on some other clock.
	byReceipt bool
	trust     imuTrust
}

// imuTrust keeps an IMU out of the estimate until it has shown gravity where that should be, and once it has proved wrong.
type imuTrust struct {
	trusted bool
	// The samples since the time began add up to force, in the world.
	began float64
	force spatial.Vec
	count int
	// failures counts the spans in a row that did not show gravity. The last gave the fault, with a figure.
	failures int
	fault    faults.Fault
	figure   float64
	// doubtedUntil is when the last divergence from the poses is forgotten.
	doubtedUntil float64
}

const (
	// slowestImu is the longest period of an IMU that is used, and imuSilence the longest pause, s.
	slowestImu, imuSilence = 0.026, 0.08
	// hardestBlow is beyond the range of any accelerometer on a robot, m/s².
	hardestBlow = 2000
)

// Imu takes a message from the robot. One that cannot be true is dropped and counted.
func (s *Sensors) Imu(now float64, message *Imu) {
	if !s.clock.Advance(now) || !s.Topics().Imu {
		return
	}
	if !bounds.Within(hardestBlow, message.Force[:]...) || !bounds.Within(s.settings.MaxAngularVelocity, message.Rate[:]...) || !bounds.Within(bounds.Largest, message.Stamp) {
		s.faults.RaiseWithCause(faults.OdometryInvalid, "imu")
		return
	}
	f, h := s.fusion, &s.fusion.imu
	s.checkImuSilence()
	time, ok := s.imuTime(message)
	if h.previous = *message; !ok {
		return
	}
	if gap := time - h.time; gap > 0 && s.clock.Since(h.received) < s.settings.Timeout {
		h.period += 0.1 * (min(gap, 2*slowestImu) - h.period)
	}
	h.time, h.received = time, s.clock.Elapsed
	if f.inputs != nil {
		f.inputs.Imu(&h.previous)
	}
	turn := s.mounts.imu.Attitude
	sample := estimator.Sample{Time: time, Force: turn.Rotate(message.Force), Rate: turn.Rotate(message.Rate)}
	switch {
	case s.settings.Source == FromLegs:
		s.driveLegs(sample)
	case !f.filter.KnowsVelocity():
	case !h.trust.trusted:
		h.trust.check(time, s.odometry.last.Attitude.Rotate(sample.Force), true)
	case h.period > slowestImu:
		f.filter.DropImu()
		s.faults.Hold(faults.ImuLost, "")
	case f.filter.UsesImu() || !s.Overdue():
		f.filter.Inertial(sample)
		s.RobotClock.Witness(time)
		s.putEstimate(false)
	}
}

// imuTime returns when a message was measured, on the robot's clock, or false if it is to be dropped.
func (s *Sensors) imuTime(message *Imu) (float64, bool) {
	h := &s.fusion.imu
	if s.settings.Source == FromLegs {
		return s.timeOf(message.Stamp, *message == h.previous)
	}
	if !s.RobotClock.Known || *message == h.previous && message.Stamp != 0 {
		return 0, false
	}
	// The poses' own latency may not show, so the IMU can be well ahead of their clock.
	ahead := message.Stamp - s.RobotClock.Followed()
	step, passed := message.Stamp-h.previous.Stamp, s.clock.Since(h.received)
	continues := step > 0 && step < 2*passed+clock.Jitter
	if aligned := ahead > -imuSilence && ahead < estimator.Horizon; !s.Overdue() || !continues {
		h.byReceipt = !aligned || message.Stamp == 0
	}
	if !h.byReceipt {
		return message.Stamp, message.Stamp > h.time && (continues || h.received == clock.Never || ahead < clock.Jitter) || passed > imuSilence
	}
	s.faults.Hold(faults.ImuClock, "")
	return max(s.RobotClock.Followed(), min(h.time, s.RobotClock.Followed()+clock.Jitter)), true
}

// check takes a specific force, in the world if oriented, and trusts the IMU once a span of them shows gravity.
// It returns their mean then.
func (t *imuTrust) check(time float64, force spatial.Vec, oriented bool) (mean spatial.Vec) {
	const span, tolerance = 0.05, 1.5 // s, m/s²
	if t.count == 0 || time < t.began {
		t.began, t.force, t.count = time, spatial.Vec{}, 0
	}
	if t.force, t.count = t.force.Add(force), t.count+1; time-t.began < span || t.disproved() {
		return mean
	}
	mean, t.count = t.force.Scale(1/float64(t.count)), 0
	switch size := mean.Norm(); {
	case math.Abs(size-spatial.Gravity) > tolerance:
		t.fault, t.figure = faults.GravitySize, size
	case oriented && mean[2] < -size/2:
		t.fault, t.figure = faults.GravityReversed, mean[2]
	case oriented && math.Hypot(mean[0], mean[1]) > tolerance:
		t.fault, t.figure = faults.GravityTilted, math.Acos(mean[2]/size)
	default:
		t.trusted, t.failures = true, 0
		return mean
	}
	t.failures++
	return mean
}

func (t *imuTrust) disproved() bool { return t.failures > 0 && t.fault == faults.ImuDisagrees }

// doubtImu notes that the filter has run away from the poses. A blow beyond the IMU's range does that once.
func (s *Sensors) doubtImu() {
	const memory = 3 // s
	f, t := s.fusion, &s.fusion.imu.trust
	if !f.filter.UsesImu() {
		return
	}
	if s.clock.Elapsed < t.doubtedUntil {
		*t = imuTrust{failures: clock.Confirmations, fault: faults.ImuDisagrees}
		f.filter.DropImu()
	}
	t.doubtedUntil = s.clock.Elapsed + memory
}

func (s *Sensors) checkImuSilence() {
	if f := s.fusion; f.filter.UsesImu() && s.settings.Source != FromLegs && s.clock.Since(f.imu.received) > imuSilence {
		f.filter.DropImu()
		s.faults.Raise(faults.ImuLost)
	}
}

// Inertial reports whether an IMU keeps the measurement up to date, whether or not anything corrects its drift.
func (s *Sensors) Inertial() bool {
	return s.fusion != nil && s.fusion.filter.UsesImu() && s.hasMeasurement && s.clock.Since(s.updated) <= imuSilence
}
