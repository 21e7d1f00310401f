package quadrotor

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

type airframeSettings struct {
	Mass         float64    `param:"robot.mass" unit:"kg" min:"0.001" max:"10000" doc:"Mass of the whole vehicle, rotors included."`
	Inertia      []float64  `param:"robot.inertia" unit:"kg m²" min:"-1e6" max:"1e6" doc:"Inertia about the centre of mass: three diagonal entries or nine."`
	CenterOfMass [3]float64 `param:"robot.center_of_mass" unit:"m" min:"-10" max:"10" doc:"Centre of mass in the odometry's child frame."`
	Radius       float64    `param:"robot.radius" unit:"m" min:"0" max:"100" doc:"Radius that must stay clear of obstacles; 0 stands for 1.5 times the longest arm."`

	X              []float64  `param:"robot.rotors.x" unit:"m" min:"-100" max:"100" doc:"Forward position of each rotor in the body frame. Their number cannot change in flight."`
	Y              []float64  `param:"robot.rotors.y" unit:"m" min:"-100" max:"100" doc:"Leftward position of each rotor."`
	Direction      []string   `param:"robot.rotors.direction" oneof:"ccw cw" doc:"Each rotor's turn, seen from above."`
	ThrustConstant float64    `param:"robot.rotors.thrust_constant" unit:"N/(rad/s)²" min:"1e-14" max:"100" doc:"Thrust over speed squared; Gazebo's motorConstant."`
	MomentConstant float64    `param:"robot.rotors.moment_constant" unit:"m" min:"1e-6" max:"10" doc:"Drag torque over thrust; Gazebo's momentConstant."`
	MaxSpeed       float64    `param:"robot.rotors.max_speed" unit:"rad/s" above:"0" max:"1e5" doc:"Top speed of a rotor."`
	TimeConstant   float64    `param:"robot.rotors.time_constant" unit:"s" min:"0" max:"1" doc:"Lag with which a rotor reaches its commanded speed."`
	Delay          float64    `param:"robot.rotors.delay" unit:"s" min:"0" max:"0.1" doc:"Time from a command to the start of the rotors' response."`
	Drag           [2]float64 `param:"robot.rotors.drag" unit:"kg/rad" min:"0" max:"100" doc:"Force on a rotor for each rad/s of its speed and each m/s of airspeed: across its axis, which is Gazebo's rotorDragCoefficient, and along it. It is a first guess, as the drag is learned in flight."`

	HoverThrottle float64 `param:"command.hover_throttle" min:"0.05" max:"0.9" doc:"Share of full throttle that carries the weight, for command.output body_rates and mavros. It is a first guess, as the thrust is learned in flight."`
}

const maxRotors = 32

// wrench is the thrust along the body's z axis, then the torque.
type wrench [4]float64

func (w wrench) dot(v wrench) float64 { return w[0]*v[0] + spatial.Vec(w[1:]).Dot(spatial.Vec(v[1:])) }

// rotor ties one rotor's squared speed to the wrench.
type rotor struct {
	// effect is its column of the paper's allocation matrix, and share its row of the pseudo-inverse.
	effect, share wrench
	// acceleration is its effect over the mass and the inertia.
	acceleration wrench
}

// airframe is what follows from its settings.
type airframe struct {
	inertia, inverseInertia spatial.Mat
	rotors                  []rotor
	weight, hoverSpeed      float64
	radius                  float64
	// spare is the wrench that can be added to hovering, along one axis at a time.
	spare wrench
	// dragLever is the mass times the rotors' mean squared distance from each axis, over the inertia about it.
	// thrustLever has the root of that mean in its place.
	dragLever, thrustLever spatial.Vec
	warnings               []string

	// inputs counts those of the drive, of which the first so many are thrusting. Those lie between 0 and topInput.
	inputs, thrusting int
	topInput          float64
	// leastLift is the thrust over the mass of idling rotors. It is never zero, which would have no direction.
	leastLift float64
	// rateLoop is the bandwidth of a flight controller about each axis, before the gains, or zero without one.
	rateLoop spatial.Vec
	beliefs  *beliefs
}

