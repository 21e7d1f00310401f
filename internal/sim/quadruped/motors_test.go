//go:build mujoco

package quadruped

import (
	"math"
	"slices"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/sim"
)

// One command holds the robot up only if the motors go on closing their loops, each in its joint's own sense.
func TestMotorsHoldTheirTargetsWithNoFurtherCommand(t *testing.T) {
	p := newPlant(t, sim.NewSetup("quadruped", "sim.motors=targets",
		"robot.legs.directions=[1, -1, -1, -1, 1, 1, 1, 1, -1, -1, -1, 1]", "robot.legs.zero_angles=[0, 1, 2, 0, -1, 0, 0.5, 0, 0, 0, 0, -2]"))
	var before, after robots.Measurement
	p.Truth(&before)
	var command robots.Command
	for _, angle := range before.JointPositions {
		command.Targets = append(command.Targets, robots.JointTarget{Position: angle, Stiffness: 300, Damping: 4})
	}
	p.Apply(&command)
	command.Targets[0].Torque = math.NaN()
	p.Apply(&command)
	p.Step(1)
	p.Truth(&after)
	if sag := before.Position[2] - after.Position[2]; !(sag > 0.001 && sag < 0.03) || p.Down() {
		t.Errorf("the robot sank by %g m", sag)
	}
}

func TestMotorsFollowTheirLawWithinTheirLimits(t *testing.T) {
	p := newPlant(t, sim.NewSetup("quadruped", "sim.motors=targets"))
	var truth robots.Measurement
	p.physics.Velocities[firstRate] = 0.5
	p.Truth(&truth)
	command := robots.Command{Efforts: slices.Repeat([]float64{9}, 12), Targets: make([]robots.JointTarget, 12)}
	command.Targets[0] = robots.JointTarget{Position: truth.JointPositions[0] + 0.1, Velocity: 2, Stiffness: 20, Damping: 2, Torque: 1}
	command.Targets[1] = robots.JointTarget{Position: -100, Stiffness: 100}
	p.Apply(&command)
	p.Step(longestStep)
	wantNear(t, "the first leg's torques", [3]float64(p.physics.Forces[firstRate:]), [3]float64{1 + 2 + 3, -p.settings.MaxTorque[1], 0}, 1e-9)
}

func TestTheRobotWalksOnTargets(t *testing.T) {
	o := start(t, "sim.motors=targets")
	o.Wait(1)
	o.Move(0.5, 0, 0, 3)
	wantFollowed(t, o, 0.15)
}
