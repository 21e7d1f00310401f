package rigid_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/fmppi/rigid"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"gonum.org/v1/gonum/floats"
)

// coast moves a state on by a short time at its own velocities.
func coast(tree *rigid.Tree, state []float64, dt float64) []float64 {
	next := slices.Clone(state)
	positions, velocities := next[:tree.Positions()], state[tree.Positions():]
	if tree.Floating {
		floats.AddScaled(positions[:3], dt, velocities[:3])
		q := spatial.Quat(positions[3:]).Mul(spatial.FromRotationVector(spatial.Vec(velocities[3:]).Scale(dt)))
		copy(positions[3:], q[:])
		positions, velocities = positions[7:], velocities[6:]
	}
	floats.AddScaled(positions, dt, velocities)
	return next
}

func TestAPointsMotionIsTheDerivativeOfItsPosition(t *testing.T) {
	const h = 1e-4
	for seed := range 40 {
		d := newDice(seed)
		tree := d.tree()
		state, p := d.state(tree), d.point(tree)
		m := at(tree, state)
		before, now, after := vecOf(at(tree, coast(tree, state, -h)).Position(p)), vecOf(m.Position(p)), vecOf(at(tree, coast(tree, state, h)).Position(p))
		near := func(what string, got, want spatial.Vec) {
			if !(got.Sub(want).Norm() < 1e-5*(1+want.Norm())) {
				t.Errorf("seed %d: %s is %v, want %v", seed, what, got, want)
			}
		}
		near("the velocity", vecOf(m.Velocity(p)), after.Sub(before).Scale(0.5/h))
		near("the drift", vecOf(m.Drift(p)), after.Add(before).Sub(now.Scale(2)).Scale(1/h/h))
		near("the direction", vecOf(m.Direction(p.Body, p.Offset)), now.Sub(vecOf(m.Position(rigid.Point{Body: p.Body}))))
		for j, column := range m.Jacobian(p) {
			moved := slices.Clone(state)
			moved[tree.Positions()-len(tree.Joints())+j] += 1e-7
			near("a column", vecOf(column), vecOf(at(tree, moved).Position(p)).Sub(now).Scale(1e7))
		}
	}
}

func TestBiasAndTheJacobianHoldAPushedTree(t *testing.T) {
	for seed := range 20 {
		d := newDice(seed)
		tree := d.tree()
		tree.Floating = false
		state, p, force, arm := d.state(tree), d.point(tree), expr.ConstVec3(d.vec(10)), d.vec(0.3)
		m := at(tree, state)
		// A force beside the point, and the torque that moves it there.
		m.Push(rigid.Point{Body: p.Body, Offset: p.Offset.Add(arm)}, force, force.Cross(m.Direction(p.Body, arm)))
		efforts := m.Bias()
		for j, column := range m.Jacobian(p) {
			efforts[j] = efforts[j].Sub(column.Dot(force)).Offset(tree.Joints()[j].Damping * state[tree.Positions()+j])
		}
		if left := floats.Norm(floatsOf(m.Accelerations(efforts)), 2); !(left < 1e-9) {
			t.Errorf("seed %d: accelerations of %g are left", seed, left)
		}
	}
}

var rubber = rigid.Softness{Stiffness: 2e4, Skin: 1e-3, Dissipation: 2, Creep: 0.01}

func TestGradientsAreFiniteDifferences(t *testing.T) {
	for seed := range 20 {
		d := newDice(seed)
		tree := d.tree()
		for i := range tree.Bodies {
			j := &tree.Bodies[i].Joint
			j.Friction, j.Min, j.Max = d.Float64(), -1, 1
		}
		values, weights, p := append(d.state(tree), d.numbers(len(tree.Joints()), 5)...), d.numbers(tree.States(), 1), d.point(tree)
		floor := at(tree, values).Position(p)[2].Offset(0.05)
		// Odd seeds have a contact, besides friction and stops.
		outcome := func(x []expr.Scalar) (sum expr.Scalar) {
			m := tree.At(x)
			if seed%2 == 1 {
				m.Touch(rigid.Contact{Point: p, Depth: floor.Sub(m.Position(p)[2]), Normal: expr.Vec3{2: expr.Const(1)}, Friction: expr.Const(0.7), Softness: rubber})
			}
			for i, next := range m.Step(x[tree.States():], expr.Const(0.005)) {
				sum = sum.Add(next.Sub(x[i]).Scale(weights[i]))
			}
			return sum
		}

		g := graph.New()
		inputs, traced := g.Inputs(len(values)), []expr.Scalar{}
		for _, id := range inputs {
			traced = append(traced, expr.Scalar(g.Value(id)))
		}
		got, want := make([]float64, len(values)), make([]float64, len(values))
		g.Program(g.Adjoint([]graph.ID{g.Node(graph.Value(outcome(traced)))}, []graph.ID{graph.One}, inputs), inputs).Run(got, values)
		for i := range values {
			const h = 1e-6
			above, below := expr.Consts(values...), expr.Consts(values...)
			above[i], below[i] = above[i].Offset(h), below[i].Offset(-h)
			want[i] = (outcome(above).Float() - outcome(below).Float()) / (2 * h)
		}
		if off := floats.Distance(got, want, 2) / floats.Norm(want, 2); !(off < 1e-6) {
			t.Errorf("seed %d: the gradient is off by %.1e", seed, off)
		}
	}
}

func TestATreeWithoutDynamicsIsRefusedByName(t *testing.T) {
	for want, spoil := range map[string]func(*rigid.Tree){
		"nothing in the tree can move": func(t *rigid.Tree) { t.Bodies, t.Floating = t.Bodies[:1], false },
		"must be an earlier body":      func(t *rigid.Tree) { t.Bodies[1].Parent = 1 },
		"is not finite":                func(t *rigid.Tree) { t.Bodies[1].Center[1] = math.NaN() },
		"its mass or a moment":         func(t *rigid.Tree) { t.Bodies[0].Mass = -1 },
		`"joint1" has no axis`:         func(t *rigid.Tree) { t.Bodies[1].Joint.Axis = spatial.Vec{} },
		`"joint1" is negative`:         func(t *rigid.Tree) { t.Bodies[1].Joint.Damping = -1 },
		"stops at 1 and -1":            func(t *rigid.Tree) { t.Bodies[1].Joint.Min, t.Bodies[1].Joint.Max = 1, -1 },
		`point "tool"`:                 func(t *rigid.Tree) { t.Points = map[string]rigid.Point{"tool": {Body: 99}} },
		`joint "tip" moves nothing`: func(t *rigid.Tree) {
			t.Bodies = append(t.Bodies, rigid.Body{Joint: rigid.Joint{Name: "tip", Axis: spatial.Vec{1}}})
		},
		"the floating base": func(t *rigid.Tree) { t.Bodies, t.Floating = []rigid.Body{{Mass: 1}}, true },
	} {
		tree := newDice(1).tree()
		if err := tree.Check(); err != nil {
			t.Fatal(err)
		}
		if spoil(tree); tree.Check() == nil || !strings.Contains(tree.Check().Error(), want) {
			t.Errorf("the error is %v, and should say %q", tree.Check(), want)
		}
	}
}
