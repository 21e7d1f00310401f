package quadrotor

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// figures are the numbers of the model that are learned in flight.
type figures [figureCount]float64

const (
	// The acceleration is linear in the figures before rollGain.
	thrustScale = iota
	// The rotors' drag at the hover speed, across and along their axes, 1/s.
	dragAcross
	dragAlong
	// The body's drag, and the thrust that air across the rotors adds, over the square of the speed, 1/m.
	bodyDragAcross
	bodyDragAlong
	translationalLift
	// The angular acceleration over that which the parameters promise.
	rollGain
	pitchGain
	yawGain
	// lagRatio is the logarithm of the rotors' lag over robot.rotors.time_constant.
	lagRatio
	commandDelay
	// The centre of mass lies this far from where the parameters have it, along x and y, in the rotors' usual distances from it.
	offCentreX
	offCentreY
	// The thrust goes as this power of a flight controller's throttle.
	thrustPower
	figureCount
)

// beliefs give each figure's range, its standard deviation before a flight, and how far it may wander in a second.
type beliefs [figureCount]belief

type belief struct{ least, most, spread, drift float64 }

var rotorBeliefs = &beliefs{
	thrustScale:       {0.5, 1.8, 0.1, 0.012},
	dragAcross:        {-0.1, 3, 0.3, 0.01},
	dragAlong:         {-0.1, 3, 0.4, 0.01},
	bodyDragAcross:    {-0.01, 0.15, 0.015, 0.0005},
	bodyDragAlong:     {-0.01, 0.15, 0.02, 0.0005},
	translationalLift: {-0.02, 0.08, 0.02, 0.0005},
	rollGain:          {0.3, 3, 0.35, 0.01},
	pitchGain:         {0.3, 3, 0.35, 0.01},
	yawGain:           {0.3, 3, 0.35, 0.01},
	lagRatio:          {-1.2, 1.2, 0.4, 0.01},
	commandDelay:      {0, 0.1, 0.012, 0.0003},
	offCentreX:        {-0.4, 0.4, 0.04, 0.001},
	offCentreY:        {-0.4, 0.4, 0.04, 0.001},
}

// usualPower lies between a flight controller that makes its thrust linear, and one that leaves it nearly square.
const usualPower = 1.35

// rateBeliefs allow for a hover throttle that is only a guess.
var rateBeliefs = func() *beliefs {
	b := *rotorBeliefs
	b[thrustScale], b[thrustPower] = belief{0.3, 5, 0.3, 0.015}, belief{0.8, 2.2, 0.3, 0.002}
	b[commandDelay].spread, b[lagRatio].most = 0.02, 1.7
	return &b
}()

// declared returns the figures as the parameters have them.
func (r *robot) declared() figures {
	a := &r.Airframe
	perMass := float64(len(r.rotors)) * r.hoverSpeed / a.Mass
	f := figures{
		thrustScale: 1, dragAcross: a.Drag[0] * perMass, dragAlong: a.Drag[1] * perMass,
		rollGain: 1, pitchGain: 1, yawGain: 1, commandDelay: a.Delay, thrustPower: usualPower,
	}
	f.bound(r)
	return f
}

func (f *figures) bound(r *robot) {
	for i, b := range r.beliefs {
		f[i] = spatial.Clamp(f[i], b.least, b.most)
	}
}

func (r *robot) learns() bool { return r.Observer && r.Learn }

func (r *robot) lag(f *figures) float64 { return r.Airframe.TimeConstant * math.Exp(f[lagRatio]) }

func (f *figures) gains() spatial.Vec { return spatial.Vec(f[rollGain:]) }

// pushes returns the acceleration that each unit of a figure gives, for a thrust along an axis and a rotor speed in hover speeds.
func pushes(axis, velocity spatial.Vec, lift, pace float64) [rollGain]spatial.Vec {
	along := axis.Scale(axis.Dot(velocity))
	across, speed := velocity.Sub(along), velocity.Norm()
	return [...]spatial.Vec{
		thrustScale: axis.Scale(lift),
		dragAcross:  across.Scale(-pace), dragAlong: along.Scale(-pace),
		bodyDragAcross: across.Scale(-speed), bodyDragAlong: along.Scale(-speed),
		translationalLift: axis.Scale(across.Dot(across)),
	}
}

