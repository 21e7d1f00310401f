package quadruped

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Where each part starts in the whole-body state: that of package rigid, then the observer's.
const (
	trunkPosition = 0
	trunkAttitude = 3
	jointAngles   = 7
	trunkVelocity = jointAngles + inputs
	trunkRates    = trunkVelocity + 3
	jointRates    = trunkRates + 3
	wholeMeasured = jointRates + inputs
	wholeStates   = wholeMeasured + states - measured
)

func (w *wholeBody) stateNames() []string {
	names := []string{"x", "y", "z", "qw", "qx", "qy", "qz"}
	for _, body := range w.tree.Bodies[1:] {
		names = append(names, body.Name)
	}
	names = append(names, "vx", "vy", "vz", "wx", "wy", "wz")
	for _, body := range w.tree.Bodies[1:] {
		names = append(names, body.Name+"_rate")
	}
	return append(names, stateNames()[measured:]...)
}

func (w *wholeBody) measure(state []float64, m *robots.Measurement) {
	put(state[trunkPosition:], m.Position)
	copy(state[trunkAttitude:], m.Attitude[:])
	put(state[trunkVelocity:], m.Velocity)
	put(state[trunkRates:], m.AngularVelocity)
	for leg := range legCount {
		put(state[jointAngles+3*leg:], w.slots.Angles(m.JointPositions, leg))
		put(state[jointRates+3*leg:], w.slots.Get(m.JointVelocities, leg))
	}
}

func (w *wholeBody) rest() []float64 {
	state := make([]float64, wholeStates)
	put(state[trunkPosition:], spatial.Vec{2: w.StanceHeight}.Sub(w.CenterOfMass))
	state[trunkAttitude] = 1
	for leg := range legCount {
		put(state[jointAngles+3*leg:], w.Stance())
	}
	return state
}
