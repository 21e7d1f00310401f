package estimator

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Horizon is how late a measurement may be while an IMU drives the filter, s.
const Horizon = 0.5

// Filter is the estimator. It gives no motion until it has had a pose, or has been started on its feet.
type Filter struct {
	started bool
	// settled is the state at the last correction, which the covariance belongs to. present is that state
	// brought forward through the queue.
	settled, present state
	covariance       covariance
	queue            sampleQueue

	imu   imu
	poses poseHistory
	feet  feetHistory
}

// imu is what is known of the IMU.
type imu struct {
	// arm is its place on the body.
	arm   spatial.Vec
	inUse bool
	// newest is the last sample, or zero while it is not in use.
	newest      Sample
	force, rate noiseMeter
	// The biases are kept here while it is not in use.
	forceBias, rateBias spatial.Vec
	// turned is the integral of the gyroscope, up to the settled state.
	turned spatial.Vec
}

// Reset forgets everything. The IMU, if one is used, is at that place on the body.
func (f *Filter) Reset(imuPosition spatial.Vec) {
	f.started, f.queue.length, f.imu, f.poses, f.feet = false, 0, imu{arm: imuPosition}, newPoseHistory(), feetHistory{}
}

// Started reports whether there is a motion.
func (f *Filter) Started() bool { return f.started }

// UsesImu reports whether an IMU drives the filter.
func (f *Filter) UsesImu() bool { return f.imu.inUse }

// ClimbDrift returns the standard deviation of the vertical velocity, as of no longer ago than the Horizon.
func (f *Filter) ClimbDrift() float64 { return math.Sqrt(max(f.covariance[velocity+2][velocity+2], 0)) }

// Turned returns the integral of the gyroscope's readings up to the last pose, to be compared with the poses' own turns.
func (f *Filter) Turned() spatial.Vec { return f.imu.turned }

// Motion returns the estimate as of the newest sample or measurement.
func (f *Filter) Motion() Motion {
	s := &f.present
	spin := f.imu.newest.Rate.Sub(s.rateBias)
	return Motion{
		Time: s.time, Attitude: s.attitude, Spin: spin,
		Position: s.position.Sub(s.attitude.Rotate(f.imu.arm)), Velocity: s.velocity.Sub(s.attitude.Rotate(spin.Cross(f.imu.arm))),
	}
}

// start begins with no IMU, and with a motion whose velocity and spin may be far off.
func (f *Filter) start(m *Motion) {
	const anySpeed, anyForce, anySpin = 5, 5, 3
	f.DropImu()
	f.settled = state{
		time: m.Time, position: m.Position.Add(m.Attitude.Rotate(f.imu.arm)), velocity: m.Velocity, attitude: m.Attitude,
		forceBias: m.Attitude.Conj().Rotate(spatial.Vec{2: -spatial.Gravity}), rateBias: m.Spin.Scale(-1),
	}
	f.covariance = covariance{}
	for i, variance := range [...]float64{f.poses.positionNoise(), square(anySpeed), f.poses.attitudeNoise(), square(anyForce), square(anySpin)} {
		f.covariance.widen(3*i, variance)
	}
	f.started, f.present = true, f.settled
}

// Inertial takes the next sample of the IMU, which drives the filter from then on. It needs a filter that has started,
// and ignores a sample that is out of order.
func (f *Filter) Inertial(sample Sample) {
	m := &f.imu
	if m.inUse && sample.Time < m.newest.Time {
		return
	}
	if !m.inUse {
		f.settled.forceBias, f.settled.rateBias = m.forceBias, m.rateBias
		f.covariance.reset(forceBias, square(usualForceBias))
		f.covariance.reset(rateBias, square(usualRateBias))
		m.inUse, m.newest, f.present = true, sample, f.settled
	}
	next := m.weigh(&sample)
	// One sample says little about a long time, as after a gap or when the IMU joins a late pose.
	const longestPeriod = 0.03
	unseen := square(max(sample.Time-f.present.time-longestPeriod, 0)) / 3
	next.forceDensity, next.rateDensity = next.forceDensity+square(forceWalk)*unseen, next.rateDensity+square(rateWalk)*unseen
	if overtaken := f.settled.time - m.newest.Time; overtaken > 0 {
		// A measurement came first, and the last sample stood in for this one.
		s := &f.settled
		s.velocity = s.velocity.Add(s.attitude.Rotate(sample.Force.Sub(m.newest.Force)).Scale(overtaken))
		s.attitude = s.attitude.Mul(spatial.FromRotationVector(sample.Rate.Sub(m.newest.Rate).Scale(overtaken)))
		f.present = *s
	}
	m.newest = sample
	if sample.Time <= f.present.time {
		return
	}
	for f.queue.full() || f.queue.length > 0 && f.queue.at(0).Time < sample.Time-Horizon {
		f.predict(f.queue.at(0).Time)
	}
	f.queue.push(next)
	f.present.advance(&sample, sample.Time)
}

