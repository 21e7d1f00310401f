package estimator

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Verdict is what the filter has made of a pose.
type Verdict int

// The verdicts.
const (
	Taken Verdict = iota
	// TooLate is a pose from before the Horizon.
	TooLate
	// Outlier is a pose that the filter cannot explain, and has left out.
	Outlier
	// Jumped is such a pose that the filter has gone on from, as those before it were off alike, or none had come for long.
	Jumped
	// Diverged is such a pose that the filter has gone on from, as those before it were off by more and more.
	Diverged
)

// poseHistory is what is remembered of the poses.
type poseHistory struct {
	position, attitude noiseMeter
	// turned sums the turns between the attitudes so far, the last of which is facing.
	turned spatial.Vec
	facing spatial.Quat

	// count is the number taken since the start. The last was of the time accepted, and interval is the usual time between two.
	count              int
	accepted, interval float64

	// outliers counts those in a row that bear each other out.
	outliers    int
	first, last innovation
}

// innovation is how far a pose is from the filter's.
type innovation struct {
	time       float64
	miss, turn spatial.Vec
}

// The gate lets a pose be off by this much beyond its noise, in m and rad.
const missSlack, turnSlack = 0.02, 0.04

// size is 1 for an innovation that takes up the gate's slack.
func (i innovation) size() float64 { return max(i.miss.Norm()/missSlack, i.turn.Norm()/turnSlack) }

func (i innovation) since(before innovation) innovation {
	return innovation{max(i.time-before.time, 1e-3), i.miss.Sub(before.miss), i.turn.Sub(before.turn)}
}

func newPoseHistory() poseHistory {
	guess := noiseMeter{variance: square(guessedPoseNoise)}
	return poseHistory{position: guess, attitude: guess, facing: spatial.Identity()}
}

func (h *poseHistory) positionNoise() float64 {
	return max(h.position.variance, square(leastPositionNoise))
}

func (h *poseHistory) attitudeNoise() float64 {
	return max(h.attitude.variance, square(leastAttitudeNoise))
}

func (h *poseHistory) add(m *Motion) {
	h.turned, h.facing = h.turned.Add(m.Attitude.Mul(h.facing.Conj()).RotationVector()), m.Attitude
	h.position.add(m.Time, m.Position)
	h.attitude.add(m.Time, h.turned)
	if h.count > 0 {
		h.interval += (m.Time - h.accepted - h.interval) / float64(min(h.count, 10))
	}
	h.count, h.accepted, h.outliers = h.count+1, m.Time, 0
}

// PoseNoise returns the standard deviations of the poses, in m and rad.
func (f *Filter) PoseNoise() (position, attitude float64) {
	return math.Sqrt(f.poses.positionNoise()), math.Sqrt(f.poses.attitudeNoise())
}

// KnowsVelocity reports whether enough poses have come for a velocity.
func (f *Filter) KnowsVelocity() bool {
	const fewest, longest, known = 4, 0.14, 0.2 // poses, s, m/s
	h := &f.poses
	return h.count >= fewest && (float64(h.count-1)*h.interval > longest || f.covariance.variance(velocity) < square(known))
}

// Pose takes a measurement of the body's position and attitude. Its velocity and spin serve only as a first guess.
func (f *Filter) Pose(m *Motion) Verdict {
	const longestGuess, mostMissed = 0.1, 3.5 // s, intervals
	h := &f.poses
	if f.started && m.Time < f.settled.time-1e-6 {
		return TooLate
	}
	resumed := h.count > 1 && m.Time-h.accepted > max(longestGuess, mostMissed*h.interval)
	if !f.started || resumed && !f.imu.inUse {
		f.startAt(m)
		return Taken
	}
	reading := f.predict(m.Time)
	defer f.catchUp()

	s := &f.settled
	arm := s.attitude.Rotate(f.imu.arm)
	off := innovation{m.Time, m.Position.Add(arm).Sub(s.position), m.Attitude.Mul(s.attitude.Conj()).RotationVector()}
	if f.explains(off, reading.Rate.Sub(s.rateBias)) {
		h.add(m)
		f.correctPose(arm, off.miss, off.turn)
		return Taken
	}
	return f.doubt(m, off, resumed)
}

