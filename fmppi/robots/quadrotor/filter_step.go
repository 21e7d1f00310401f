package quadrotor

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"gonum.org/v1/gonum/floats"
)

// transition is how one step spreads the errors, apart from what any rigid body does.
type transition struct {
	dt, kept   float64
	spin, push spatial.Vec
	// spinLeft is the share of an error in the spin that a flight controller leaves.
	spinLeft spatial.Vec
	// The accelerations by each figure.
	linear, angular [figureCount]spatial.Vec
	attitude        spatial.Quat
}

// predict moves the filter on by a step, over which the disturbance wanders.
func (f *filter) predict(r *robot, mean, slope *effort, dt float64, wander *wander) {
	t := transition{dt: dt, kept: 1, spin: f.spin, attitude: f.attitude}
	for i, gain := range r.rateGains(&f.figures) {
		t.spinLeft[i] = math.Exp(-gain * dt)
	}
	each, loop := f.advance(r, mean, dt)
	t.push = f.figures.push(&each)
	if excited := f.excitation.follow(r, &f.estimate, mean, dt); f.learning {
		copy(t.linear[:], each[:])
		t.setFigures(r, &f.estimate, mean, slope, &loop, &excited)
		t.kept = 1 - dt/settleTime
		f.linearBias[2] *= t.kept
	}
	p := &f.covariance
	t.apply(p)
	for i := range p {
		for j := range i {
			p[i][j], p[j][i] = p[j][i], p[i][j]
		}
	}
	t.apply(p)
	p.mirror() // or else the rounding would grow, as no measurement reduces that part
	for i := range 3 {
		for j, pose := range [...]int{positionError, attitudeError} {
			if f.measures[pose/3+1] {
				p[pose+i][pose+i] += dt * square(poseSlip[j])
			}
		}
		if !f.learning { // so the doubt in the figures is noise
			const torqueDoubt = 0.3 // √s
			p[spinError+i][spinError+i] += dt * square(torqueDoubt*(mean[1+i]-f.excitation.usual[1+i]))
		}
		p[linearError+i][linearError+i] += dt * square(wander.linear)
		p[angularError+i][angularError+i] += dt * square(wander.angular[i])
	}
	for i, b := range r.beliefs {
		if variance := &p[figureError+i][figureError+i]; *variance < square(b.spread) {
			*variance += dt * square(b.drift)
		}
	}
}

// setFigures adds the accelerations by the figures that are no push, and leaves out those that are not excited.
func (t *transition) setFigures(r *robot, e *estimate, mean, slope *effort, loop *rateLoopState, excited *[figureCount]bool) {
	f := &e.figures
	axis, lagged := e.attitude.Rotate(spatial.Vec{2: f[thrustScale]}), effort{}
	copy(lagged[:], mean[byLag:])
	t.linear[lagRatio], t.angular[lagRatio] = axis.Scale(lagged[0]), r.driven(f, &lagged).Sub(times(r.rateGains(f), loop.byLag))
	t.linear[commandDelay], t.angular[commandDelay] = axis.Scale(-slope[0]), r.driven(f, slope).Scale(-1)
	t.linear[thrustPower] = axis.Scale(mean[byPower])
	t.angular[offCentreY][0], t.angular[offCentreX][1] = -r.thrustLever[0]*mean[0], r.thrustLever[1]*mean[0]
	for i, driven := range spatial.Vec(mean[1:]).Sub(times(r.rateLoop, loop.spin)) {
		if t.angular[rollGain+i][i] = driven; !excited[rollGain+i] { // or the timing would take the blame for a wrong gain
			t.angular[lagRatio][i], t.angular[commandDelay][i] = 0, 0
		}
	}
	for i := range excited {
		if !excited[i] {
			t.linear[i], t.angular[i] = spatial.Vec{}, spatial.Vec{}
		}
	}
	// The power also bears on the thrust of a hover, unless that is at the guessed throttle. Leaving that out at times
	// would make the filter sure of a power that it has never seen.
	if !excited[thrustPower] && r.takesRates() {
		t.linear[thrustPower] = axis.Scale(-mean[0] * math.Log(f[thrustScale]) / f[thrustPower])
	}
}

// apply multiplies a matrix by the transition's, from the left. No row is read after it has changed, except that the
// position and the attitude take half of their step from the old rate and half from the new.
func (t *transition) apply(p *errorMatrix) {
	add := func(to, from int, factor float64) {
		if factor != 0 {
			floats.AddScaled(p[to][:], factor, p[from][:])
		}
	}
	for i := range 3 {
		add(positionError+i, velocityError+i, t.dt/2)
		var unit spatial.Vec
		unit[i] = t.dt
		for j, tilted := range t.attitude.Conj().Rotate(t.push.Cross(unit)) {
			add(velocityError+i, attitudeError+j, tilted)
		}
		add(velocityError+i, linearError+i, t.dt)
		for j := range figureCount {
			add(velocityError+i, figureError+j, t.dt*t.linear[j][i])
		}
		add(positionError+i, velocityError+i, t.dt/2)
	}
	back := spatial.FromRotationVector(t.spin.Scale(-t.dt))
	columns := spatial.Mat{back.Rotate(spatial.Vec{0: 1}), back.Rotate(spatial.Vec{1: 1}), back.Rotate(spatial.Vec{2: 1})}
	for j := range errorSize {
		x, y, z := p[attitudeError][j], p[attitudeError+1][j], p[attitudeError+2][j]
		for i := range 3 {
			p[attitudeError+i][j] = columns[0][i]*x + columns[1][i]*y + columns[2][i]*z
		}
		p[linearError+2][j] *= t.kept
	}
	for i := range 3 {
		add(attitudeError+i, spinError+i, t.dt/2)
		add(spinError+i, spinError+i, t.spinLeft[i]-1)
		add(spinError+i, angularError+i, t.dt)
		for j := range figureCount {
			add(spinError+i, figureError+j, t.dt*t.angular[j][i])
		}
		add(attitudeError+i, spinError+i, t.dt/2)
	}
}