func (f *airframeSettings) airframe(idle float64) (*airframe, error) {
	a := &airframe{weight: f.Mass * spatial.Gravity, radius: f.clearRadius(), leastLift: max(square(idle), 0.01) * spatial.Gravity}
	a.inputs, a.thrusting, a.topInput, a.beliefs = len(f.X), len(f.X), f.MaxSpeed, rotorBeliefs
	if err := errors.Join(a.setInertia(f.Inertia), a.setRotors(f)); err != nil {
		return nil, err
	}
	a.hoverSpeed = math.Sqrt(a.weight / (f.ThrustConstant * float64(len(a.rotors))))
	for i := range a.rotors {
		r := &a.rotors[i]
		spin := a.inverseInertia.MulVec(spatial.Vec(r.effect[1:]))
		r.acceleration = wrench{r.effect[0] / f.Mass, spin[0], spin[1], spin[2]}
		y, x := square(r.effect[1]/r.effect[0]), square(r.effect[2]/r.effect[0])
		a.dragLever = a.dragLever.Add(a.inverseInertia.MulVec(spatial.Vec{y, x, x + y}).Scale(f.Mass / float64(len(a.rotors))))
	}
	for i, lever := range a.dragLever {
		a.thrustLever[i] = math.Sqrt(max(lever, 0) * f.Mass * a.inverseInertia[i][i])
	}
	return a, a.findSpare(f)
}

func (f *airframeSettings) clearRadius() float64 {
	if f.Radius > 0 {
		return f.Radius
	}
	longest := 0.0
	for i := range min(len(f.X), len(f.Y)) {
		longest = max(longest, math.Hypot(f.X[i]-f.CenterOfMass[0], f.Y[i]-f.CenterOfMass[1]))
	}
	return 1.5 * longest
}

// equal reports whether two airframes fly alike.
func (f *airframeSettings) equal(g *airframeSettings) bool {
	numbers := func(s *airframeSettings) [8]float64 {
		return [...]float64{s.Mass, s.ThrustConstant, s.MomentConstant, s.TimeConstant, s.Delay, s.Drag[0], s.Drag[1], s.HoverThrottle}
	}
	return numbers(f) == numbers(g) && f.CenterOfMass == g.CenterOfMass &&
		slices.Equal(f.Inertia, g.Inertia) && slices.Equal(f.X, g.X) && slices.Equal(f.Y, g.Y) && slices.Equal(f.Direction, g.Direction)
}

func (a *airframe) setInertia(entries []float64) error {
	inertia, err := spatial.Inertia(entries)
	if err != nil {
		return fmt.Errorf("robot.inertia %w", err)
	}
	a.inertia, a.inverseInertia = inertia, inertia.Inverse()
	if x, y, z := inertia[0][0], inertia[1][1], inertia[2][2]; 2*max(x, y, z) > 1.001*(x+y+z) {
		a.warnings = append(a.warnings, "robot.inertia is not that of any real body: one moment exceeds the sum of the other two")
	}
	return nil
}

