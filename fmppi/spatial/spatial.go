package spatial

import "math"

// Gravity is the acceleration of free fall, m/s².
const Gravity = 9.81

// Vec is a vector in space.
type Vec [3]float64

// Add returns a + b.
func (a Vec) Add(b Vec) Vec { return Vec{a[0] + b[0], a[1] + b[1], a[2] + b[2]} }

// Sub returns a − b.
func (a Vec) Sub(b Vec) Vec { return Vec{a[0] - b[0], a[1] - b[1], a[2] - b[2]} }

// Scale returns c · a.
func (a Vec) Scale(c float64) Vec { return Vec{c * a[0], c * a[1], c * a[2]} }

// Dot returns a · b.
func (a Vec) Dot(b Vec) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

// Cross returns a × b.
func (a Vec) Cross(b Vec) Vec {
	return Vec{a[1]*b[2] - a[2]*b[1], a[2]*b[0] - a[0]*b[2], a[0]*b[1] - a[1]*b[0]}
}

// Norm returns the length of a.
func (a Vec) Norm() float64 { return math.Sqrt(a.Dot(a)) }

// Limit returns a, shortened to length if it is longer.
func (a Vec) Limit(length float64) Vec {
	if norm := a.Norm(); norm > length {
		return a.Scale(length / norm)
	}
	return a
}

// Mix returns the point that lies a share of the way from a to b.
func Mix(a, b Vec, share float64) Vec { return a.Add(b.Sub(a).Scale(share)) }

// FromSegment returns the vector to a point from the nearest point of a segment. All lie in the plane z = 0.
func FromSegment(point, from, to [2]float64) Vec {
	offset, span := Vec{point[0] - from[0], point[1] - from[1]}, Vec{to[0] - from[0], to[1] - from[1]}
	along := Clamp(offset.Dot(span)/max(span.Dot(span), 1e-12), 0, 1)
	return offset.Sub(span.Scale(along))
}

// Mat is a 3 × 3 matrix, by rows.
type Mat [3][3]float64

// MulVec returns m v.
func (m Mat) MulVec(v Vec) Vec { return Vec{v.Dot(m[0]), v.Dot(m[1]), v.Dot(m[2])} }

// Inverse returns m⁻¹, which is not finite for a singular m.
func (m Mat) Inverse() Mat {
	a, b, c := Vec(m[1]).Cross(m[2]), Vec(m[2]).Cross(m[0]), Vec(m[0]).Cross(m[1])
	s := 1 / a.Dot(m[0])
	return Mat{{s * a[0], s * b[0], s * c[0]}, {s * a[1], s * b[1], s * c[1]}, {s * a[2], s * b[2], s * c[2]}}
}

// Quat is a Hamilton quaternion, w first.
type Quat [4]float64

// Identity returns the quaternion that turns nothing.
func Identity() Quat { return Quat{1, 0, 0, 0} }

// FromRotationVector returns the turn by |v| radians about v.
func FromRotationVector(v Vec) Quat {
	angle := v.Norm()
	if angle == 0 {
		return Identity()
	}
	sin, cos := math.Sincos(angle / 2)
	v = v.Scale(sin / angle)
	return Quat{cos, v[0], v[1], v[2]}
}

// FromEuler returns the attitude reached by yaw, then pitch, then roll.
func FromEuler(roll, pitch, yaw float64) Quat {
	return FromRotationVector(Vec{2: yaw}).Mul(FromRotationVector(Vec{1: pitch})).Mul(FromRotationVector(Vec{0: roll}))
}

// Mul returns q ⊗ r.
func (q Quat) Mul(r Quat) Quat {
	return Quat{
		q[0]*r[0] - q[1]*r[1] - q[2]*r[2] - q[3]*r[3],
		q[0]*r[1] + q[1]*r[0] + q[2]*r[3] - q[3]*r[2],
		q[0]*r[2] - q[1]*r[3] + q[2]*r[0] + q[3]*r[1],
		q[0]*r[3] + q[1]*r[2] - q[2]*r[1] + q[3]*r[0],
	}
}

// Conj returns the conjugate, which is the inverse of a unit quaternion.
func (q Quat) Conj() Quat { return Quat{q[0], -q[1], -q[2], -q[3]} }

// Dot returns the four-dimensional inner product.
func (q Quat) Dot(r Quat) float64 { return q[0]*r[0] + q[1]*r[1] + q[2]*r[2] + q[3]*r[3] }

// Scale returns c · q.
func (q Quat) Scale(c float64) Quat { return Quat{c * q[0], c * q[1], c * q[2], c * q[3]} }

// Normalize returns q with unit length.
func (q Quat) Normalize() Quat { return q.Scale(1 / math.Sqrt(q.Dot(q))) }

// Rotate returns v turned by the unit quaternion q: from the body frame to the world's.
func (q Quat) Rotate(v Vec) Vec {
	// In scalars, since Go keeps arrays out of registers.
	w, x, y, z := q[0], q[1], q[2], q[3]
	tx, ty, tz := 2*(y*v[2]-z*v[1]), 2*(z*v[0]-x*v[2]), 2*(x*v[1]-y*v[0])
	return Vec{v[0] + w*tx + y*tz - z*ty, v[1] + w*ty + z*tx - x*tz, v[2] + w*tz + x*ty - y*tx}
}

// RotationVector returns the axis times the angle of the shortest turn that equals q.
func (q Quat) RotationVector() Vec {
	axis := Vec(q[1:])
	sin := axis.Norm()
	if sin == 0 {
		return Vec{}
	}
	return axis.Scale(math.Copysign(2*math.Atan2(sin, math.Abs(q[0]))/sin, q[0]))
}

// Euler returns the angles of FromEuler.
func (q Quat) Euler() (roll, pitch, yaw float64) {
	roll = math.Atan2(2*(q[0]*q[1]+q[2]*q[3]), 1-2*(q[1]*q[1]+q[2]*q[2]))
	pitch = math.Asin(Clamp(2*(q[0]*q[2]-q[3]*q[1]), -1, 1))
	return roll, pitch, q.Yaw()
}

// Yaw returns the heading of the body's x axis.
func (q Quat) Yaw() float64 {
	return math.Atan2(2*(q[0]*q[3]+q[1]*q[2]), 1-2*(q[2]*q[2]+q[3]*q[3]))
}

// WrapAngle returns the equal angle from −π to π.
func WrapAngle(angle float64) float64 { return math.Remainder(angle, 2*math.Pi) }

// Clamp returns value, kept between low and high. NaN stays NaN.
func Clamp(value, low, high float64) float64 { return min(max(value, low), high) }

// Finite reports whether no value is NaN or infinite.
func Finite(values ...float64) bool {
	for _, value := range values {
		if value*0 != 0 { // NaN for an infinity too, and quicker than asking for both
			return false
		}
	}
	return true
}
