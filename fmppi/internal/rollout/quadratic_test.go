package rollout

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/fmppi/internal/kernel"
	"github.com/fmppi/fmppi/fmppi/internal/lanes"
	"github.com/fmppi/fmppi/fmppi/spline"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// pendulums are coupled, and take that many small steps in each step. A wind, their last state, never changes.
// Their cost is the sum of the squares of their states.
type pendulums struct {
	substeps int
	horizon  *Horizon
}

const (
	pendulumCount, pendulumKnots = 9, 4
	pendulumStates               = 2*pendulumCount + 1
	pendulumDimension            = pendulumKnots * pendulumCount
)

func (p pendulums) baseline(x []expr.Scalar) (u []expr.Scalar) {
	for _, rate := range x[pendulumCount:][:pendulumCount] {
		u = append(u, rate.Scale(-0.5))
	}
	return u
}

func (p pendulums) step(x, u []expr.Scalar, dt expr.Scalar) []expr.Scalar {
	x, dt = slices.Clone(x), dt.Scale(1/float64(p.substeps))
	for range p.substeps {
		for i, rates := 0, x[pendulumCount:]; i < pendulumCount; i++ {
			pull := expr.Sin(x[(i+1)%pendulumCount].Sub(x[i])).Add(u[i].Add(x[pendulumStates-1]).Mul(expr.Cos(x[i])))
			rates[i] = rates[i].Add(pull.Mul(dt))
			x[i] = x[i].Add(rates[i].Mul(dt))
		}
	}
	return x
}

func (p pendulums) model() *Model {
	g := graph.New()
	m := &Model{Graph: g, State: g.Inputs(pendulumStates), Input: g.Inputs(pendulumCount), Dt: g.Inputs(1)[0]}
	scalars := func(ids ...graph.ID) (list []expr.Scalar) {
		for _, id := range ids {
			list = append(list, expr.Scalar(g.Value(id)))
		}
		return list
	}
	nodes := func(list ...expr.Scalar) (ids []graph.ID) {
		for _, value := range list {
			ids = append(ids, g.Node(graph.Value(value)))
		}
		return ids
	}
	x := scalars(m.State...)
	m.Baseline, m.Clipped, m.Next = nodes(p.baseline(x)...), m.Input, nodes(p.step(x, scalars(m.Input...), scalars(m.Dt)[0])...)
	m.Cost = nodes(expr.WeightedSquares(slices.Repeat([]float64{1}, pendulumStates), x))[0]
	m.TerminalCost = m.Cost
	return m
}

// residuals are what the cost squares, in plain float64, for θ and then x₀.
func (p pendulums) residuals(residuals, point []float64) {
	x, value := expr.Consts(point[pendulumDimension:]...), make([]float64, pendulumCount)
	for step := range p.horizon.Times {
		dt, u := expr.Const(p.horizon.Dt(step)), p.baseline(x)
		for i := range x {
			residuals[step*pendulumStates+i] = x[i].Mul(expr.Sqrt(dt)).Float()
		}
		p.horizon.Spline(value, point, step)
		for i := range u {
			u[i] = u[i].Offset(value[i])
		}
		x = p.step(x, u, dt)
	}
}

// fit shares the work out among that many workers.
func fit(e *Engine, shares int) *Quadratic {
	q := e.NewQuadratic(nil)
	for i := range pendulumDimension {
		*q.Directions.At(i, i) = 1
	}
	e.ForgetJacobians()
	e.NewWorker().Differentiate()
	if j := e.jacobians; j != nil && shares > 1 {
		// A worker that joins late must catch up, and find the same.
		for _, table := range j.steps[shares:] {
			table.Clear()
		}
		j.taken.Store(int64(shares))
		e.NewWorker().Differentiate()
	}
	for share := range shares {
		e.NewWorker().Fit(q, lanes.Span{Count: pendulumDimension}.Share(share, shares))
	}
	return q
}

func TestTheQuadraticMatchesFiniteDifferences(t *testing.T) {
	random, point := rand.New(rand.NewPCG(1, 2)), make([]float64, pendulumDimension+pendulumStates)
	for i := range point {
		point[i] = random.NormFloat64()
	}
	even, growing := []float64{0, 0.1, 0.2, 0.3, 0.4, 0.5}, []float64{0, 0.1, 0.25, 0.45, 0.7, 1}
	for _, c := range []struct {
		substeps      int
		times         []float64
		withJacobians bool
	}{{1, even, false}, {1, growing, false}, {12, even, true}, {12, growing, true}} {
		p := pendulums{c.substeps, NewHorizon(c.times, spline.New(spline.Linear, pendulumKnots, len(c.times)-1), pendulumKnots)}
		residuals := make([]float64, len(c.times)*pendulumStates)
		slopes, gradient, hessian := mat.NewDense(len(residuals), len(point), nil), &mat.VecDense{}, &mat.Dense{}
		fd.Jacobian(slopes, p.residuals, point, &fd.JacobianSettings{Formula: fd.Central})
		p.residuals(residuals, point)
		gradient.MulVec(slopes.T(), mat.NewVecDense(len(residuals), residuals))
		hessian.Mul(slopes.T(), slopes)

		for _, options := range []Options{{kernel.Available()[0], true, true}, {kernel.Portable, false, true}} {
			t.Run(fmt.Sprint(c, options), func(t *testing.T) {
				e, err := Compile(p.model(), p.horizon, options)
				if err != nil || (e.jacobians != nil) != c.withJacobians {
					t.Fatalf("the error is %v, or the other way was taken", err)
				}
				e.Prepare(point[pendulumDimension:], make([]float64, pendulumStates), point, make([][]float64, len(c.times)), nil)
				q := fit(e, 1)
				wantClose(t, "the cost", q.Cost, floats.Dot(residuals, residuals), 1e-4)
				for d := range pendulumDimension {
					wantClose(t, "a slope", q.Slopes[d], 2*gradient.AtVec(d), 1e-5)
					for j := range pendulumDimension {
						wantClose(t, "a curvature", q.Curvatures[d*pendulumDimension+j], 2*hessian.At(d, j), 1e-6)
					}
					for i := range pendulumStates {
						wantClose(t, "a mixed derivative", q.Mixed[i*pendulumDimension+d], 2*hessian.At(d, pendulumDimension+i), 1e-5)
					}
				}
				if !reflect.DeepEqual(q, fit(e, 3)) {
					t.Error("three workers find another model than one")
				}
			})
		}
	}
}
