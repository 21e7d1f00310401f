package quadruped

import (
	"fmt"
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/internal/sim"
)

const wholeBodyFile = "whole-body.yaml"

func init() {
	feat := func(name, summary string, run script, defaults ...string) {
		registerScenario(sim.Scenario{Name: name, Summary: summary + ", on the whole-body model", File: wholeBodyFile, Defaults: defaults}, run)
	}
	feat("sprint", "Run at 2.5 m/s, and stop", runAt(2.5), "limits.speed=2.5")
	feat("jump", "Jump onto a box 20 cm high whose place is known, and off it", crossBox, knownBox(0.2)...)
	feat("three-legs", "Walk at 0.5 m/s with one leg held up, turn, and stop", walkOnThree, "gait.type=three_legs")
}

// knownBox puts the block of sim.terrain.step in the way, and tells the controller of it.
func knownBox(height float64) []string {
	return []string{
		fmt.Sprint("sim.terrain.step=", height),
		fmt.Sprintf("jump.boxes=[%g,0,%g,%g,4,%[2]g,0]", (StepStart+StepEnd)/2, height, StepEnd-StepStart),
	}
}

// crossBox only orders the robot forward. A flight is a time in which no foot touches anything.
func crossBox(o *Operator, seed uint64) (bool, map[string]any) {
	const longest, shortestFlight = 20.0, 0.2 // s
	speed, plant := 0.3+0.4*o.random(seed).Float64(), Of(o.World)
	jumps, flown, stoodOnTop := 0, 0.0, false
	for !o.Fell && o.Time < longest && o.Truth.Position[0] < StepEnd+0.6 {
		const look = 0.02 // s
		o.Move(speed, 0, 0, look)
		touching := feetTouching(o.World)
		if flown += look; touching > 0 {
			if flown > shortestFlight {
				jumps++
			}
			flown = 0
		}
		stoodOnTop = stoodOnTop || touching == len(legs.Names) && plant.Ground(o.Truth.Position) > 0 && o.Truth.Position[2] > o.settings().Step+0.9*o.settings().StanceHeight
	}
	o.Move(0, 0, 0, 1)
	return jumps == 2 && stoodOnTop && o.Truth.Position[0] > StepEnd, map[string]any{
		"jumps": jumps, "stood_on_top": stoodOnTop, "max_tilt": o.Trace.Max((*sim.Sample).Tilt),
	}
}

func feetTouching(w *sim.World) (count int) {
	for leg := range legs.Names {
		if Of(w).Touching(leg) {
			count++
		}
	}
	return count
}

// walkOnThree watches the raised foot in MuJoCo, from when the robot is under way until it is told to stop.
func walkOnThree(o *Operator, _ uint64) (bool, map[string]any) {
	const speed, look = 0.5, 0.02
	name, _ := o.Configs.Planner.Values.Get("gait.raised_leg")
	raised, touched := slices.Index(legs.Names[:], fmt.Sprint(name)), false
	walk := func(yawRate, seconds float64) {
		for range int(seconds / look) {
			o.Move(speed, 0, yawRate, look)
			touched = touched || Of(o.World).Touching(raised)
		}
	}
	o.ramp(0, speed)
	from, since := o.Truth.Position, o.Time
	walk(0, 3)
	reached := math.Hypot(o.Truth.Position[0]-from[0], o.Truth.Position[1]-from[1]) / (o.Time - since)
	walk(0.5, 2)
	turned := o.turned
	o.Move(0, 0, 0, 2)
	return !touched && math.Abs(reached-speed) < 0.05 && math.Abs(turned-1) < 0.2 && feetTouching(o.World) == len(legs.Names), map[string]any{
		"speed": reached, "turned": turned, "raised_foot_touched": touched,
	}
}
