package sensing

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/faults"
)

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

	// The gyroscope is compared with the poses over a span that has lasted so long. At the last pose it had turned so far.
	gyroscope agreement
	span      float64
	pose      motion
	turned    spatial.Vec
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
		f.disproveImu()
	}
	t.doubtedUntil = s.clock.Elapsed + memory
}

// checkGyroscope takes the pose that the filter has just been given.
func (f *fusion) checkGyroscope(pose *motion) {
	const span, longestStep, wrongShare, wildSpin = 0.039, 0.25, 0.6, 5 // s, s, of the turn, rad/s
	t := &f.imu.trust
	dt, moved, claimed := pose.Time-t.pose.Time, t.pose.Attitude.Conj().Mul(pose.Attitude).RotationVector(), f.filter.Turned().Sub(t.turned)
	t.pose, t.turned = *pose, f.filter.Turned()
	// A pose that leaps is more likely wrong itself.
	if !f.filter.UsesImu() || dt <= 0 || dt > longestStep || moved.Norm() > claimed.Norm()+wildSpin*dt+0.05 {
		return
	}
	t.gyroscope.add(moved, claimed)
	if t.span += dt; t.span < span {
		return
	}
	_, noise := f.filter.PoseNoise()
	if t.gyroscope.judge(leastSpin*t.span+3*noise, wrongShare) {
		f.disproveImu()
	}
	t.span = 0
}

func (f *fusion) disproveImu() {
	f.imu.trust = imuTrust{failures: clock.Confirmations, fault: faults.ImuDisagrees}
	f.filter.DropImu()
}