func (a *airframe) setRotors(f *airframeSettings) error {
	n := len(f.X)
	if len(f.Y) != n || len(f.Direction) != n {
		return fmt.Errorf("robot.rotors.x, .y and .direction have %d, %d and %d entries, and need one for each rotor", n, len(f.Y), len(f.Direction))
	}
	if n < 4 || n > maxRotors {
		return fmt.Errorf("robot.rotors lists %d rotors, and needs from 4 to %d", n, maxRotors)
	}
	// For each newton of thrust, so that the matrix is well scaled.
	allocation := mat.NewDense(4, n, nil)
	for i := range n {
		x, y, drag := f.X[i]-f.CenterOfMass[0], f.Y[i]-f.CenterOfMass[1], f.MomentConstant
		if f.Direction[i] == "ccw" {
			drag = -drag
		}
		allocation.SetCol(i, []float64{1, y, -x, drag})
	}
	if axis := dependentAxis(allocation); axis != "" {
		return fmt.Errorf("robot.rotors cannot control %s: check their x, y and direction", axis)
	}
	var inverse mat.Dense
	if err := inverse.Solve(allocation, mat.NewDiagDense(4, []float64{1, 1, 1, 1})); err != nil {
		return fmt.Errorf("robot.rotors cannot control all four axes: %w", err)
	}
	a.rotors = make([]rotor, n)
	for i := range a.rotors {
		for axis := range 4 {
			a.rotors[i].effect[axis] = allocation.At(axis, i) * f.ThrustConstant
			a.rotors[i].share[axis] = inverse.At(i, axis) / f.ThrustConstant
		}
	}
	return nil
}

// dependentAxis names the first axis that the rotors cannot move apart from those before it.
func dependentAxis(allocation *mat.Dense) string {
	var earlier [][]float64
	for axis, name := range []string{"thrust", "roll", "pitch", "yaw"} {
		row := slices.Clone(allocation.RawRowView(axis))
		length := floats.Norm(row, 2)
		for _, other := range earlier {
			floats.AddScaled(row, -floats.Dot(row, other), other)
		}
		rest := floats.Norm(row, 2)
		if rest <= 1e-3*length || rest < 1e-9 {
			return name
		}
		floats.Scale(1/rest, row)
		earlier = append(earlier, row)
	}
	return ""
}

func (a *airframe) findSpare(f *airframeSettings) error {
	top := f.MaxSpeed * f.MaxSpeed
	a.spare = wrench{math.Inf(1), math.Inf(1), math.Inf(1), math.Inf(1)}
	for i, r := range a.rotors {
		hover := r.share[0] * a.weight
		if hover <= 0.01*a.hoverSpeed*a.hoverSpeed {
			return fmt.Errorf("robot.rotors cannot hover level: rotor %d would have to stop or reverse; check robot.center_of_mass and the directions", i)
		}
		a.spare[0] = min(a.spare[0], (top-hover)/r.share[0])
		for axis := 1; axis < 4; axis++ {
			a.spare[axis] = min(a.spare[axis], min(hover, top-hover)/math.Abs(r.share[axis]))
		}
	}
	const least, comfortable = 1.05, 1.25
	ratio := 1 + a.spare[0]/a.weight
	lift := fmt.Sprintf("robot.rotors.thrust_constant and .max_speed lift %.3g times the weight of robot.mass", ratio)
	if ratio < least {
		return fmt.Errorf("%s, and flying needs at least %g", lift, least)
	}
	if ratio < comfortable {
		a.warnings = append(a.warnings, lift+", which leaves little for control")
	}
	return nil
}

// hover sets the speeds that carry the weight with no torque.
func (a *airframe) hover(speeds []float64) {
	for i, r := range a.rotors {
		speeds[i] = math.Sqrt(r.share[0] * a.weight)
	}
}

// wrenchOf returns what rotors at those speeds exert. A negative speed stands for a wish to pull down.
func (a *airframe) wrenchOf(speeds []float64) (total wrench) {
	for i, r := range a.rotors {
		for axis, effect := range r.effect {
			total[axis] += effect * speeds[i] * math.Abs(speeds[i])
		}
	}
	return total
}

// speedsFor is the inverse of wrenchOf.
func (a *airframe) speedsFor(speeds []float64, wanted wrench) {
	for i, r := range a.rotors {
		squared := r.share.dot(wanted)
		speeds[i] = math.Copysign(math.Sqrt(math.Abs(squared)), squared)
	}
}

// spareSpin returns the angular acceleration about each axis that the rotors have to spare.
func (a *airframe) spareSpin() spatial.Vec {
	return spatial.Vec{a.spare[1] / a.inertia[0][0], a.spare[2] / a.inertia[1][1], a.spare[3] / a.inertia[2][2]}
}
