package estimator

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Foot is one that is believed to stand on the ground. Position is its point of contact, in the body's frame, and
// Velocity is what the joints alone give that point of the foot.
type Foot struct {
	Position, Velocity spatial.Vec
	// Index tells it from the others, and is below MaxFeet. Age is how long it has stood, s.
	Index int
	Age   float64
}

// MaxFeet is the most that a robot may have.
const MaxFeet = 8

// settled rises to 1 as a foot stands. A soft one skids and sinks in at once, and comes back slowly, which would pass
// for a body that keeps sinking.
func (f *Foot) settled() float64 {
	const settlingTime = 0.2 // s
	return square(spatial.Clamp(f.Age/settlingTime, 0.05, 1))
}

// feetHistory is what is remembered of the feet.
type feetHistory struct {
	// slipping is how long all feet that should stand have been moving, as of the time measured.
	slipping, measured float64
	terrain            terrain
}

// StartOnFeet begins at rest over the origin, facing x. The sample gives the direction of gravity.
func (f *Filter) StartOnFeet(sample Sample, height float64) {
	const roughTilt, roughSpeed = 0.05, 0.5
	f.start(&Motion{Time: sample.Time, Position: spatial.Vec{2: height}, Attitude: Level(sample.Force)})
	f.covariance.reset(attitude, square(roughTilt))
	f.covariance.reset(velocity, square(roughSpeed))
	f.Inertial(sample)
}

// Level returns the attitude of a body at rest that faces x, and feels that specific force.
func Level(force spatial.Vec) spatial.Quat {
	return spatial.FromEuler(math.Atan2(force[1], force[2]), math.Atan2(-force[0], math.Hypot(force[1], force[2])), 0)
}

// Feet takes the feet that should be standing at a time, and returns how many of them slip. It needs an IMU.
func (f *Filter) Feet(time float64, feet []Foot) (slipping int) {
	// A foot's errors last for some milliseconds, so faster samples of them say no more.
	const density, sigmas, slack, longestSlip = 0.004, 4, 0.15, 0.3 // m/s/√Hz, m/s, s
	const firm = 0.2
	if time < f.settled.time-1e-6 {
		return 0
	}
	h, s, p := &f.feet, &f.settled, &f.covariance
	dt := spatial.Clamp(time-h.measured, 2e-4, 0.02)
	rate := f.predict(time).Rate
	gateOf := func(axis int) float64 { return slack + sigmas*math.Sqrt(p[velocity+axis][velocity+axis]) }
	toWorld, gate, verticalGate := rotation(s.attitude), max(gateOf(0), gateOf(1)), gateOf(2)
	var e vector
	for _, foot := range feet {
		reach := foot.Position.Sub(f.imu.arm)
		relative := toWorld.MulVec(foot.Velocity.Add(rate.Sub(s.rateBias).Cross(reach)))
		slip := s.velocity.Add(relative)
		if math.Hypot(slip[0], slip[1]) > gate || math.Abs(slip[2]) > verticalGate {
			slipping++
			continue
		}
		byTurn := crossing(relative.Scale(-1))
		settled := foot.settled()
		if settled > firm {
			h.terrain.footholds[foot.Index], h.terrain.known[foot.Index] = s.position.Add(toWorld.MulVec(reach)), true
		}
		for axis, weight := range [...]float64{settled, settled, square(settled)} {
			var jacobian vector
			jacobian[velocity+axis] = 1
			jacobian.setPart(attitude, byTurn[axis])
			jacobian.setPart(rateBias, spatial.Vec(toWorld[axis]).Cross(reach))
			p.measure(&e, &jacobian, -slip[axis], square(density)/dt/weight)
		}
	}
	s.inject(&e)
	s.position[2] += h.terrain.level(dt)

	// Feet that keep disagreeing are more likely right than the velocity is.
	if slipping < len(feet) {
		h.slipping = 0
	} else if h.slipping += dt; slipping > 0 && h.slipping > longestSlip {
		p.widen(velocity, square(gate))
	}
	// No foot tells where the robot is or which way it faces. Left to grow, their variances would let it seem to.
	p.reset(position, 0)
	p.pin(attitude + 2)
	h.measured = time
	f.catchUp()
	return slipping
}
