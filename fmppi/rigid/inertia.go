package rigid

import "github.com/fmppi/fmppi/fmppi/expr"

// inertia maps an acceleration about a frame's origin to a wrench. It is the symmetric 6 × 6 matrix
//
//	angular    coupling
//	couplingᵀ  linear
type inertia struct{ angular, coupling, linear mat }

func (a inertia) add(b inertia) inertia {
	return inertia{sum(a.angular, b.angular), sum(a.coupling, b.coupling), sum(a.linear, b.linear)}
}

// shifted takes an inertia about a point to the origin.
func (a inertia) shifted(point vec) inertia {
	columns := a.coupling.Transpose()
	for j := range columns {
		columns[j] = plusCross(columns[j], point, a.linear[j])
	}
	coupling, angular := columns.Transpose(), a.angular
	for j := range angular {
		angular[j] = plusCross(angular[j], point, a.coupling[j])
	}
	angular = angular.Transpose()
	for i := range angular {
		angular[i] = plusCross(angular[i], point, coupling[i])
	}
	return inertia{symmetric(angular), coupling, a.linear}
}

func (a inertia) toParent(r *rotation) inertia {
	return inertia{r.symmetricToParent(a.angular), bothSides(a.coupling, r.toParent), r.symmetricToParent(a.linear)}
}

// times returns the wrench for an acceleration.
func (a inertia) times(m sixVector) sixVector {
	return sixVector{
		plusProduct(a.angular.MulVec(m.angular), a.coupling, m.linear),
		plusProduct(a.linear.MulVec(m.linear), a.coupling.Transpose(), m.angular),
	}
}

// minusOuter returns a − u vᵀ, for parallel u and v.
func (a inertia) minusOuter(u, v sixVector) inertia {
	less := func(m mat, left, right vec) mat {
		return entries(func(i, j int) scalar { return m[i][j].Sub(left[i].Mul(right[j])) })
	}
	return inertia{
		symmetric(less(a.angular, u.angular, v.angular)), less(a.coupling, u.angular, v.linear), symmetric(less(a.linear, u.linear, v.linear)),
	}
}

// solve returns the acceleration for a wrench, by Gaussian elimination. A positive definite matrix needs no pivoting.
func (a inertia) solve(w sixVector) sixVector {
	const size = 6
	var upper [size][size + 1]scalar
	for i := range 3 {
		copy(upper[i][:], a.angular[i][:])
		copy(upper[i][3:], a.coupling[i][:])
		copy(upper[3+i][3:], a.linear[i][:])
		upper[i][size], upper[3+i][size] = w.angular[i], w.linear[i]
	}
	var scaled [size][size + 1]scalar
	for k := range size {
		inverse := one.Div(upper[k][k])
		for j := k + 1; j <= size; j++ {
			scaled[k][j] = upper[k][j].Mul(inverse)
			for i := k + 1; i <= min(j, size-1); i++ {
				upper[i][j] = upper[i][j].Sub(upper[k][i].Mul(scaled[k][j]))
			}
		}
	}
	var x [size]scalar
	for k := size - 1; k >= 0; k-- {
		x[k] = scaled[k][size]
		for j := size - 1; j > k; j-- {
			x[k] = x[k].Sub(scaled[k][j].Mul(x[j]))
		}
	}
	return sixVector{vec(x[:3]), vec(x[3:])}
}

// massAt returns the inertia of a body with that mass and centre, and that inertia about the centre.
func massAt(mass float64, center vec, aboutCenter mat) inertia {
	m := expr.Const(mass)
	return inertia{angular: aboutCenter, linear: mat{{0: m}, {1: m}, {2: m}}}.shifted(center)
}
