//go:build mujoco

package quadruped

import (
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
)

func wantCourseFollowed(t *testing.T, o *Operator) {
	t.Helper()
	for _, order := range [][3]float64{{0.8}, {0, 0.3}, {0.4, 0, 0.8}} {
		o.Move(order[0], order[1], order[2], 2.2)
		wantFollowed(t, o, 0.08)
	}
}

func TestTrotsOnWrongFigures(t *testing.T) {
	// The plant is built before the controller is told otherwise.
	for name, c := range map[string]struct{ plant, told []string }{
		"friction five times too high": {told: []string{"robot.legs.damping=1.0", "robot.legs.friction=2.2"}},
		"friction five times too low": {
			plant: []string{"robot.legs.damping=1.0", "robot.legs.friction=2.2"}, told: []string{"robot.legs.damping=0.2", "robot.legs.friction=0.44"},
		},
		"heavy motors":   {plant: []string{"robot.legs.armature=0.04"}, told: []string{"robot.legs.armature=0.008"}},
		"30 % more mass": {plant: []string{"sim.payload=4.5"}},
		"20 ms of delay": {plant: []string{"sim.lockstep.command_delay=0.016", "sim.lockstep.measurement_delay=0.004"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			o := startGo2(t, c.plant...)
			if len(c.told) > 0 {
				o.keepError(o.Set(c.told...))
			}
			wantCourseFollowed(t, o)
		})
	}
}

func TestTrotsOnJointTargets(t *testing.T) {
	o := startGo2(t, "sim.motors=targets", "sim.lockstep.command_delay=0.008", "sim.start.posture=lying")
	o.keepError(o.Order(robots.Order{Kind: robots.Rise}))
	o.Run(2.5)
	o.Move(0.5, 0, 0, 1)
	furthest, soft := 0.0, 0
	o.OnStep = func() {
		for i, target := range o.Command.Targets {
			furthest = max(furthest, math.Abs(target.Position-o.Truth.JointPositions[i]))
			if target.Damping <= 0 || !o.Command.Contacts[i/3] && target.Stiffness <= 0 {
				soft++
			}
		}
	}
	wantCourseFollowed(t, o)
	if soft > 0 || furthest > 0.4 {
		t.Errorf("%d targets had no gain, and one was %.2f rad from its joint", soft, furthest)
	}
}

func TestTrotsOnOtherLegs(t *testing.T) {
	o := start(t, "sim.start.posture=lying", "robot.legs.knees=[backward,forward]",
		"robot.legs.hips_middle=[0.02,0.0,-0.03]", "robot.center_of_mass=[0.02,0.0,-0.04]", "robot.stance_height=0.38", "robot.legs.thigh_shift=[0.03,0.0]",
		"robot.inertia=[0.25,1.1,1.15]",
		"robot.legs.directions=[-1,1,-1,1,-1,1,-1,-1,-1,1,1,-1]", "robot.legs.zero_angles=[0.1,1.5,-1.0,0.0,-1.5,1.0,0.0,3.0,0.5,-0.2,0.0,2.0]")
	o.keepError(o.Order(robots.Order{Kind: robots.Rise}))
	o.Run(2.5)
	wantCourseFollowed(t, o)
}
