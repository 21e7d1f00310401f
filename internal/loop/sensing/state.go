package sensing

import (
	"slices"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/bounds"
	"github.com/fmppi/fmppi/internal/loop/faults"
)

// State takes the measurement of a robot that publishes its state as it is.
func (s *Sensors) State(now float64, state []float64) {
	if !s.clock.Advance(now) || !s.set.State {
		return
	}
	quaternions := s.model.Problem.Quaternions
	zero := func(j int) bool {
		return j+4 <= len(state) && bounds.Within(bounds.ShortestQuaternion, state[j:j+4]...)
	}
	switch {
	case len(state) != len(s.Measurement.State):
		s.faults.Raise(faults.StateSize, float64(len(state)), float64(len(s.Measurement.State)))
		return
	case !bounds.Within(bounds.Largest, state...):
		s.faults.RaiseWithCause(faults.OdometryInvalid, "a state")
		return
	case slices.ContainsFunc(quaternions, zero):
		s.faults.RaiseWithCause(faults.QuaternionInvalid, "a state")
		return
	}
	time, ok := s.timeOf(0, false)
	if !ok {
		return
	}
	copy(s.Measurement.State, state)
	for _, j := range quaternions {
		if j+4 <= len(state) {
			q := spatial.Quat(state[j:]).Normalize()
			copy(s.Measurement.State[j:], q[:])
		}
	}
	s.hear(time)
	s.accept(time, s.settings.Delay)
}