// explains is the gate. Beyond the noise, it allows for a blow and for stamps that are a little off.
func (f *Filter) explains(off innovation, spin spatial.Vec) bool {
	const sigmas, timing = 6, 0.02 // s
	p, h := &f.covariance, &f.poses
	return off.miss.Norm() <= sigmas*math.Sqrt(p.variance(position)+h.positionNoise())+missSlack+timing*f.settled.velocity.Norm() &&
		off.turn.Norm() <= sigmas*math.Sqrt(p.variance(attitude)+h.attitudeNoise())+turnSlack+timing*spin.Norm()
}

// doubt leaves a pose out, unless enough before it have said the same. An IMU can wait longer for them to stop.
func (f *Filter) doubt(m *Motion, off innovation, resumed bool) Verdict {
	const fastestDrift, atOnce = 400, 0.6 // slacks a second, and the share of a jump that its first pose shows
	h, patience := &f.poses, 0.015
	if f.imu.inUse && !resumed {
		patience = 0.095
	}
	if step := off.since(h.last); h.outliers == 0 || step.size() > 2+min(fastestDrift*step.time, off.size()/2+2) {
		h.outliers, h.first = 0, off
	}
	h.outliers, h.last = h.outliers+1, off
	if m.Time-h.first.time < patience {
		return Outlier
	}
	if m.Time-h.accepted > Horizon {
		f.startAt(m) // the IMU has drifted too far for a correction
		return Jumped
	}
	drift := off.since(h.first)
	diverged := h.first.size() < atOnce*off.size()
	f.jump(m, drift, diverged)
	if diverged {
		return Diverged
	}
	return Jumped
}

func (f *Filter) correctPose(arm, miss, turn spatial.Vec) {
	var e vector
	lever := crossing(arm)
	for axis := range 3 {
		var ofTurn, ofMiss vector
		ofTurn[attitude+axis], ofMiss[position+axis] = 1, 1
		ofMiss.setPart(attitude, lever[axis])
		f.covariance.measure(&e, &ofTurn, turn[axis], f.poses.attitudeNoise())
		f.covariance.measure(&e, &ofMiss, miss[axis], f.poses.positionNoise())
	}
	f.settled.inject(&e)
}

// jump takes a pose as it is. Either the velocity has been wrong by the drift, or it turns with the heading.
func (f *Filter) jump(m *Motion, drift innovation, diverged bool) {
	const leastDrift = 0.1
	s, p := &f.settled, &f.covariance
	linear, angular := drift.miss.Scale(1/drift.time), m.Attitude.Conj().Rotate(drift.turn).Scale(1/drift.time)
	if diverged {
		s.velocity = s.velocity.Add(linear)
	} else {
		s.velocity = spatial.FromEuler(0, 0, m.Attitude.Mul(s.attitude.Conj()).Yaw()).Rotate(s.velocity)
	}
	if diverged && !f.imu.inUse {
		s.rateBias = s.rateBias.Sub(angular)
		p.widen(rateBias, square(angular.Norm()))
	}
	s.position, s.attitude = m.Position.Add(m.Attitude.Rotate(f.imu.arm)), m.Attitude
	p.reset(position, f.poses.positionNoise())
	p.reset(attitude, f.poses.attitudeNoise())
	p.reset(velocity, p.variance(velocity)+square(leastDrift+linear.Norm()))
	f.goOnFrom(m)
}

func (f *Filter) startAt(m *Motion) {
	f.start(m)
	f.poses.count = 0
	f.goOnFrom(m)
}

// goOnFrom notes a pose that does not continue those before.
func (f *Filter) goOnFrom(m *Motion) {
	h := &f.poses
	h.position.interrupt()
	h.attitude.interrupt()
	h.accepted = m.Time - h.interval
	h.add(m)
}
