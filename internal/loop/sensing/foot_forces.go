package sensing

import (
	"github.com/fmppi/fmppi/internal/loop/bounds"
	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/faults"
)

// footForcesTimeout is short, because an old load would keep a foot on the ground that has left it.
const footForcesTimeout = 0.05

// footHistory is the last usable message on foot_forces.
type footHistory struct {
	forces   []float64
	received float64
}

// FootForces takes the load on each foot. It is optional, and so neither makes a measurement nor holds one up.
func (s *Sensors) FootForces(now float64, forces []float64) {
	switch {
	case !s.clock.Advance(now) || !s.Topics().FootForces:
	case len(forces) != s.set.Feet:
		s.faults.Raise(faults.FootForcesSize, float64(len(forces)), float64(s.set.Feet))
	case !bounds.Within(bounds.Largest, forces...):
		s.faults.RaiseWithCause(faults.OdometryInvalid, "foot_forces")
	default:
		for i, force := range forces {
			s.feet.forces[i] = max(force, 0) // a sensor's offset and noise take a lifted foot below zero
		}
		s.Measurement.FootForces, s.feet.received = s.feet.forces, s.clock.Elapsed
	}
}

// ForgetOldFootForces takes them out of the measurement once their topic has fallen silent.
func (s *Sensors) ForgetOldFootForces() {
	if s.clock.Since(s.feet.received) > footForcesTimeout-clock.Epsilon {
		s.Measurement.FootForces = nil
	}
}