// push sums the pushes.
func (f *figures) push(pushes *[rollGain]spatial.Vec) (sum spatial.Vec) {
	for i := range pushes {
		sum = sum.Add(pushes[i].Scale(f[i]))
	}
	return sum
}

// driven returns the angular acceleration that an effort gives.
func (a *airframe) driven(f *figures, e *effort) spatial.Vec {
	return times(f.gains(), spatial.Vec(e[1:])).Add(a.imbalance(f).Scale(e[0]))
}

// imbalance is the angular acceleration that each m/s² of thrust adds, as it misses the centre of mass.
// It leaves the gains out, since a filter that had to learn a product could go astray.
func (a *airframe) imbalance(f *figures) spatial.Vec {
	return spatial.Vec{-f[offCentreY] * a.thrustLever[0], f[offCentreX] * a.thrustLever[1]}
}

// spinDamping is the rate at which the rotors' drag slows a turn about each axis in a hover, 1/s.
func (a *airframe) spinDamping(f *figures) spatial.Vec {
	return times(a.dragLever, spatial.Vec{f[dragAlong], f[dragAlong], f[dragAcross]})
}

// freeSpin returns the angular acceleration that the rotors' torque has no part in.
func (a *airframe) freeSpin(f *figures, spin spatial.Vec) spatial.Vec {
	return a.inverseInertia.MulVec(a.inertia.MulVec(spin).Cross(spin)).Sub(times(a.spinDamping(f), spin))
}

// torqueFor is the torque to ask of the rotors for an angular acceleration, beside a thrust over the mass.
func (a *airframe) torqueFor(f *figures, acceleration, spin spatial.Vec, lift float64) spatial.Vec {
	acceleration = acceleration.Add(times(a.rateGains(f), spin))
	return a.inertia.MulVec(over(acceleration.Sub(a.freeSpin(f, spin)).Sub(a.imbalance(f).Scale(lift)), f.gains()))
}

func times(a, b spatial.Vec) spatial.Vec { return spatial.Vec{a[0] * b[0], a[1] * b[1], a[2] * b[2]} }
func over(a, b spatial.Vec) spatial.Vec  { return spatial.Vec{a[0] / b[0], a[1] / b[1], a[2] / b[2]} }

// estimate is what is believed of the robot at one time.
type estimate struct {
	body
	// linearBias, in the world, and angularBias, in the body, are the disturbance as accelerations.
	linearBias, angularBias spatial.Vec
	figures                 figures
	rateLoop                rateLoopState
}

// pushed is the acceleration that the rotors and the air give, for a thrust and a rotor speed as pushes takes them.
func (e *estimate) pushed(lift, pace float64) spatial.Vec {
	each := pushes(e.attitude.Rotate(spatial.Vec{2: 1}), e.velocity, lift, pace)
	return e.figures.push(&each)
}

// advance moves an estimate on by a short time, over which the rotors make a mean effort. It returns the pushes and the
// state of the rate loop meanwhile.
func (e *estimate) advance(r *robot, mean *effort, dt float64) (each [rollGain]spatial.Vec, loop rateLoopState) {
	angular := r.driven(&e.figures, mean).Add(e.angularBias)
	if r.takesRates() {
		loop = e.rateLoop.advance(r, &e.figures, e.spin, angular, dt)
		angular = angular.Sub(times(r.rateGains(&e.figures), loop.spin))
	}
	midSpin := e.spin.Add(angular.Add(r.freeSpin(&e.figures, e.spin)).Scale(dt / 2))
	half := spatial.FromRotationVector(midSpin.Scale(dt / 2))
	midway := e.attitude.Mul(half)
	each = pushes(midway.Rotate(spatial.Vec{2: 1}), e.velocity, mean[0], mean[rotorPace])
	gained := e.figures.push(&each).Add(e.linearBias).Sub(spatial.Vec{2: spatial.Gravity}).Scale(dt)

	e.position = e.position.Add(e.velocity.Add(gained.Scale(0.5)).Scale(dt))
	e.velocity, e.attitude = e.velocity.Add(gained), midway.Mul(half).Normalize()
	e.spin = e.spin.Add(angular.Add(r.freeSpin(&e.figures, midSpin)).Scale(dt))
	return each, loop
}
