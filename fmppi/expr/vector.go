package expr

// Vec3 is a vector in space. Convert a slice of a state with Vec3(state[3:6]).
type Vec3 [3]Scalar

// ConstVec3 returns a constant vector.
func ConstVec3(v [3]float64) Vec3 { return Vec3{Const(v[0]), Const(v[1]), Const(v[2])} }

// Add returns a + b.
func (a Vec3) Add(b Vec3) Vec3 { return Vec3{a[0].Add(b[0]), a[1].Add(b[1]), a[2].Add(b[2])} }

// Sub returns a − b.
func (a Vec3) Sub(b Vec3) Vec3 { return Vec3{a[0].Sub(b[0]), a[1].Sub(b[1]), a[2].Sub(b[2])} }

// Mul returns s · a.
func (a Vec3) Mul(s Scalar) Vec3 { return Vec3{a[0].Mul(s), a[1].Mul(s), a[2].Mul(s)} }

// Scale returns c · a.
func (a Vec3) Scale(c float64) Vec3 { return a.Mul(Const(c)) }

// Dot returns a · b.
func (a Vec3) Dot(b Vec3) Scalar { return Sum(a[0].Mul(b[0]), a[1].Mul(b[1]), a[2].Mul(b[2])) }

// Cross returns a × b.
func (a Vec3) Cross(b Vec3) Vec3 {
	return Vec3{
		a[1].Mul(b[2]).Sub(a[2].Mul(b[1])),
		a[2].Mul(b[0]).Sub(a[0].Mul(b[2])),
		a[0].Mul(b[1]).Sub(a[1].Mul(b[0])),
	}
}

// Mat3 is a 3 × 3 matrix, by rows.
type Mat3 [3]Vec3

// ConstMat3 returns a constant matrix. Its zeros cost nothing.
func ConstMat3(m [3][3]float64) Mat3 { return Mat3{ConstVec3(m[0]), ConstVec3(m[1]), ConstVec3(m[2])} }

// MulVec returns m v.
func (m Mat3) MulVec(v Vec3) Vec3 { return Vec3{m[0].Dot(v), m[1].Dot(v), m[2].Dot(v)} }

// Transpose returns mᵀ.
func (m Mat3) Transpose() Mat3 {
	return Mat3{{m[0][0], m[1][0], m[2][0]}, {m[0][1], m[1][1], m[2][1]}, {m[0][2], m[1][2], m[2][2]}}
}

// Quat is a Hamilton quaternion, w first.
type Quat [4]Scalar

// Vec returns the imaginary part.
func (q Quat) Vec() Vec3 { return Vec3{q[1], q[2], q[3]} }

// Conj returns the conjugate, which is the inverse of a unit quaternion.
func (q Quat) Conj() Quat { return Quat{q[0], q[1].Neg(), q[2].Neg(), q[3].Neg()} }

// Mul returns q ⊗ r.
func (q Quat) Mul(r Quat) Quat {
	return Quat{
		q[0].Mul(r[0]).Sub(q[1].Mul(r[1])).Sub(q[2].Mul(r[2])).Sub(q[3].Mul(r[3])),
		q[1].Mul(r[0]).Add(q[0].Mul(r[1])).Sub(q[3].Mul(r[2])).Add(q[2].Mul(r[3])),
		q[2].Mul(r[0]).Add(q[3].Mul(r[1])).Add(q[0].Mul(r[2])).Sub(q[1].Mul(r[3])),
		q[3].Mul(r[0]).Sub(q[2].Mul(r[1])).Add(q[1].Mul(r[2])).Add(q[0].Mul(r[3])),
	}
}

// Normalize returns q with unit length.
func (q Quat) Normalize() Quat {
	s := Const(1).Div(Sqrt(Sum(q[0].Square(), q[1].Square(), q[2].Square(), q[3].Square())))
	return Quat{q[0].Mul(s), q[1].Mul(s), q[2].Mul(s), q[3].Mul(s)}
}

// Matrix returns the rotation matrix of a unit quaternion. Entries that are not used cost nothing.
func (q Quat) Matrix() Mat3 {
	w, x, y, z := q[0], q[1], q[2], q[3]
	diagonal := func(a, b Scalar) Scalar { return a.Square().Add(b.Square()).Scale(-2).Offset(1) }
	sum := func(a, b, c Scalar) Scalar { return a.Mul(b).Add(w.Mul(c)).Scale(2) }
	difference := func(a, b, c Scalar) Scalar { return a.Mul(b).Sub(w.Mul(c)).Scale(2) }
	return Mat3{
		{diagonal(y, z), difference(x, y, z), sum(x, z, y)},
		{sum(x, y, z), diagonal(x, z), difference(y, z, x)},
		{difference(x, z, y), sum(y, z, x), diagonal(x, y)},
	}
}

// Integrate returns q turned for dt seconds at the body rate omega: one Euler step, normalised.
func (q Quat) Integrate(omega Vec3, dt Scalar) Quat {
	half := omega.Mul(dt.Scale(0.5))
	return q.Mul(Quat{Const(1), half[0], half[1], half[2]}).Normalize()
}
