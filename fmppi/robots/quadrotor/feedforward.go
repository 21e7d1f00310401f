package quadrotor

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// describe fills the parameters of a step whose times are set, from the guide then. The plan starts at a time.
func (t *task) describe(row []float64, g *guide, origin spatial.Vec, start float64) {
	relative := g.position.Sub(origin)
	copy(row[wantedPosition:], relative[:])
	copy(row[wantedVelocity:], g.velocity[:])
	copy(row[wantedAcceleration:], g.acceleration[:])
	row[wantedHeading+1], row[wantedHeading] = math.Sincos(g.yaw / 2)
	t.feedForward(row, g, start+row[stepTime], row[stepSpan])
	row[stepKeenness] = t.keennessAt(row[stepTime])
	copy(row[stepFigures:], t.figures[:])
}

// keennessAt is 1 far along the plan, whose long steps could not follow a keener cost.
func (t *task) keennessAt(time float64) float64 {
	const reach = 0.35 // s
	return min(t.keenness, 1+(t.keenness-1)/(1+square(square(time/reach))))
}

// posture is how the robot must lean and pull to move as a guide does.
type posture struct {
	// pull, less the disturbance, lies along the body's z axis. It is the thrust over the mass, plus the air's part, lift.
	pull     spatial.Vec
	thrust   float64
	lift     float64
	attitude spatial.Quat
}

// postureFor allows for the drag. As that depends on the thrust and the attitude, it takes a few rounds.
func (t *task) postureFor(g *guide) (p posture) {
	f, speed, pace := &t.figures, g.velocity.Norm(), 1.0
	var thrust spatial.Vec
	for range 3 {
		p.pull = g.acceleration.Add(spatial.Vec{2: spatial.Gravity}).Add(g.velocity.Scale(f[dragAcross]*pace + f[bodyDragAcross]*speed))
		thrust = p.pull.Sub(t.disturbance)
		thrust[2] = max(thrust[2], t.leastLift)
		along := g.velocity.Dot(thrust) / thrust.Norm()
		p.lift = f[translationalLift]*(speed*speed-along*along) - along*((f[dragAlong]-f[dragAcross])*pace+(f[bodyDragAlong]-f[bodyDragAcross])*speed)
		p.thrust = thrust.Norm() - p.lift
		pace = math.Sqrt(max(p.thrust, 0) / (f[thrustScale] * spatial.Gravity))
	}
	p.attitude = spatial.Quat{thrust.Norm() + thrust[2], -thrust[1], thrust[0]}.Normalize().Mul(heading(g.yaw))
	return p
}

// stencil is how far to either side a path's posture is compared, to find how it changes. A jump in a
// path's acceleration is spread over that time, so the rotors can follow, s.
const stencil = 0.1

// feedForward adds the posture, the body's rates and the torque for a step that starts at a time.
func (t *task) feedForward(row []float64, g *guide, time, dt float64) {
	here := t.postureFor(g)
	spin, spinning := spatial.Vec{2: g.yawRate}, spatial.Vec{2: g.yawAcceleration}
	if t.mode == follow && !t.landed {
		// The input acts over the step, and must come early by the rotors' lag.
		span, onPath := max(stencil, dt), time+t.figures[commandDelay]
		lead := dt/2 + min(t.lag(&t.figures), span)
		path := t.path.at(onPath) // whose turn is in the guide's already
		before, after, rise := t.turning(onPath, span)
		spin = spin.Add(spatial.Mix(before, after, 0.5)).Sub(spatial.Vec{2: path.yawRate})
		before, after, _ = t.turning(onPath+lead, span)
		spinning = spinning.Add(after.Sub(before).Scale(1 / span)).Sub(spatial.Vec{2: path.yawAcceleration})
		here.lift -= rise * lead
	}
	copy(row[wantedPull:], here.pull[:])
	copy(row[wantedSpin:], spin[:])
	// A flight controller must be asked for the rates of the step's middle.
	spinning = spinning.Add(times(t.rateGains(&t.figures), spin.Add(spinning.Scale(dt/2)))).Sub(t.freeSpin(&t.figures, spin))
	copy(row[wantedSpinning:], spinning[:])
	row[wantedLift] = here.lift
}

// turning returns the body's rates on the path over a span before a time and after it, and how fast the thrust grows.
func (t *task) turning(time, span float64) (before, after spatial.Vec, rise float64) {
	var postures [3]posture
	for i := range postures {
		g := t.path.smoothAt(time+float64(i-1)*span, span)
		g.acceleration, _ = t.bounds.keepAcceleration(g.acceleration, g.velocity)
		postures[i] = t.postureFor(&g)
	}
	rate := func(from, to *posture) spatial.Vec {
		return from.attitude.Conj().Mul(to.attitude).RotationVector().Scale(1 / span)
	}
	return rate(&postures[0], &postures[1]), rate(&postures[1], &postures[2]), (postures[2].thrust - postures[0].thrust) / (2 * span)
}
