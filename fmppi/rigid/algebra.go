package rigid

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

type (
	scalar = expr.Scalar
	vec    = expr.Vec3
	mat    = expr.Mat3
)

var one = expr.Const(1)

// sixVector is a motion or a wrench about the origin of a frame: its angular part, and its linear part.
type sixVector struct{ angular, linear vec }

func (a sixVector) add(b sixVector) sixVector {
	return sixVector{a.angular.Add(b.angular), a.linear.Add(b.linear)}
}

func (a sixVector) mul(s scalar) sixVector { return sixVector{a.angular.Mul(s), a.linear.Mul(s)} }

// subtractFrom returns s − a · b, in an order that compiles to fused multiply-adds.
func (a sixVector) subtractFrom(s scalar, b sixVector) scalar {
	for i := range 3 {
		s = s.Sub(a.angular[i].Mul(b.angular[i])).Sub(a.linear[i].Mul(b.linear[i]))
	}
	return s
}

// plusCross returns v + a × b, in the same kind of order.
func plusCross(v, a, b vec) vec {
	for i := range v {
		j, k := (i+1)%3, (i+2)%3
		v[i] = v[i].Add(a[j].Mul(b[k])).Sub(a[k].Mul(b[j]))
	}
	return v
}

// plusProduct returns v + m x, likewise.
func plusProduct(v vec, m mat, x vec) vec {
	for i := range v {
		for j := range x {
			v[i] = v[i].Add(m[i][j].Mul(x[j]))
		}
	}
	return v
}

// shiftWrench takes a wrench about a point to the origin.
func shiftWrench(w sixVector, point vec) sixVector {
	return sixVector{plusCross(w.angular, point, w.linear), w.linear}
}

// shiftMotion takes a motion at the origin to a point.
func shiftMotion(m sixVector, point vec) sixVector {
	return sixVector{m.angular, plusCross(m.linear, m.angular, point)}
}

func entries(entry func(i, j int) scalar) (m mat) {
	for i := range m {
		for j := range m {
			m[i][j] = entry(i, j)
		}
	}
	return m
}

// symmetric keeps the upper triangle alone, so that the lower is never compiled.
func symmetric(m mat) mat {
	return entries(func(i, j int) scalar { return m[min(i, j)][max(i, j)] })
}

func sum(a, b mat) mat { return mat{a[0].Add(b[0]), a[1].Add(b[1]), a[2].Add(b[2])} }

// rotation turns a body's frame into its parent's: first about z by the joint's angle, then by a constant.
type rotation struct {
	constant mat
	sin, cos scalar
}

func (r *rotation) aboutZ(v vec) vec {
	return vec{r.cos.Mul(v[0]).Sub(r.sin.Mul(v[1])), r.cos.Mul(v[1]).Add(r.sin.Mul(v[0])), v[2]}
}

func (r *rotation) toParent(v vec) vec { return r.constant.MulVec(r.aboutZ(v)) }

func (r *rotation) fromParent(v vec) vec {
	back := rotation{sin: r.sin.Neg(), cos: r.cos}
	return back.aboutZ(r.constant.Transpose().MulVec(v))
}

// bothSides returns R m Rᵀ, given what R does to a vector.
func bothSides(m mat, turn func(vec) vec) mat {
	m = mat{turn(m[0]), turn(m[1]), turn(m[2])}.Transpose()
	return mat{turn(m[0]), turn(m[1]), turn(m[2])}.Transpose()
}

// symmetricToParent is bothSides for a symmetric matrix, by the double angle, in half the operations.
func (r *rotation) symmetricToParent(m mat) mat {
	sinSquared, sinCos, spread := r.sin.Square(), r.sin.Mul(r.cos), m[0][0].Sub(m[1][1])
	shift := sinSquared.Mul(spread).Add(sinCos.Scale(2).Mul(m[0][1]))
	xy := sinCos.Mul(spread).Add(sinSquared.Scale(-2).Offset(1).Mul(m[0][1]))
	z := r.aboutZ(m[2])
	return symmetric(bothSides(mat{{m[0][0].Sub(shift), xy, z[0]}, {xy, m[1][1].Add(shift), z[1]}, z}, r.constant.MulVec))
}

// constantRotation rounds away what a right angle leaves in the entries that are 0 or ±1, as those cost nothing.
func constantRotation(q spatial.Quat) mat {
	const rounding = 1e-9
	return entries(func(i, j int) scalar {
		var axis spatial.Vec
		axis[j] = 1
		entry := q.Rotate(axis)[i]
		if whole := math.Round(entry); math.Abs(entry-whole) < rounding {
			entry = whole
		}
		return expr.Const(entry)
	})
}

// alongAxis returns a rotation that takes z to an axis. For one of the frame's own axes it only permutes them.
func alongAxis(axis spatial.Vec) mat {
	z, least := axis.Scale(1/axis.Norm()), 0
	for i := range z {
		if math.Abs(z[i]) < math.Abs(z[least]) {
			least = i
		}
	}
	var x spatial.Vec
	x[least] = 1
	x = x.Sub(z.Scale(z[least]))
	x = x.Scale(1 / x.Norm())
	return expr.ConstMat3([3][3]float64{x, z.Cross(x), z}).Transpose()
}

func product(a, b mat) mat {
	b = b.Transpose()
	return entries(func(i, j int) scalar { return a[i].Dot(b[j]) })
}
