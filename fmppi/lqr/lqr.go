// Package lqr solves the infinite-horizon linear quadratic regulator in discrete time. Its cost to go
// makes a good terminal cost about an equilibrium.
package lqr

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"
)

// ErrNoSolution says that the Riccati equation has no finite solution that could be found.
var ErrNoSolution = errors.New("the Riccati equation has no solution")

// Solve minimises Σ xᵀQx + uᵀRu for x⁺ = Ax + Bu. The least cost is xᵀ cost x, and u = gain x attains it.
func Solve(a, b, q, r mat.Matrix) (cost, gain *mat.Dense, err error) {
	var steering mat.Dense
	if err := steering.Solve(r, b.T()); err != nil {
		return nil, nil, ErrNoSolution
	}
	if cost, err = double(mat.DenseCopyOf(a), product(b, &steering), mat.DenseCopyOf(q)); err != nil {
		return nil, nil, err
	}
	curvature := product(b.T(), cost, b)
	curvature.Add(curvature, r)
	gain = &mat.Dense{}
	if err := gain.Solve(curvature, product(b.T(), cost, a)); err != nil {
		return nil, nil, ErrNoSolution
	}
	gain.Scale(-1, gain)
	return cost, gain, nil
}

// double doubles the horizon until the cost settles, so that short steps take no longer than long ones.
// Over the horizon so far, a is the transition and g is the reach of the input, at first B R⁻¹ Bᵀ.
func double(a, g, cost *mat.Dense) (*mat.Dense, error) {
	for range 64 {
		coupling := product(g, cost)
		for i := range coupling.RawMatrix().Rows {
			coupling.Set(i, i, coupling.At(i, i)+1)
		}
		var inverse mat.Dense
		if err := inverse.Inverse(coupling); err != nil {
			break
		}
		added := product(a.T(), cost, &inverse, a)
		cost.Add(cost, added)
		if size := mat.Norm(cost, 1); math.IsInf(size, 0) {
			break
		} else if mat.Norm(added, 1) <= 1e-14*size {
			return cost, nil
		}
		g.Add(g, product(a, &inverse, g, a.T()))
		a = product(a, &inverse, a)
	}
	return nil, ErrNoSolution
}

func product(factors ...mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Product(factors...)
	return &m
}
