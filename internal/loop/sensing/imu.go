package sensing

import (
	"math"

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

const (
	// SlowestImu is the longest period of an IMU that is used, and imuSilence the longest pause, s.
	SlowestImu, imuSilence = 0.026, 0.08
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
	s.dropImuAfter(s.settings.Timeout) // with no pose meanwhile, there is nothing better to go by
	time, ok := s.imuTime(message)
	if h.previous = *message; !ok {
		return
	}
	if gap := time - h.time; gap > 0 && s.clock.Since(h.received) < s.settings.Timeout {
		h.period += 0.1 * (min(gap, 2*SlowestImu) - h.period)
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
	case !f.filter.Started():
	case !h.trust.trusted:
		h.trust.check(time, s.odometry.last.Attitude.Rotate(sample.Force), true)
	case h.period > SlowestImu:
		f.filter.DropImu()
		s.faults.Hold(faults.ImuLost, "")
	case f.filter.UsesImu() || s.clock.Since(f.flight.last) < imuSilence: // it can only join just after a pose
		f.filter.Inertial(sample)
		if s.RobotClock.Witness(time); f.filter.KnowsVelocity() {
			s.putEstimate(false)
		}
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

func (s *Sensors) dropImuAfter(silence float64) {
	if f := s.fusion; f.filter.UsesImu() && s.settings.Source != FromLegs && s.clock.Since(f.imu.received) > silence {
		f.filter.DropImu()
		s.faults.Raise(faults.ImuLost)
	}
}

// Inertial reports whether an IMU keeps the measurement up to date, whether or not anything corrects its drift.
func (s *Sensors) Inertial() bool {
	return s.fusion != nil && s.fusion.filter.UsesImu() && s.hasMeasurement && s.clock.Since(s.updated) <= imuSilence
}

// Drift is the standard deviation of the vertical velocity while Inertial is true, and else infinite.
func (s *Sensors) Drift() float64 {
	if !s.Inertial() {
		return math.Inf(1)
	}
	return s.fusion.filter.ClimbDrift()
}
