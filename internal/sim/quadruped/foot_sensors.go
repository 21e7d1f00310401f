//go:build mujoco

package quadruped

import (
	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/sensing"
)

// senseFeet writes the size of the ground's force on each foot, if the robot has sensors there.
func (p *plant) senseFeet(reading *sensing.Reading) {
	reading.FootForces = reading.FootForces[:0]
	if !p.settings.FootSensors {
		return
	}
	for _, name := range legs.Names {
		force, _ := p.physics.Body(name).Contact()
		reading.FootForces = append(reading.FootForces, spatial.Vec(force).Norm())
	}
}
