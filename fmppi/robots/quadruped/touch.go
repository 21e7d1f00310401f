package quadruped

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/robots/quadruped/internal/joints"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// touch is the sense of what the feet meet. It comes from the joints' momentum, and from foot sensors where there are some.
type touch struct {
	joints joints.Model
	// forces act on the feet, in the world frame, and outside is what they do to the joints.
	forces, outside [legCount]spatial.Vec
	// doubt is the mean square of the force that a foot seems to meet in free air, N².
	doubt float64

	// The last tick's motion, from which accelerations follow.
	known           bool
	velocity, omega spatial.Vec
	legs            [legCount]legMotion
}

func (r *robot) newTouch() (t touch) {
	t.doubt = square(0.1 * r.weight())
	t.joints.Assume(r.assumedJoints())
	return t
}

func (r *robot) assumedJoints() joints.Figures {
	const usualDelay = 0.006
	all := spatial.Vec{1, 1, 1}
	return joints.Figures{Armature: all.Scale(r.Armature), Damping: all.Scale(r.Damping), Friction: all.Scale(r.Friction), Delay: usualDelay}
}

func (t *touch) update(r *robot, b *body, tick *robots.Tick) {
	if tick.Dt == 0 {
		return
	}
	var sent [legCount]spatial.Vec
	for leg := range sent {
		if tick.Driving {
			sent[leg] = r.slots.Get(tick.Last.Efforts, leg)
		}
	}
	t.joints.Advance(tick.Dt, &sent)
	// Odometry that is slower than the ticks comes in steps, which are bounded and then filtered.
	const stepOfSpeed, stepOfRate = 0.3, 1
	var acceleration, alpha spatial.Vec
	if t.known && !tick.Jumped {
		acceleration = b.velocity.Sub(t.velocity).Limit(stepOfSpeed).Scale(1 / tick.Dt)
		alpha = b.omega.Sub(t.omega).Limit(stepOfRate).Scale(1 / tick.Dt)
	}
	gravity := b.toTrunk(spatial.Vec{2: -spatial.Gravity}.Sub(acceleration))
	for leg := range b.limbs {
		l := &b.limbs[leg]
		accelerations := t.legs[leg].accelerations(l, tick.Dt)
		// A trunk that turns swings the links as the hip and the thigh would.
		turning := spatial.Vec{alpha.Dot(l.pose.Axes[0]), alpha.Dot(l.pose.Axes[1])}
		atHip := gravity.Sub(alpha.Cross(l.pose.Joints[0].Sub(r.CenterOfMass)))
		rigid, _ := r.links.InverseDynamics(leg, &l.pose, l.rates, accelerations.Add(turning), atHip)
		t.outside[leg] = t.joints.Observe(leg, l.rates.Limit(1e3), accelerations, rigid)
		if t.forces[leg] = b.attitude.Rotate(l.pose.Force(t.outside[leg])); r.stretched(l) || !spatial.Finite(t.forces[leg].Norm()) {
			t.forces[leg] = spatial.Vec{}
		}
		if loads := tick.Measurement.FootForces; len(loads) == legCount {
			t.forces[leg][2] = loads[leg]
		}
	}
	t.known, t.velocity, t.omega = true, b.velocity, b.omega
}

// legMotion turns a leg's rates into accelerations.
type legMotion struct {
	known         bool
	angles, rates spatial.Vec
	// recent is the filtered acceleration, and stale the time since the last new measurement.
	recent spatial.Vec
	stale  float64
}

// accelerations bridges ticks that have no new measurement, or the leg would seem to have met something.
func (m *legMotion) accelerations(l *limb, dt float64) spatial.Vec {
	const largestStep = 20 // rad/s
	if m.stale += dt; l.angles != m.angles {
		m.stale = 0
	}
	change := l.rates.Sub(m.rates)
	if m.inGap() {
		change = m.recent.Scale(dt)
	}
	if m.rates = m.rates.Add(change); !m.known || !spatial.Finite(m.rates.Norm()) {
		*m, change = legMotion{known: true, rates: l.rates.Limit(1e3)}, spatial.Vec{}
	}
	accelerations := change.Limit(largestStep).Scale(1 / dt)
	m.angles, m.recent = l.angles, spatial.Mix(m.recent, accelerations, lag(dt, joints.Smoothing))
	return accelerations
}

// inGap says that the leg's motion is a guess. Readings that stay the same for longer are those of a leg at rest.
func (m *legMotion) inGap() bool { return m.stale > 0 && m.stale < 0.02 }

// learn takes a leg to be in free air.
func (t *touch) learn(r *robot, leg int, dt float64) {
	const memory = 0.3 // s
	t.joints.Learn(leg, t.outside[leg], t.threshold(r)*r.StanceHeight/2)
	t.doubt += lag(dt, memory) * (min(t.forces[leg].Dot(t.forces[leg]), 4*t.doubt+1e-3) - t.doubt)
	t.doubt = min(t.doubt, square(0.15*r.weight()))
}

// threshold is the least force on a swinging foot that cannot be an error of the model, N.
func (t *touch) threshold(r *robot) float64 { return 0.045*r.weight() + 1.6*math.Sqrt(t.doubt) }

// load is the sum of the vertical forces.
func (t *touch) load() (sum float64) {
	for _, force := range t.forces {
		sum += force[2]
	}
	return sum
}
