package frames

import "github.com/fmppi/fmppi/fmppi/spatial"

// Transform is the pose of a child frame in its parent. It takes coordinates from the child to the parent.
type Transform struct {
	Position spatial.Vec
	Attitude spatial.Quat
}

// Identity returns the transform between two frames that coincide.
func Identity() Transform { return Transform{Attitude: spatial.Identity()} }

// FromRPY returns a transform as URDF gives one.
func FromRPY(position, rpy spatial.Vec) Transform {
	return Transform{position, spatial.FromEuler(rpy[0], rpy[1], rpy[2])}
}

// Point returns a point of the child in the parent.
func (t Transform) Point(p spatial.Vec) spatial.Vec { return t.Attitude.Rotate(p).Add(t.Position) }

// Mul returns the pose in t's parent of a frame that has the pose u in t's child.
func (t Transform) Mul(u Transform) Transform {
	return Transform{t.Point(u.Position), t.Attitude.Mul(u.Attitude)}
}

// Inverse returns the pose of the parent in the child.
func (t Transform) Inverse() Transform {
	back := t.Attitude.Conj()
	return Transform{back.Rotate(t.Position.Scale(-1)), back}
}

// Toward returns the pose that is a share of the way from t to u.
func (t Transform) Toward(u Transform, share float64) Transform {
	turn := t.Attitude.Conj().Mul(u.Attitude).RotationVector()
	return Transform{spatial.Mix(t.Position, u.Position, share), t.Attitude.Mul(spatial.FromRotationVector(turn.Scale(share)))}
}

// Level reports whether the two frames agree on which way is up, to within a few degrees.
func (t Transform) Level() bool { return t.Attitude.Rotate(spatial.Vec{2: 1})[2] > 0.995 }
