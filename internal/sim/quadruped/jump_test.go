//go:build mujoco

package quadruped

import (
	"fmt"
	"slices"
	"testing"

	"github.com/fmppi/fmppi/internal/loop/looptest"
	"github.com/fmppi/fmppi/internal/sim"
)

// walkUntil orders the robot forward until something holds.
func walkUntil(t *testing.T, o *Operator, reached func() bool) {
	t.Helper()
	for !reached() {
		if o.Move(0.5, 0, 0, 0.01); o.Fell || o.Time > 10 {
			t.Fatalf("at %.1f s and %.2f m: fell %v", o.Time, o.Truth.Position[0], o.Fell)
		}
	}
}

func TestAJumpEndsOnTheFeetThoughThePlannerRestarts(t *testing.T) {
	for name, c := range map[string]struct {
		moment func(o *Operator) bool
		onTop  bool
	}{
		"crouching": {moment: func(o *Operator) bool { return o.Truth.Position[2] < 0.23 }},
		"thrusting": {moment: func(o *Operator) bool { return o.Truth.Velocity[2] > 0.8 }},
		"flying":    {moment: func(o *Operator) bool { return o.Truth.Position[2] > 0.45 }, onTop: true},
		"landing":   {moment: func(o *Operator) bool { return o.Truth.Position[2] > 0.4 && o.Truth.Velocity[2] < -0.5 }, onTop: true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			o := startWholeBody(t, knownBox(0.2)...)
			walkUntil(t, o, func() bool { return c.moment(o) })
			o.KillPlanner()
			o.Wait(0.25)
			o.keepError(o.RestartPlanner())
			o.Wait(4)
			last := o.Trace.Since(o.Time - 1)
			if o.Fell || o.err != nil || feetTouching(o.World) < 4 || last.Max((*sim.Sample).Speed) > 0.1 || c.onTop && o.Truth.Position[2] < 0.42 {
				t.Errorf("fell: %v, with %d feet down at %.2f", o.Fell, feetTouching(o.World), o.Truth.Position)
			}
		})
	}
}

func TestTheRobotStopsBeforeABoxThatItCannotJumpOnto(t *testing.T) {
	for name, assignments := range map[string][]string{
		"too high":      knownBox(0.35),
		"too short":     {"sim.terrain.step=0.2", fmt.Sprintf("jump.boxes=[%g,0,0.2,0.3,4,0.2,0]", StepStart+0.15)},
		"on three legs": append(knownBox(0.2), "gait.type=three_legs"),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			o := startGo2(t, assignments...)
			o.Move(0.5, 0, 0, 4)
			if o.Fell || o.Truth.Position[0] > StepStart-0.3 || !standing(o.World) {
				t.Errorf("fell: %v, at %.2f", o.Fell, o.Truth.Position)
			}
			before := o.Truth.Position[0]
			if o.Move(-0.3, 0, 0, 1.5); o.Fell || o.Truth.Position[0] > before-0.2 {
				t.Errorf("it does not back away: fell %v, at %.2f", o.Fell, o.Truth.Position)
			}
		})
	}
}

func TestTheLoopsDoNotAllocateInAJump(t *testing.T) {
	o := startWholeBody(t, slices.Concat(knownBox(0.2), []string{"recorder.size=0"})...)
	o.Move(0.5, 0, 0, 0.5)
	jump := func() { walkUntil(t, o, func() bool { return o.Truth.Position[0] > StepStart+0.4 }) }
	for stack, count := range looptest.AllocationsDuring("(*Loop).Step", jump) {
		t.Errorf("%d allocations in%s", count, stack)
	}
}
