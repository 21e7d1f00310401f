//go:build mujoco

package quadruped

import (
	"math"
	"math/rand/v2"

	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

func (p *plant) start(random *rand.Rand) {
	s, positions := &p.settings, p.physics.Positions
	height, splay := s.StanceHeight, 0.0
	switch s.Posture {
	case "lying":
		height, splay = s.CrouchHeight(), min(0.5, s.MaxAngle[0])
	case "straight":
		height = s.HeightAt(s.ThighLength + s.CalfLength)
	}
	p.held = s.Posture == "standing"
	attitude := spatial.FromEuler(0, 0, s.StartYaw)
	positions[2] = height
	copy(positions[3:], attitude[:])
	for leg := range legs.Names {
		angles := s.AnglesAt(height).Add(spatial.Vec{0: splay})
		copy(positions[firstAngle+3*leg:], angles[:])
	}
	if s.Posture == "fallen" {
		p.tumble(random)
	}
	p.physics.Forward()
	if s.Posture == "lying" || s.Posture == "fallen" {
		// It comes to rest before the clock starts.
		for range int(1.5 / p.physics.Timestep()) {
			p.physics.Step()
		}
	}
}

// tumble puts the robot in the air, rolled by at least a quarter turn, with each joint up to 0.7 rad from the stance.
func (p *plant) tumble(random *rand.Rand) {
	s, positions := &p.settings, p.physics.Positions
	attitude := spatial.FromEuler(math.Pi*(1+signed(random)/2), signed(random)/2, s.StartYaw)
	positions[2] = 1.5 * s.StanceHeight
	copy(positions[3:], attitude[:])
	for leg := range legs.Names {
		for j, angle := range s.Stance() {
			positions[firstAngle+3*leg+j] = spatial.Clamp(angle+0.7*signed(random), s.MinAngle[j], s.MaxAngle[j])
		}
	}
}
