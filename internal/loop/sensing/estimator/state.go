package estimator

import "github.com/fmppi/fmppi/fmppi/spatial"

// Motion is the body's state at a time. Position and Velocity are in the world, and Spin is in the body.
type Motion struct {
	Time                     float64
	Position, Velocity, Spin spatial.Vec
	Attitude                 spatial.Quat
}

// Sample is a reading of the IMU along the body's axes. It stands for the time since the one before.
type Sample struct {
	Time float64
	// Force is the specific force, which points up at rest, and Rate the angular velocity.
	Force, Rate spatial.Vec
}

// state is the estimate. Its position and velocity are those of the IMU, and its attitude is the body's.
type state struct {
	time                float64
	position, velocity  spatial.Vec
	attitude            spatial.Quat
	forceBias, rateBias spatial.Vec
}

// advance integrates a reading until a time, and returns the specific force in the world.
func (s *state) advance(reading *Sample, until float64) spatial.Vec {
	dt := until - s.time
	halfTurn := spatial.FromRotationVector(reading.Rate.Sub(s.rateBias).Scale(dt / 2))
	midway := s.attitude.Mul(halfTurn)
	force := midway.Rotate(reading.Force.Sub(s.forceBias))
	gained := force.Sub(spatial.Vec{2: spatial.Gravity}).Scale(dt)
	s.position = s.position.Add(s.velocity.Add(gained.Scale(0.5)).Scale(dt))
	s.time, s.velocity, s.attitude = until, s.velocity.Add(gained), midway.Mul(halfTurn).Normalize()
	return force
}

// inject adds an estimate of the error.
func (s *state) inject(e *vector) {
	s.position, s.velocity = s.position.Add(e.part(position)), s.velocity.Add(e.part(velocity))
	s.attitude = spatial.FromRotationVector(e.part(attitude)).Mul(s.attitude).Normalize()
	s.forceBias, s.rateBias = s.forceBias.Add(e.part(forceBias)), s.rateBias.Add(e.part(rateBias))
}

// rotation returns the matrix of a quaternion.
func rotation(q spatial.Quat) spatial.Mat {
	back := q.Conj()
	return spatial.Mat{back.Rotate(spatial.Vec{0: 1}), back.Rotate(spatial.Vec{1: 1}), back.Rotate(spatial.Vec{2: 1})}
}

// crossing returns the matrix that multiplies u to give v × u.
func crossing(v spatial.Vec) spatial.Mat {
	return spatial.Mat{{0, -v[2], v[1]}, {v[2], 0, -v[0]}, {-v[1], v[0], 0}}
}

func scaled(m spatial.Mat, c float64) spatial.Mat {
	return spatial.Mat{spatial.Vec(m[0]).Scale(c), spatial.Vec(m[1]).Scale(c), spatial.Vec(m[2]).Scale(c)}
}

func square(x float64) float64 { return x * x }
