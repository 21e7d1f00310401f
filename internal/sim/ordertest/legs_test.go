//go:build mujoco

package ordertest

import (
	"slices"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/quadruped"
)

const coarseSteps, lying = "sim.lockstep.step=0.002", "sim.start.posture=lying"

func TestAQuadrupedNeverStandsUpUnasked(t *testing.T) {
	fumble(t, "quadruped", 6, 0.16, 0.28, coarseSteps, lying)
}

func TestTheStatusTellsAWholeWalk(t *testing.T) {
	p := newPilot(t, "quadruped", 1, coarseSteps, lying)
	if p.wait(2); !quadruped.Of(p.World).Down() {
		t.Errorf("enabled, it is %s", p.Status().State)
	}
	p.call(robots.Rise)
	p.await("standing", 3)
	p.goTo(spatial.Vec{1, 0})
	p.awaitGoal(6)
	p.wantAt(spatial.Vec{1, 0, 0.35}, 0.06)
	p.call(robots.Settle)
	p.await("lying", 3)
	if want := []wire.State{"waiting", "lying", "standing_up", "standing", "walking", "standing", "lying_down", "lying"}; !slices.Equal(p.states, want) {
		t.Errorf("the states were %v", p.states)
	}
}

func TestALyingQuadrupedStandsUpForAFirstGoal(t *testing.T) {
	p := newPilot(t, "quadruped", 1, coarseSteps, lying)
	p.goTo(spatial.Vec{1, 0})
	p.awaitGoal(9)
	p.wantAt(spatial.Vec{1, 0, 0.35}, 0.06)
}

func TestAFallenQuadrupedWaitsForTakeOff(t *testing.T) {
	p := newPilot(t, "quadruped", 1, coarseSteps)
	plant := quadruped.Of(p.World)
	p.goTo(spatial.Vec{5, 0})
	p.wait(1)
	plant.SetWrench(spatial.Vec{}, spatial.Vec{300})
	p.await("fallen", 1)
	p.wantRefused(p.sendVelocity("", spatial.Vec{0.5}, 0), "fallen", "take_off")

	// Someone lays it on its belly.
	p.Plant.Close()
	p.Plant = must.Value(must.Value(sim.NewSetup("quadruped", lying).Load()).Sim.NewPlant(1))
	p.wait(1)
	p.restartPlannerAfter(0.5)
	if p.wait(3); p.Status().State != "fallen" || !quadruped.Of(p.World).Down() {
		t.Errorf("it is %s at %.2f", p.Status().State, p.position())
	}
	p.call(robots.Rise)
	p.await("standing", 3)
	if p.wait(2); p.Status().State != "standing" {
		t.Errorf("it is %s: the old goal should be void", p.Status().State)
	}
}

func TestAQuadrupedKeepsToASpoiltPathThatIsTooFast(t *testing.T) {
	p, way := newPilot(t, "quadruped", 1, coarseSteps), lap(4)
	p.wait(0.5)
	points := way.whole(0.02)
	for i := range points {
		scaled(0).spoil(&points[i], nil)
		rounded(0.01).spoil(&points[i], nil)
	}
	p.follow(0, points...)
	p.awaitGoal(25)
	outline := way.outline()
	for i := range outline {
		outline[i][2] = 0.35
	}
	p.wantShape(0, outline, 0.15)
}
