package rigid_test

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/rigid"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

type dice struct{ *rand.Rand }

func newDice(seed int) dice { return dice{rand.New(rand.NewPCG(uint64(seed), 20))} }

func (d dice) vec(size float64) spatial.Vec {
	return spatial.Vec{d.NormFloat64(), d.NormFloat64(), d.NormFloat64()}.Scale(size)
}

func (d dice) numbers(n int, size float64) (values []float64) {
	for range n {
		values = append(values, size*d.NormFloat64())
	}
	return values
}

// tree has up to twelve joints. Half of its axes and attitudes are of the square kind that the compiler prunes.
func (d dice) tree() *rigid.Tree {
	t := &rigid.Tree{Floating: d.IntN(2) == 0}
	for i := range 2 + d.IntN(12) {
		b := rigid.Body{
			Name: fmt.Sprint("body", i), Parent: max(0, i-1-d.IntN(3)), Position: d.vec(0.2), Attitude: spatial.FromRotationVector(d.vec(2)),
			Mass: 0.2 + 3*d.Float64(), Center: d.vec(0.1),
			Joint: rigid.Joint{Name: fmt.Sprint("joint", i), Slides: d.IntN(4) == 0, Axis: d.vec(1), Armature: 0.05 * d.Float64(), Damping: d.Float64()},
		}
		if d.IntN(2) == 0 {
			b.Joint.Axis, b.Attitude = spatial.Vec{}, spatial.FromEuler(float64(d.IntN(4))*math.Pi/2, 0, float64(d.IntN(4))*math.Pi/2)
			b.Joint.Axis[d.IntN(3)] = float64(2*d.IntN(2) - 1)
		}
		for range 4 { // point masses, so that the inertia is a physical one
			r := d.vec(0.1)
			for j := range r {
				b.Inertia[j] = r.Scale(-r[j] * b.Mass / 4).Add(b.Inertia[j])
				b.Inertia[j][j] += r.Dot(r) * b.Mass / 4
			}
		}
		t.Bodies = append(t.Bodies, b)
	}
	return t
}

func (d dice) state(t *rigid.Tree) []float64 {
	state := append(d.numbers(t.Positions(), 1), d.numbers(t.States()-t.Positions(), 2)...)
	if t.Floating {
		q := spatial.Quat(state[3:]).Normalize()
		copy(state[3:], q[:])
	}
	return state
}

func (d dice) point(t *rigid.Tree) rigid.Point {
	return rigid.Point{Body: d.IntN(len(t.Bodies)), Offset: d.vec(0.2)}
}

func floatsOf(scalars []expr.Scalar) (values []float64) {
	for _, s := range scalars {
		values = append(values, s.Float())
	}
	return values
}

func vecOf(v expr.Vec3) spatial.Vec { return spatial.Vec(floatsOf(v[:])) }

func at(t *rigid.Tree, state []float64) *rigid.Motion { return t.At(expr.Consts(state...)) }
