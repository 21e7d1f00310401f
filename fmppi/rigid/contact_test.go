package rigid_test

import (
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/rigid"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Steps from one that resolves the contact to one that is five times too long for an explicit method.
var steps = []float64{0.0005, 0.005, 0.03}

// slide runs a flat box of 2 kg on its four corners down a slope along x, and returns its last state.
func slide(state []float64, slope, friction, seconds, dt float64) []float64 {
	box := &rigid.Tree{Floating: true, Bodies: []rigid.Body{{Mass: 2, Inertia: spatial.Mat{{0: 0.01}, {1: 0.01}, {2: 0.02}}}}}
	normal := expr.ConstVec3(spatial.Vec{math.Sin(slope), 0, math.Cos(slope)})
	for range int(math.Round(seconds / dt)) {
		m := at(box, state)
		for _, offset := range []spatial.Vec{{0.1, 0.1}, {0.1, -0.1}, {-0.1, 0.1}, {-0.1, -0.1}} {
			p := rigid.Point{Offset: offset}
			m.Touch(rigid.Contact{Point: p, Depth: m.Position(p).Dot(normal).Neg(), Normal: normal, Friction: expr.Const(friction), Softness: rubber})
		}
		state = floatsOf(m.Step(nil, expr.Const(dt)))
	}
	return state
}

func lying(slope, height float64) []float64 {
	state, q := make([]float64, 13), spatial.FromEuler(0, slope, 0)
	state[2] = height
	copy(state[3:], q[:])
	return state
}

func speed(state []float64) float64 { return spatial.Vec(state[7:]).Norm() }

func TestADroppedBoxComesToRestOnItsSprings(t *testing.T) {
	for _, dt := range steps {
		state := slide(lying(0, 0.2), 0, 0.5, 3, dt)
		depth := -state[2]
		if carried := 4 * rubber.Stiffness * depth * depth / (depth + rubber.Skin); !(math.Abs(carried-2*spatial.Gravity) < 0.01 && depth > 0 && speed(state) < 1e-4) {
			t.Errorf("steps of %g s: it is %.2g m deep, where the springs carry %.3g N, and moves at %.2g m/s", dt, depth, carried, speed(state))
		}
	}
}

func TestABoxOnASlopeObeysCoulombsLaw(t *testing.T) {
	const slope = 0.4
	for _, dt := range steps {
		if held := slide(lying(slope, 0), slope, 0.8, 3, dt); !(speed(held) < rubber.Creep) {
			t.Errorf("steps of %g s: with friction to spare it slides at %.3g m/s", dt, speed(held))
		}
		sliding := slide(lying(slope, 0), slope, 0.2, 1.5, dt)
		got, want := (speed(slide(sliding, slope, 0.2, 1.5, dt))-speed(sliding))/1.5, spatial.Gravity*(math.Sin(slope)-0.2*math.Cos(slope))
		if !(math.Abs(got-want) < 0.03*want) {
			t.Errorf("steps of %g s: it gains %.3g m/s², want %.3g", dt, got, want)
		}
	}
}

// lever is a rod with 1 kg at 0.5 m from its hinge. Its weight gives 4.9 N m while it is level.
func lever(joint rigid.Joint, torque, dt float64) (angle, rate float64) {
	joint.Axis = spatial.Vec{1: 1}
	tree := &rigid.Tree{Bodies: []rigid.Body{{}, {Joint: joint, Mass: 1, Center: spatial.Vec{0.5}}}}
	state := []float64{0, 0}
	for range int(1 / dt) {
		state = floatsOf(at(tree, state).Step(expr.Consts(torque), expr.Const(dt)))
	}
	return state[0], state[1]
}

func TestStopsAndDryFrictionHoldAJoint(t *testing.T) {
	for _, dt := range steps {
		for torque, stop := range map[float64]float64{20: 0.5, -20: -0.3} {
			if angle, rate := lever(rigid.Joint{Min: -0.3, Max: 0.5}, torque, dt); !(math.Abs(angle-stop) < 0.005 && math.Abs(rate) < 0.01) {
				t.Errorf("steps of %g s: %g N m leave it at %.4g rad and %.2g rad/s, with a stop at %g", dt, torque, angle, rate, stop)
			}
		}
		if angle, _ := lever(rigid.Joint{Min: math.Inf(-1), Max: 0.5}, -20, dt); !(angle < -10) {
			t.Errorf("steps of %g s: with no stop on that side it gets only to %.3g rad", dt, angle)
		}
		if angle, _ := lever(rigid.Joint{Friction: 10}, 0, dt); !(angle > 0 && angle < 0.03) {
			t.Errorf("steps of %g s: twice the friction that it needs lets it sink by %.3g rad", dt, angle)
		}
	}
}