// weigh measures the noise of the IMU, and returns a sample with how far it can be trusted.
func (m *imu) weigh(sample *Sample) weighedSample {
	m.force.add(sample.Time, sample.Force)
	m.rate.add(sample.Time, sample.Rate)
	period := sample.Time - m.newest.Time
	// A blow falls somewhere between two samples, and may be beyond the sensor's range.
	density := func(meter *noiseMeter, step spatial.Vec, least float64) float64 {
		const ordinaryStep, doubtedShare = 30, 0.1
		blow := max(step.Dot(step)-ordinaryStep*meter.variance, 0)
		return max((meter.variance+doubtedShare*blow)*period, square(least))
	}
	return weighedSample{*sample, density(&m.force, sample.Force.Sub(m.newest.Force), leastForceNoise), density(&m.rate, sample.Rate.Sub(m.newest.Rate), leastRateNoise)}
}

// DropImu goes on from the last correction without an IMU.
func (f *Filter) DropImu() {
	m, s := &f.imu, &f.settled
	if !m.inUse {
		return
	}
	m.forceBias, m.rateBias = s.forceBias, s.rateBias
	s.forceBias, s.rateBias = s.forceBias.Sub(m.newest.Force), s.rateBias.Sub(m.newest.Rate)
	f.covariance.widen(forceBias, square(forceWalk)/10)
	f.covariance.widen(rateBias, square(rateWalk)/10)
	m.inUse, m.newest, f.queue.length, f.present = false, Sample{}, 0, *s
	m.force.interrupt()
	m.rate.interrupt()
}

// predict brings the settled state and the covariance forward to a time, and returns the last reading that it used.
func (f *Filter) predict(time float64) Sample {
	reading := weighedSample{f.imu.newest, square(leastForceNoise), square(leastRateNoise)}
	for ; f.queue.length > 0 && f.queue.at(0).Time <= time; f.queue.pop() {
		reading = *f.queue.at(0)
		f.hold(&reading, reading.Time)
	}
	if f.queue.length > 0 && f.settled.time < time {
		reading = *f.queue.at(0)
	}
	f.hold(&reading, time)
	return reading.Sample
}

// hold goes on with one reading until a time, in short steps.
func (f *Filter) hold(reading *weighedSample, until float64) {
	const longestStep, mostSteps = 0.005, 50
	for left := min(math.Ceil((until-f.settled.time)/longestStep-0.01), mostSteps); left > 1; left-- {
		f.step(reading, f.settled.time+(until-f.settled.time)/left)
	}
	if until > f.settled.time {
		f.step(reading, until)
	}
}

func (f *Filter) step(reading *weighedSample, until float64) {
	p, dt := &f.covariance, until-f.settled.time
	force := f.settled.advance(&reading.Sample, until)
	f.imu.turned = f.imu.turned.Add(reading.Rate.Scale(dt))
	forceWander, rateWander := square(forceBiasWalk)*dt/2, square(rateBiasWalk)*dt/2
	if !f.imu.inUse {
		forceWander, rateWander = square(forceWalk)*dt/2, square(rateWalk)*dt/2
	}
	// Half of the noise comes before the step and half after, which is right to second order.
	addNoise := func() {
		p.widen(velocity, reading.forceDensity*dt/2)
		p.widen(attitude, reading.rateDensity*dt/2)
		p.widen(forceBias, forceWander)
		p.widen(rateBias, rateWander)
	}
	byBias, byTilt, byVelocity := scaled(rotation(f.settled.attitude), -dt), crossing(force.Scale(-dt)), spatial.Mat{{0: dt / 2}, {1: dt / 2}, {2: dt / 2}}
	addNoise()
	p.couple(position, velocity, &byVelocity)
	p.couple(attitude, rateBias, &byBias)
	p.couple(velocity, attitude, &byTilt)
	p.couple(velocity, forceBias, &byBias)
	p.couple(position, velocity, &byVelocity)
	addNoise()
}

// catchUp brings a settled state that has changed forward to the present.
func (f *Filter) catchUp() {
	f.present = f.settled
	for i := range f.queue.length {
		sample := &f.queue.at(i).Sample
		f.present.advance(sample, sample.Time)
	}
}

// Shift moves all times along with a step of the clock.
func (f *Filter) Shift(step float64) {
	f.settled.time, f.present.time, f.imu.newest.Time = f.settled.time+step, f.present.time+step, f.imu.newest.Time+step
	f.poses.accepted, f.poses.outliers, f.feet = f.poses.accepted+step, 0, feetHistory{}
	for i := range f.queue.length {
		f.queue.at(i).Time += step
	}
	for _, meter := range [...]*noiseMeter{&f.imu.force, &f.imu.rate, &f.poses.position, &f.poses.attitude} {
		meter.interrupt()
	}
}
